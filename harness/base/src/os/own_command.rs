//! How to start the `rngprobe` command again. Installed by pip, it is a module of Python's.

use std::ffi::OsString;
use std::process::Command;
use std::sync::OnceLock;

static WORDS: OnceLock<Vec<OsString>> = OnceLock::new();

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
