//! What the standard library lacks: waiting with a time limit, signals, and a process to crash in.

pub mod interrupt;
#[cfg(not(unix))]
mod other;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
pub use other::*;
#[cfg(unix)]
pub use unix::*;

/// How a copy of this process came to its end.
pub enum Fate {
    /// With what its work returned.
    Returned(Vec<u8>),
    Died(std::process::ExitStatus),
    Stopped,
}

/// As in "the program ...".
pub fn ending(status: std::process::ExitStatus) -> String {
    match status.code() {
        Some(code) => format!("exited with status {code}"),
        None => format!("was ended by {}", status.to_string().replacen(':', "", 1)),
    }
}
