//! The program behind an `exec:` source.

use std::fs::File;
use std::io::{self, Read};
use std::process::{Child, ExitStatus, Stdio};
use std::thread;
use std::time::Duration;

use rngprobe_base::os::clock::{Deadline, Wait};
use rngprobe_base::os::{self, interrupt};

/// How many bytes at the end of a program's error output are kept.
const TAIL: usize = 400;

/// How long a program whose output is no longer needed has to show that it failed.
const GRACE: Duration = Duration::from_millis(50);

/// How long this process waits for its own signal, once a signal has ended its program.
const SIGNAL_DELAY: Duration = Duration::from_millis(500);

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

    /// Returns the error for a program that has ended badly. A batch system signals each process of
    /// a job in turn, and a program that ends in that way has not failed.
    fn bad_ending(&self, status: ExitStatus) -> io::Error {
        let delay = if os::was_asked_to_stop(status) { SIGNAL_DELAY } else { GRACE };
        if interrupt::comes_within(delay) {
            return io::ErrorKind::TimedOut.into();
        }
        self.failure(&os::ending(status))
    }

    /// Returns an error if the program would wait for the terminal for ever.
    pub(crate) fn ensure_not_prompting(&self) -> io::Result<()> {
        if os::waits_for_terminal(&self.child) {
            return Err(self.failure(
                "tried to use the terminal, as for a prompt or a password, and under exec: it has \
                 none; start it yourself, as in `PROGRAM | rngprobe run -`",
            ));
        }
        Ok(())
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
                Some(status) => return Err(self.bad_ending(status)),
                None if is_late => return Ok(false),
                None => thread::sleep(Duration::from_millis(1)),
            }
        }
    }

    /// Returns an error if the program has failed, or does so within a moment.
    pub(crate) fn check_briefly(&mut self) -> io::Result<()> {
        match self.wait(GRACE, Deadline::NONE) {
            Err(error) if error.kind() != io::ErrorKind::TimedOut => Err(error),
            _ => Ok(()),
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        os::end_group(&mut self.child);
    }
}
