//! How another process ended.

use std::process::ExitStatus;

/// How a copy of this process came to its end.
#[cfg_attr(windows, allow(dead_code, reason = "Windows makes no copy"))]
pub enum CopyExit {
    /// The copy finished its work, which returned these bytes.
    Returned(Vec<u8>),
    /// The copy crashed or exited before its work was done.
    Died(ExitStatus),
    /// The original killed the copy before its work was done.
    Stopped,
}

/// Says how a process ended, in words that can follow "the program".
pub fn ending(status: ExitStatus) -> String {
    match status.code() {
        Some(code) => format!("exited with status {code}"),
        None => format!("was ended by {}", status.to_string().replacen(':', "", 1)),
    }
}
