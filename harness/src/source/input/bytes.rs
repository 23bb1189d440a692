//! The bytes of a file, a pipe or a program, with a limit on how long they may keep us waiting.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use rngprobe_sdk::Setup;

use crate::os;
use crate::os::clock::{Deadline, TICK, Wait};
use crate::source::program::Program;
use crate::source::remarks::Remarks;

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

pub struct Bytes {
    file: File,
    may_stall: bool,
    limits: WaitLimits,
    remarks: Remarks,
    /// What has been looked at, and is read first.
    head: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl Bytes {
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
        Ok(Self {
            file,
            may_stall,
            limits,
            remarks: remarks.clone(),
            head: Cursor::default(),
            has_ended: false,
        })
    }

    /// The first bytes, which are still to be read: `least` of them unless the input ends, and up to
    /// `most` unless it pauses.
    pub fn peek(&mut self, least: usize, most: usize) -> io::Result<&[u8]> {
        const PAUSE: Duration = Duration::from_millis(300);
        let mut head = std::mem::take(self.head.get_mut());
        let mut filled = head.len();
        head.resize(most.max(filled), 0);
        while filled < most && !self.has_ended && (filled < least || self.is_ready_within(PAUSE)?) {
            filled += self.read_more(&mut head[filled..])?;
        }
        head.truncate(filled);
        *self.head.get_mut() = head;
        Ok(self.head.get_ref())
    }

    fn is_ready_within(&mut self, limit: Duration) -> io::Result<bool> {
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

    fn read_more(&mut self, out: &mut [u8]) -> io::Result<usize> {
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

impl Read for Bytes {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.head.read(out)? {
            0 => self.read_more(out),
            count => Ok(count),
        }
    }
}

/// How many bytes it takes to tell the form, and how many are looked at if they come at once.
pub const PREVIEW: usize = 1 << 10;
pub const HEAD: usize = 1 << 16;
