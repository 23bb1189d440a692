//! What the commands share: their flags, their help, and the terminal.

pub(super) mod cluster;
pub(super) mod forms;
pub(super) mod help;
pub(super) mod options;
pub(super) mod peers;
pub(super) mod progress;
pub(super) mod sweep;
pub(super) mod terminal;
