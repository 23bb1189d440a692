//! The program behind an `exec:` source.

use std::fs::File;
use std::io::{self, Read};
use std::process::{Child, Stdio};
use std::thread;
use std::time::Duration;

use rngprobe_base::os;
use rngprobe_base::os::clock::{Deadline, Wait};

/// How much of its error output is kept.
const TAIL: usize = 400;

/// How long a program whose output is no longer needed has to show that it failed.
const GRACE: Duration = Duration::from_millis(50);

pub struct Program {
    child: Child,
    /// None once it has ended.
    errors: Option<File>,
    tail: Vec<u8>,
}

impl Program {
    /// With its standard output.
    pub fn start(line: &str) -> io::Result<(Self, File)> {
        let mut shell = os::shell(line);
        shell.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = os::start_in_group(shell)?;
        let output = child.stdout.take().map(os::into_file).ok_or(io::ErrorKind::BrokenPipe)?;
        let errors = child.stderr.take().map(os::into_file);
        Ok((Self { child, errors, tail: Vec::new() }, output))
    }

    pub fn errors(&self) -> Option<&File> {
        self.errors.as_ref()
    }

    /// Call this when its error output can be read, so that it never waits to write more.
    pub fn read_errors(&mut self) -> io::Result<()> {
        let mut piece = [0; 1 << 14];
        match self.errors.as_mut().map_or(Ok(0), |errors| errors.read(&mut piece))? {
            0 => self.errors = None,
            count => self.tail.extend(&piece[..count]),
        }
        self.tail.drain(..self.tail.len().saturating_sub(TAIL));
        Ok(())
    }

    /// `what` it did, with the end of its error output.
    pub fn failure(&self, what: &str) -> io::Error {
        let tail =
            String::from_utf8_lossy(&self.tail).split_whitespace().collect::<Vec<_>>().join(" ");
        let cut = if self.tail.len() == TAIL { "..." } else { "" };
        let said = if tail.is_empty() { String::new() } else { format!("; it said: {cut}{tail}") };
        io::Error::other(format!("the program {what}{said}"))
    }

    /// Waits at most `limit` for it to end, and says whether it did. Ending badly is an error.
    pub fn wait(&mut self, limit: Duration, deadline: Deadline) -> io::Result<bool> {
        let mut wait = Wait::begin();
        loop {
            let status = self.child.try_wait()?;
            let has_errors = self
                .errors()
                .map_or(Ok([false; 2]), |errors| os::readable(errors, None, Duration::ZERO))?[0];
            let waited = wait.elapsed();
            let is_late = waited >= limit || waited >= GRACE && deadline.has_passed();
            match status {
                _ if has_errors && !is_late => self.read_errors()?,
                Some(status) if status.success() => return Ok(true),
                Some(status) => return Err(self.failure(&os::ending(status))),
                None if is_late => return Ok(false),
                None => thread::sleep(Duration::from_millis(1)),
            }
        }
    }

    pub fn check_briefly(&mut self) -> io::Result<()> {
        self.wait(GRACE, Deadline::NONE).map(drop)
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        os::end_group(&mut self.child);
    }
}
