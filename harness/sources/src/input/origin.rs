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

#[derive(Clone)]
pub enum Input {
    Standard,
    File(PathBuf),
    /// A line for the shell.
    Program(String),
}

impl Input {
    pub fn filled_in(&self, setup: &Setup) -> Self {
        let Self::Program(line) = self else { return self.clone() };
        Self::Program(
            line.replace("{seed}", &setup.seed().to_string())
                .replace("{stream}", &setup.stream().to_string()),
        )
    }
}

#[derive(Clone, Copy)]
pub struct WaitLimits {
    /// Silence for this long is an error.
    pub timeout: Duration,
    pub deadline: Deadline,
}

pub struct Origin {
    file: File,
    may_stall: bool,
    limits: WaitLimits,
    remarks: Remarks,
    has_ended: bool,
}

impl Origin {
    pub fn open(input: &Input, limits: WaitLimits, remarks: &Remarks) -> Result<Self> {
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

    /// Bytes from anywhere in a regular file, whose place does not change. None for any other input.
    pub fn read_at<const N: usize>(&mut self, offset: u64) -> Option<[u8; N]> {
        let place = (!self.may_stall).then(|| self.file.stream_position().ok())??;
        let mut bytes = [0; N];
        let read =
            self.file.seek(SeekFrom::Start(offset)).and_then(|_| self.file.read_exact(&mut bytes));
        self.file.seek(SeekFrom::Start(place)).and(read).ok().map(|()| bytes)
    }

    pub fn is_file(&self) -> bool {
        !self.may_stall
    }

    pub fn is_ready_within(&mut self, limit: Duration) -> io::Result<bool> {
        if !self.may_stall {
            return Ok(true);
        }
        let (mut wait, program) = (Wait::begin(), &mut self.remarks.get().program);
        loop {
            let errors = program.as_ref().and_then(Program::errors);
            let left = self.limits.deadline.left().unwrap_or(TICK);
            let tick = limit.saturating_sub(wait.elapsed()).min(left).min(TICK);
            let [is_ready, has_errors] = os::readable(&self.file, errors, tick)?;
            program.iter_mut().filter(|_| has_errors).try_for_each(Program::read_errors)?;
            if is_ready || wait.elapsed() >= limit || self.limits.deadline.has_passed() {
                return Ok(is_ready);
            }
        }
    }

    fn stall(&self) -> io::Error {
        if let Err(out_of_time) = self.limits.deadline.check() {
            return out_of_time;
        }
        let what = format!(
            "stalled for {} (--timeout allows longer)",
            humantime::format_duration(self.limits.timeout)
        );
        let program = &self.remarks.get().program;
        program.as_ref().map_or_else(
            || io::Error::other(format!("the input {what}")),
            |program| program.failure(&what),
        )
    }
}

impl Read for Origin {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let WaitLimits { timeout, deadline } = self.limits;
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
                    continue;
                }
                Err(error) => {
                    return Err(io::Error::other(format!("cannot read the input: {error}")));
                }
            }
            let has_exited = self
                .remarks
                .get()
                .program
                .as_mut()
                .map_or(Ok(true), |program| program.wait(timeout, deadline))?;
            if !has_exited {
                return Err(self.stall());
            }
        }
        Ok(0)
    }
}
