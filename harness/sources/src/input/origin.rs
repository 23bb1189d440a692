//! The bytes of a file, a pipe or a program, with a limit on how long they may keep us waiting.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use rngprobe_base::os;
use rngprobe_base::os::clock::{Deadline, TICK, Wait};
use rngprobe_sdk::Setup;

use crate::program::Program;
use crate::remarks::Remarks;

/// Where the bytes of an input come from.
#[derive(Clone)]
pub(crate) enum Input {
    Standard,
    File(PathBuf),
    /// The standard output of this line for the shell.
    Program(String),
}

impl Input {
    /// Returns the input with the seed and the stream in place of a program's `{seed}` and
    /// `{stream}`.
    pub(crate) fn filled_in(&self, setup: &Setup) -> Self {
        let Self::Program(line) = self else { return self.clone() };
        let line = line.replace("{seed}", &setup.seed().to_string());
        Self::Program(line.replace("{stream}", &setup.stream().to_string()))
    }
}

/// How long an input may keep its reader waiting.
#[derive(Clone, Copy)]
pub(crate) struct WaitLimits {
    /// Silence for this long is an error.
    pub timeout: Duration,
    pub deadline: Deadline,
}

/// An input that has been opened, whose reads give up at its limits.
pub(crate) struct OpenInput {
    file: File,
    /// Whether a read can wait, as it can on anything but a regular file.
    may_stall: bool,
    limits: WaitLimits,
    remarks: Remarks,
    has_ended: bool,
}

impl OpenInput {
    pub(crate) fn open(input: &Input, limits: WaitLimits, remarks: &Remarks) -> Result<Self> {
        let file = match input {
            Input::Standard => os::unbuffered(io::stdin()).context("cannot read standard input")?,
            Input::File(path) => os::open_without_waiting(path).context("cannot open the file")?,
            Input::Program(line) => {
                let (program, output) = Program::start(line).context("cannot start the shell")?;
                remarks.get().program = Some(program);
                output
            }
        };
        os::widen_pipe(&file);
        let may_stall = !file.metadata().is_ok_and(|metadata| metadata.is_file());
        Ok(Self { file, may_stall, limits, remarks: remarks.clone(), has_ended: false })
    }

    /// Reads bytes from anywhere in a regular file, and leaves its place as it was. It returns None
    /// for any other input, and past the end.
    pub(crate) fn read_at<const N: usize>(&mut self, offset: u64) -> Option<[u8; N]> {
        let mut bytes = [0; N];
        if self.fill_at(offset, &mut bytes) { Some(bytes) } else { None }
    }

    /// Does the same for any number of `bytes`, and says whether it could.
    pub(crate) fn fill_at(&mut self, offset: u64, bytes: &mut [u8]) -> bool {
        if self.may_stall {
            return false;
        }
        let Ok(place) = self.file.stream_position() else { return false };
        let is_read =
            self.file.seek(SeekFrom::Start(offset)).is_ok() && self.file.read_exact(bytes).is_ok();
        self.file.seek(SeekFrom::Start(place)).is_ok() && is_read
    }

    pub(crate) fn is_file(&self) -> bool {
        !self.may_stall
    }

    /// Waits at most `limit` for bytes or for the end, and says whether either has come. A
    /// program's error output is read meanwhile.
    pub(crate) fn is_ready_within(&mut self, limit: Duration) -> io::Result<bool> {
        if !self.may_stall {
            return Ok(true);
        }
        let mut wait = Wait::begin();
        let program = &mut self.remarks.get().program;
        loop {
            let errors = program.as_ref().and_then(Program::errors);
            let left = self.limits.deadline.left().unwrap_or(TICK);
            let tick = limit.saturating_sub(wait.elapsed()).min(left).min(TICK);
            let [is_ready, has_errors] = os::readable(&self.file, errors, tick)?;
            if has_errors && let Some(program) = program {
                program.read_errors()?;
            }
            if !is_ready
                && !has_errors
                && let Some(program) = program
            {
                program.ensure_not_prompting()?;
            }
            if is_ready || wait.elapsed() >= limit || self.limits.deadline.has_passed() {
                return Ok(is_ready);
            }
        }
    }

    /// Returns the error for a wait that has reached the deadline or the timeout.
    fn stall(&self) -> io::Error {
        if let Err(out_of_time) = self.limits.deadline.check() {
            return out_of_time;
        }
        let what = format!(
            "stalled for {} (--timeout allows longer)",
            humantime::format_duration(self.limits.timeout)
        );
        match &self.remarks.get().program {
            Some(program) => program.failure(&what),
            None => io::Error::other(format!("the input {what}")),
        }
    }
}

impl Read for OpenInput {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let WaitLimits { timeout, deadline } = self.limits;
        let mut wait = Wait::begin();
        while !self.has_ended && !out.is_empty() {
            if !self.is_ready_within(timeout)? {
                return Err(self.stall());
            }
            match self.file.read(out) {
                Ok(0) => self.has_ended = true,
                Ok(count) => return Ok(count),
                Err(error)
                    if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) =>
                {
                    // A device may poll as ready although it has nothing to give.
                    if wait.elapsed() >= timeout || deadline.has_passed() {
                        return Err(self.stall());
                    }
                    std::thread::sleep(Duration::from_micros(200));
                    continue;
                }
                Err(error) => {
                    return Err(io::Error::other(format!("cannot read the input: {error}")));
                }
            }
            if self.may_stall {
                // A signal reaches the producer too, which may have stopped in the middle of a value.
                Deadline::NONE.check()?;
            }
            // The output has ended, and it remains to see whether a program behind it has failed.
            let has_exited = match &mut self.remarks.get().program {
                Some(program) => program.wait(timeout, deadline)?,
                None => true,
            };
            if !has_exited {
                return Err(self.stall());
            }
        }
        Ok(0)
    }
}
