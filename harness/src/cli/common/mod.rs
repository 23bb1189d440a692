//! What the commands share: flags, printing, and exit statuses.

pub mod cluster;
pub mod forms;
pub mod help;
pub mod options;
pub mod output;
pub mod progress;
pub mod session;
pub mod status;
