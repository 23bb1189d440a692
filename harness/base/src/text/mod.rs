//! The text that users type, and that is shown back to them.

pub mod keys;
pub mod numbers;
pub mod sanitize;
pub mod shell;
pub mod stream_names;
pub mod suggest;
