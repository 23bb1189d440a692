//! The settings of a request: their limits, their defaults, and the commands that have each.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use rngprobe_base::os::simd::Kernels;
use rngprobe_battery::presets::Preset;
use rngprobe_battery::{Length, Selection, battery_among};
use rngprobe_sources::TIMEOUT;

use super::files::ReportFiles;
use super::sweep::Sweep;
use crate::engine::{self, Plan};
use crate::jobs::{Choice, MOST_REPLICAS, Peers, Shard};
use crate::peers::PeerKind;
use crate::results::{FailOn, RunSize};
use crate::studies::streams::SchemeKind;

pub(super) const MOST_THREADS: usize = 1024;
const MOST_SEEDS: u64 = 1000;

/// Each field is described at the method of `Request` that sets it.
#[derive(Clone, Default)]
pub(super) struct Settings {
    pub(super) battery: Option<String>,
    /// An empty list is not the same as none, since naming tests turns the usual battery off.
    pub(super) tests: Option<Vec<String>>,
    pub(super) numbers: Option<u64>,
    pub(super) bytes: Option<u64>,
    pub(super) time: Option<Duration>,
    pub(super) fail_fast: bool,
    pub(super) peers: Peers,
    pub(super) sweeps: Vec<Sweep>,
    pub(super) repeat: Option<u64>,
    pub(super) budget: Option<Duration>,
    pub(super) baseline: Option<PathBuf>,
    pub(super) size: RunSize,
    pub(super) seed: Option<u64>,
    pub(super) timeout: Option<Duration>,
    pub(super) threads: Option<usize>,
    pub(super) strict: bool,
    pub(super) fail_on: Option<FailOn>,
    pub(super) files: ReportFiles,
    pub(super) replicas: Option<u64>,
    pub(super) shard: Option<Shard>,
    pub(super) checkpoint: Option<PathBuf>,
    pub(super) checkpoint_every: Option<Duration>,
    pub(super) has_fresh_input: bool,
    pub(super) is_full: bool,
    pub(super) streams: StreamSettings,
    pub(super) trial: TrialSettings,
    /// The command line, if the request is the whole work of a program.
    pub(super) command: Option<String>,
}

#[derive(Clone, Default)]
pub(super) struct StreamSettings {
    pub(super) count: Option<u64>,
    pub(super) schemes: Vec<SchemeKind>,
    pub(super) block: Option<u64>,
    pub(super) seeds_file: Option<PathBuf>,
    pub(super) seed_step: Option<u64>,
    pub(super) starts: Option<u64>,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct TrialSettings {
    pub(super) runs: Option<u64>,
    pub(super) generators: Vec<String>,
    pub(super) expected: Vec<(String, f64)>,
    pub(super) pattern: Option<String>,
}

/// The commands that a request can stand for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Command {
    Run,
    Compare,
    Locate,
    Plot,
    Streams,
    /// `streams` on those that the caller's function starts.
    StreamsFrom,
    Reproduce,
    Trial,
    Resume,
    Merge,
    Report,
    Calibrate,
}

impl Command {
    fn name(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Compare => "compare",
            Self::Locate => "locate",
            Self::Plot => "plot",
            Self::Streams => "streams",
            Self::StreamsFrom => "streams from a function",
            Self::Reproduce => "reproduce",
            Self::Trial => "trial",
            Self::Resume => "resume",
            Self::Merge => "merge",
            Self::Report => "report",
            Self::Calibrate => "calibrate",
        }
    }
}

impl Settings {
    /// The most runs that a trial may begin with, for each generator.
    pub(super) const MOST_RUNS: u64 = 1000;

    /// Refuses a setting that `command` does not have, and a value outside its limits.
    pub(super) fn check(&self, command: Command) -> Result<()> {
        self.check_that_all_apply(command)?;
        let streams = &self.streams;
        let threads = self.threads.map(|threads| threads as u64);
        ensure_within("threads", threads, 1..=MOST_THREADS as u64)?;
        ensure_within("numbers", self.numbers, 1..=u64::MAX)?;
        ensure_within("bytes", self.bytes, 1..=u64::MAX)?;
        ensure!(
            self.numbers.is_none() || self.bytes.is_none(),
            "give the length in numbers or in bytes, and not both"
        );
        let mut has_testu01 = false;
        for (place, name) in self.peers.names.iter().enumerate() {
            has_testu01 |= matches!(PeerKind::parse(name)?, PeerKind::TestU01(_));
            ensure!(!self.peers.names[..place].contains(name), "the peer {name} is named twice");
        }
        ensure!(
            has_testu01 || !self.peers.is_one_stream,
            "--one-stream is for --peer smallcrush, crush or bigcrush"
        );
        ensure_within("draws", self.size.draws.map(|draws| draws as u64), 1..=u64::MAX)?;
        ensure_within("jobs", self.size.jobs, 1..=u64::MAX)?;
        ensure_within("repeat", self.repeat, 1..=MOST_SEEDS)?;
        ensure!(
            self.budget.is_none() || self.time.is_none(),
            "give a budget for all the sources or a time for each, and not both"
        );
        ensure!(
            self.baseline.is_none() || !(self.fail_fast || self.budget.is_some()),
            "a run that stops at a known failure could miss a new one, so a baseline goes with \
             neither --fail-fast nor --budget"
        );
        ensure_within("replicas", self.replicas, 1..=MOST_REPLICAS)?;
        ensure_within("the number of streams", streams.count, 2..=1 << 20)?;
        ensure_within("block", streams.block, 2..=u64::MAX)?;
        ensure_within("seed_step", streams.seed_step, 1..=u64::MAX)?;
        ensure_within("starts", streams.starts, 2..=1 << 22)?;
        if let Some(Shard { index, count }) = self.shard {
            ensure_within("the number of shards", Some(count), 1..=MOST_REPLICAS)?;
            ensure_within("the number of the shard", Some(index), 1..=count)?;
        }
        ensure!(
            self.checkpoint.is_some() || self.checkpoint_every.is_none(),
            "checkpoint_every needs a checkpoint to save"
        );
        ensure!(
            streams.seeds_file.is_none() || streams.seed_step.is_none(),
            "give either a file of seeds or a step between seeds, and not both"
        );
        Ok(())
    }

    fn check_that_all_apply(&self, command: Command) -> Result<()> {
        use Command::*;
        let choose_tests = [Run, Compare, Streams, StreamsFrom, Calibrate];
        let open_sources =
            [Run, Compare, Locate, Plot, Streams, StreamsFrom, Reproduce, Trial, Calibrate];
        let take_time = [Run, Compare, Locate, Plot, Streams, StreamsFrom, Trial, Resume];
        let are_jobs = [Run, Compare, Reproduce];
        let streams = &self.streams;
        // Each setting, whether it was given, and whether the command has it.
        let settings = [
            ("battery", self.battery.is_some(), choose_tests.contains(&command)),
            ("tests", self.tests.is_some(), choose_tests.contains(&command)),
            (
                "numbers",
                self.numbers.is_some(),
                choose_tests.contains(&command) || command == Locate,
            ),
            ("bytes", self.bytes.is_some(), matches!(command, Run | Compare | Calibrate)),
            ("time", self.time.is_some(), take_time.contains(&command)),
            ("fail_fast", self.fail_fast, choose_tests.contains(&command) && command != Calibrate),
            ("sweep", !self.sweeps.is_empty(), matches!(command, Compare | Streams)),
            ("peer", !self.peers.is_empty(), matches!(command, Run | Compare)),
            ("repeat", self.repeat.is_some(), command == Compare),
            ("budget", self.budget.is_some(), command == Compare),
            (
                "baseline",
                self.baseline.is_some(),
                matches!(command, Run | Compare | Streams | StreamsFrom | Resume | Merge | Report),
            ),
            (
                "draws or jobs",
                !self.size.is_empty(),
                matches!(command, Run | Compare | Streams | StreamsFrom),
            ),
            ("seed", self.seed.is_some(), open_sources.contains(&command)),
            ("timeout", self.timeout.is_some(), open_sources.contains(&command)),
            ("strict", self.strict, command != Calibrate),
            ("fail_on", self.fail_on.is_some(), command != Calibrate),
            ("report files", !self.files.is_empty(), command != Calibrate),
            ("replicas", self.replicas.is_some(), are_jobs.contains(&command)),
            ("shard", self.shard.is_some(), are_jobs.contains(&command)),
            (
                "checkpoint",
                self.checkpoint.is_some(),
                are_jobs.contains(&command) || command == Trial,
            ),
            ("settings of a trial", self.trial != TrialSettings::default(), command == Trial),
            ("fresh_input", self.has_fresh_input, command == Resume),
            ("full", self.is_full, command == Reproduce),
            ("stream_count", streams.count.is_some(), command == Streams),
            ("split", !streams.schemes.is_empty(), command == Streams),
            ("block", streams.block.is_some(), command == Streams),
            ("seeds_file", streams.seeds_file.is_some(), command == Streams),
            ("seed_step", streams.seed_step.is_some(), command == Streams),
            ("starts", streams.starts.is_some(), matches!(command, Streams | StreamsFrom)),
        ];
        for (name, is_given, applies) in settings {
            ensure!(applies || !is_given, "{} takes no {name}", command.name());
        }
        Ok(())
    }

    pub(super) fn seed(&self) -> u64 {
        self.seed.unwrap_or(1)
    }

    pub(super) fn timeout(&self) -> Duration {
        self.timeout.unwrap_or(TIMEOUT)
    }

    pub(super) fn threads(&self) -> usize {
        self.threads.unwrap_or_else(engine::cores)
    }

    pub(super) fn swept_keys(&self) -> Vec<String> {
        self.sweeps.iter().map(|sweep| sweep.key.clone()).collect()
    }

    pub(super) fn choice(&self) -> Choice {
        Choice { swept: self.swept_keys(), repeat: self.repeat, is_race: self.budget.is_some() }
    }

    /// Whether the request may change the state of the process.
    pub(super) fn owns_process(&self) -> bool {
        self.command.is_some()
    }

    /// The tests to run and when to stop. `usual` is the battery if no battery, test or peer is named.
    pub(super) fn plan(&self, usual: &Preset) -> Result<Plan> {
        let mut selection = match (&self.battery, &self.tests) {
            (Some(name), _) => Selection::named(name)?,
            (None, Some(_)) => Selection::default(),
            (None, None) if !self.peers.is_empty() => Selection::default(),
            (None, None) => usual.into(),
        };
        let time = self.time.or(self.budget);
        if time.is_some() && selection.length == Length::Usual {
            selection.length = Length::Endless;
        }
        // With a baseline, a battery that would stop at a known failure goes on to its limit.
        let has_limit = time.is_some() || self.numbers.or(self.bytes).is_some();
        let goes_on = self.baseline.is_some() && (has_limit || selection.length != Length::Endless);
        let fail_fast = self.fail_fast || (selection.fail_fast && !goes_on);
        let tests = selection.with(self.tests.as_deref().unwrap_or_default()).specs()?;
        Ok(Plan {
            seed: self.seed(),
            numbers: self.numbers,
            bytes: self.bytes,
            fits_tests: battery_among(&tests).is_some(),
            time,
            fail_fast,
            ..Plan::of(tests, Kernels::chosen()?)
        })
    }
}

/// Refuses a value that was given and lies outside its limits.
pub(super) fn ensure_within(
    name: &str,
    value: Option<u64>,
    limits: RangeInclusive<u64>,
) -> Result<()> {
    let Some(value) = value else { return Ok(()) };
    let (least, most) = (limits.start(), limits.end());
    if *most == u64::MAX {
        ensure!(value >= *least, "{name} must be {least} or more");
    }
    ensure!(limits.contains(&value), "{name} must be from {least} to {most}");
    Ok(())
}
