//! The program behind an `exec:` source.

use std::fs::File;
use std::io::{self, Read};
use std::process::{Child, Stdio};
use std::thread;
use std::time::Duration;

use rngprobe_base::os;
use rngprobe_base::os::clock::{Deadline, Wait};

/// How many bytes at the end of a program's error output are kept.
const TAIL: usize = 400;

/// How long a program whose output is no longer needed has to show that it failed.
const GRACE: Duration = Duration::from_millis(50);

/// A running program, which is ended together with all that it has started when this is dropped.
pub(crate) struct Program {
    child: Child,
    /// The program's error output, or None once that has ended.
    errors: Option<File>,
    /// The latest bytes of the error output.
    tail: Vec<u8>,
}

impl Program {
    /// Has the shell run `line`, and returns the program with its standard output.
    pub(crate) fn start(line: &str) -> io::Result<(Self, File)> {
        let mut shell = os::shell(line);
        shell.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = os::start_in_group(shell)?;
        let output = child.stdout.take().map(os::into_file).ok_or(io::ErrorKind::BrokenPipe)?;
        let errors = child.stderr.take().map(os::into_file);
        Ok((Self { child, errors, tail: Vec::new() }, output))
    }

    pub(crate) fn errors(&self) -> Option<&File> {
        self.errors.as_ref()
    }

    /// Reads some of the error output. Call this whenever that is ready, so that the program never
    /// waits to write more.
    pub(crate) fn read_errors(&mut self) -> io::Result<()> {
        let Some(errors) = &mut self.errors else { return Ok(()) };
        let mut piece = [0; 1 << 14];
        match errors.read(&mut piece)? {
            0 => self.errors = None,
            count => self.tail.extend(&piece[..count]),
        }
        self.tail.drain(..self.tail.len().saturating_sub(TAIL));
        Ok(())
    }

    /// Returns an error that says `what` the program did, and quotes the end of its error output.
    pub(crate) fn failure(&self, what: &str) -> io::Error {
        let tail =
            String::from_utf8_lossy(&self.tail).split_whitespace().collect::<Vec<_>>().join(" ");
        let cut = if self.tail.len() == TAIL { "..." } else { "" };
        let said = if tail.is_empty() { String::new() } else { format!("; it said: {cut}{tail}") };
        io::Error::other(format!("the program {what}{said}"))
    }

    fn has_errors_waiting(&self) -> io::Result<bool> {
        let Some(errors) = &self.errors else { return Ok(false) };
        let [is_ready, _] = os::readable(errors, None, Duration::ZERO)?;
        Ok(is_ready)
    }

    /// Waits at most `limit` for the program to end, and says whether it did. Ending badly is an
    /// error.
    pub(crate) fn wait(&mut self, limit: Duration, deadline: Deadline) -> io::Result<bool> {
        let mut wait = Wait::begin();
        loop {
            let status = self.child.try_wait()?;
            let has_errors = self.has_errors_waiting()?;
            let waited = wait.elapsed();
            let is_late = waited >= limit || (waited >= GRACE && deadline.has_passed());
            if has_errors && !is_late {
                self.read_errors()?;
                continue;
            }
            match status {
                Some(status) if status.success() => return Ok(true),
                Some(status) => return Err(self.failure(&os::ending(status))),
                None if is_late => return Ok(false),
                None => thread::sleep(Duration::from_millis(1)),
            }
        }
    }

    /// Returns an error if the program has failed, or does so within a moment.
    pub(crate) fn check_briefly(&mut self) -> io::Result<()> {
        self.wait(GRACE, Deadline::NONE)?;
        Ok(())
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        os::end_group(&mut self.child);
    }
}
