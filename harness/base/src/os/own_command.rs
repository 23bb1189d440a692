//! How to start the `rngprobe` command again. Installed by pip, it is a module of Python's.

use std::ffi::OsString;
use std::process::Command;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static WORDS: OnceLock<Vec<OsString>> = OnceLock::new();
static IS_RUNNING: AtomicBool = AtomicBool::new(false);

/// Records that this process is the command itself, and no other program that uses the library.
pub fn note_running() {
    IS_RUNNING.store(true, Relaxed);
}

/// Says whether this process is the command, so that it has no threads but those of rngprobe.
pub fn is_running() -> bool {
    IS_RUNNING.load(Relaxed)
}

/// Records the program, and the arguments that come before the command's own. Only the first call
/// counts.
pub fn set(words: Vec<OsString>) {
    WORDS.get_or_init(|| words);
}

/// Says whether the command can be started again, which it cannot when another program uses the
/// library.
pub fn is_known() -> bool {
    WORDS.get().is_some_and(|words| !words.is_empty())
}

/// Returns the command that starts `rngprobe` again, ready for its arguments, if that is known.
pub fn new() -> Option<Command> {
    let (program, arguments) = WORDS.get()?.split_first()?;
    let mut command = Command::new(program);
    command.args(arguments);
    Some(command)
}
