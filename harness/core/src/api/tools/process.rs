//! What a program that stands in for the command does with its process and its terminal.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;

use rngprobe_base::os::{interrupt, own_command};
use rngprobe_base::text::{sanitize, shell};

use crate::api::destination::is_still_read;
use crate::api::status::Status;
use crate::error::{Error, ErrorKind, WithKind};
use crate::jobs::{Ranks, damage};

/// Says how the `rngprobe` command is started: the path of a program, and then any arguments of its
/// own. A plugin may run in such a process. Only the first call counts.
pub fn set_own_command(words: Vec<OsString>) {
    own_command::set(words);
}

/// Says that this process is the `rngprobe` command and has no other threads, so that it may be forked
/// to run a plugin.
pub fn claim_process() {
    own_command::note_running();
}

/// Whether a panic would now come back as an error about a saved file, so that a panic hook need not
/// tell of it.
pub fn is_panic_handled() -> bool {
    damage::is_suspected()
}

/// Counts each Ctrl-C from now on, in a program that has a handler of its own. That is still called.
pub fn overhear_ctrl_c() {
    interrupt::overhear_ctrl_c();
}

/// How often Ctrl-C has been [overheard](overhear_ctrl_c).
pub fn ctrl_c_count() -> u64 {
    interrupt::ctrl_c_count()
}

/// Loads a plugin, and gives its numbers to the rngprobe that started this process.
pub fn serve_plugin(path: &Path) -> Result<(), Error> {
    rngprobe_sources::serve_plugin(path).with_kind(ErrorKind::SourceBroke)
}

/// Runs a piece of another project's battery for the rngprobe that started this process.
pub fn serve_peer(order: &str) -> Result<(), Error> {
    crate::peers::serve(order).with_kind(ErrorKind::System)
}

/// The rank of this process, from 0, while it is part of an MPI job.
pub fn own_rank() -> Option<i32> {
    Ranks::own()
}

/// Ends every rank with `status`, if this process is part of an MPI job. Call it after an error, or
/// the other ranks will wait for this one until the job's time limit.
pub fn abort_ranks(status: Status) {
    Ranks::abort(status.code().into());
}

/// Writes to standard output. A reader that has left, as `head` does, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout();
    let written = out.write_all(text.as_bytes()).and_then(|()| out.flush());
    is_still_read(written).with_kind(ErrorKind::Output)?;
    Ok(())
}

/// Makes a text safe to show in a terminal. Labels and errors can hold whatever a file or a plugin
/// has put there.
pub fn printable(text: &str) -> String {
    sanitize::sanitized(text)
}

/// Quotes a word for a shell, if it needs that.
pub fn shell_quoted(word: &str) -> String {
    shell::quoted(word)
}
