//! The harness's side of a host.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use rngprobe_base::os::clock::{Deadline, TICK, Wait};
use rngprobe_base::os::{self, interrupt};
use rngprobe_base::values::feed::{Feed, Native, Values};
use rngprobe_sdk::Setup;
use serde::de::DeserializeOwned;
use serde_bytes::ByteBuf;

use super::launch;
use super::protocol::{Order, Request, ValueType, receive, send};
use crate::plugin::calls::Call;
use crate::plugin::checks::{Check, CheckResult};
use crate::plugin::isolation::{Crash, GRACE};
use crate::plugin::load::Listing;

/// How long a host may take to end once it has been told to, or has closed its pipe.
const ENDING: Duration = Duration::from_secs(1);

/// A process that has loaded a plugin and answers requests. Clones share the one process.
#[derive(Clone)]
pub(crate) struct Host(Arc<Mutex<Process>>);

/// A host's process, whose replies are read with a limit on how long they may take.
struct Process {
    child: Child,
    replies: File,
    timeout: Duration,
    deadline: Deadline,
    /// The longest that a call has taken and then returned.
    slowest: Duration,
    /// How the host has failed, which every later request is told too.
    crash: Option<Crash>,
}

impl Read for Process {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut wait = Wait::begin();
        loop {
            let [is_ready, _] = os::readable(&self.replies, None, TICK)?;
            if is_ready {
                break;
            }
            let waited = wait.elapsed();
            let is_out_of_time =
                self.deadline.has_passed() && waited >= GRACE.max(3 * self.slowest);
            if waited >= self.timeout || is_out_of_time {
                return Err(ErrorKind::TimedOut.into());
            }
        }
        self.slowest = self.slowest.max(wait.elapsed());
        self.replies.read(out)
    }
}

impl Process {
    /// Sends a request and reads its reply. The outer error is the host's own failure, and the
    /// inner one is what the plugin replied.
    fn exchange<T: DeserializeOwned>(
        &mut self,
        request: Option<Request>,
        values: &mut [u8],
    ) -> Result<Result<T, String>> {
        if let Some(request) = request
            && let Some(pipe) = &mut self.child.stdin
        {
            send(pipe, &request, &[])?;
        }
        let reply: Result<T, String> = receive(self)?;
        if reply.is_ok() {
            self.read_exact(values)?;
        }
        Ok(reply)
    }

    /// Ends the host after waiting at most `patience` for it, and says how it ended if it did so by
    /// itself.
    fn end(&mut self, patience: Duration) -> Option<String> {
        self.child.stdin = None;
        let began = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) && began.elapsed() < patience {
            std::thread::sleep(Duration::from_micros(200));
        }
        let status = self.child.try_wait().ok().flatten();
        os::end_group(&mut self.child);
        status.map(os::ending)
    }

    /// Ends the host after `error` has broken an exchange with it, and records the crash.
    fn crashed(&mut self, error: &anyhow::Error, place: &str) -> Crash {
        let has_stalled =
            error.downcast_ref().is_some_and(|own: &io::Error| own.kind() == ErrorKind::TimedOut);
        let is_out_of_time = (has_stalled && self.deadline.has_passed()) || interrupt::has_come();
        let patience = if has_stalled { Duration::ZERO } else { ENDING };
        let what = match self.end(patience) {
            Some(ending) => format!("{ending} {place}"),
            None if is_out_of_time => format!("had stalled {place}, so it was stopped"),
            None if has_stalled => {
                let timeout = humantime::format_duration(self.timeout);
                format!("stalled {place} for {timeout} (--timeout allows longer)")
            }
            None => format!("garbled its reply {place}"),
        };
        self.crash.insert(Crash { what, is_out_of_time }).clone()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.crash.is_none() {
            self.end(ENDING);
        }
    }
}

impl Host {
    /// Sends `request`, if there is one, and returns the reply. `values` is filled unless the reply
    /// is an error.
    fn ask<T: DeserializeOwned>(
        &self,
        call: Call,
        request: Option<Request>,
        values: &mut [u8],
    ) -> Result<T> {
        let process = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(crash) = &process.crash {
            return Err(crash.clone().into());
        }
        match process.exchange(request, values) {
            Ok(reply) => reply.map_err(|message| anyhow!(message)),
            Err(error) => Err(process.crashed(&error, call.place()).into()),
        }
    }

    /// Starts a host for the plugin at `path`, and returns it with the plugin's generators.
    pub(crate) fn start(
        path: &Path,
        timeout: Duration,
        deadline: Deadline,
    ) -> Result<(Self, Vec<Listing>)> {
        let mut command = launch::command(path).context("cannot start a process for the plugin")?;
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        // gfortran holds back what goes to a file, and a crash would lose it.
        command.env("GFORTRAN_UNBUFFERED_PRECONNECTED", "y");
        let mut child =
            os::start_in_group(command).context("cannot start a process for the plugin")?;
        let replies = child.stdout.take().map(os::into_file).context("no pipe")?;
        os::widen_pipe(&replies);
        let process =
            Process { child, replies, timeout, deadline, slowest: Duration::ZERO, crash: None };
        let host = Self(Arc::new(Mutex::new(process)));
        let listings = host.ask(Call::Load, None, &mut [])?;
        Ok((host, listings))
    }

    pub(crate) fn check(
        &self,
        generator: usize,
        check: Check,
        setup: &Setup,
    ) -> Result<CheckResult> {
        self.ask(Call::Fill, Some(Request::Check(Order::new(generator, setup), check)), &mut [])
    }

    pub(crate) fn create(&self, generator: usize, setup: &Setup) -> Result<Values> {
        let request = Request::Create(Order::new(generator, setup));
        let (number, value_type, domain) = self.ask(Call::Create, Some(request), &mut [])?;
        let instance = Box::new(HostedInstance { host: self.clone(), number });
        let feed = match value_type {
            ValueType::U32 => u32::erase(instance),
            ValueType::U64 => u64::erase(instance),
            ValueType::F64 => f64::erase(instance),
        };
        Ok(Values { feed, domain })
    }
}

/// A started generator in a host, which knows it by its `number`.
struct HostedInstance {
    host: Host,
    number: u64,
}

impl<T: Native> Feed<T> for HostedInstance {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let request = Request::Fill(self.number, out.len());
        self.host.ask(Call::Fill, Some(request), bytemuck::cast_slice_mut(out))
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        self.host.ask(Call::Extension, Some(Request::Jump(self.number, steps)), &mut [])
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        let state: Option<ByteBuf> =
            self.host.ask(Call::Extension, Some(Request::Save(self.number)), &mut [])?;
        Ok(state.map(ByteBuf::into_vec))
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        let request = Request::Restore(self.number, state.to_vec().into());
        self.host.ask(Call::Extension, Some(request), &mut [])
    }
}

impl Drop for HostedInstance {
    fn drop(&mut self) {
        // A crash is kept, and the next request meets it.
        let _ = self.host.ask::<()>(Call::Destroy, Some(Request::Destroy(self.number)), &mut []);
    }
}
