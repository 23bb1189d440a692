//! How another process ended.

use std::process::ExitStatus;

/// How a copy of this process came to its end.
#[cfg_attr(windows, allow(dead_code, reason = "Windows makes no copy"))]
pub enum CopyExit {
    /// With what its work returned.
    Returned(Vec<u8>),
    Died(ExitStatus),
    Stopped,
}

/// As in "the program ...".
pub fn ending(status: ExitStatus) -> String {
    match status.code() {
        Some(code) => format!("exited with status {code}"),
        None => format!("was ended by {}", status.to_string().replacen(':', "", 1)),
    }
}
