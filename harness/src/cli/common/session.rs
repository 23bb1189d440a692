//! What every command that runs tests does: check everything first, and report at the end.

use std::ffi::OsString;
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use anyhow::{Result, bail};
use rngprobe_base::os::interrupt;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::text::shell::quoted;
use rngprobe_core::engine::Progress;
use rngprobe_core::jobs::checkpoint::{CheckpointFile, SavedJob};
use rngprobe_core::jobs::{Job, JobOptions, News, Observer, Ranks, Start};
use rngprobe_core::report::terminal;
use rngprobe_core::results::Report;
use rngprobe_core::studies;
use rngprobe_sources::ResolvedSource;

use super::cluster::ClusterArgs;
use super::forms::Writer;
use super::options::Common;
use super::output::{Destination, print_error, print_source_errors};
use super::progress::{Bar, print_above_bar};
use super::status::Status;

pub struct Session<'a> {
    pub sources: Vec<ResolvedSource>,
    /// What the report says that it was made by.
    pub command: String,
    flags: &'a Common,
    writer: Writer,
}

/// Those of the command, which under Python are not the process's.
pub static ARGUMENTS: OnceLock<Vec<OsString>> = OnceLock::new();

fn command_line() -> String {
    let words = ARGUMENTS.get().into_iter().flatten().map(|word| quoted(&word.to_string_lossy()));
    ["rngprobe".to_owned()].into_iter().chain(words).collect::<Vec<_>>().join(" ")
}

impl<'a> Session<'a> {
    pub fn start(specs: &[String], flags: &'a Common, time: Option<Duration>) -> Result<Self> {
        Self::of(
            ResolvedSource::resolve_all(specs, flags.opening.seed, flags.opening.timeout, time)?,
            flags,
        )
    }

    pub fn for_job(job: &Job, flags: &'a Common) -> Result<Self> {
        Self::start(&job.sources, flags, job.tests().and_then(|tests| tests.time))
    }

    /// For sources that are only reported on.
    pub fn of_record(specs: &[String], flags: &'a Common) -> Result<Self> {
        Self::of(specs.iter().map(|spec| ResolvedSource::of_record(spec)).collect(), flags)
    }

    fn of(sources: Vec<ResolvedSource>, flags: &'a Common) -> Result<Self> {
        let inputs: Vec<&Path> = sources.iter().filter_map(ResolvedSource::path).collect();
        let writer = flags.forms.check(&inputs)?;
        Ok(Self { sources, command: command_line(), flags, writer })
    }

    /// Does `job`, which names this session's sources, and reports it.
    pub fn run_job(
        &self,
        job: Job,
        cluster: &ClusterArgs,
        ranks: Option<Ranks>,
        start: Start,
        kernels: Kernels,
    ) -> Result<Status> {
        let checkpoint =
            cluster.checkpoint.as_ref().map(|path| self.checkpoint_file(path, &job, cluster));
        let (checkpoint, threads) = (checkpoint.transpose()?, self.flags.threads.count());
        if !matches!(start, Start::Merging(_)) {
            interrupt::listen()?;
        }
        let (work, shard) = (job.work.clone(), cluster.shard);
        let options = JobOptions { start, threads, kernels, shard, ranks, checkpoint };
        let Some(finished) = studies::run_job(job, &self.sources, options, self)? else {
            return Ok(Status::Clean);
        };
        let status = Status::of_job(&work, &finished.report, self.flags.strict);
        self.finish(finished.report)?;
        finished.saved?;
        if let Some(path) = cluster
            .checkpoint
            .as_ref()
            .filter(|_| !finished.is_complete && status != Status::Broken)
        {
            print_error(&format!("go on with `rngprobe resume {}`", path.display()));
        }
        Ok(status)
    }

    fn checkpoint_file(
        &self,
        path: &Path,
        job: &Job,
        cluster: &ClusterArgs,
    ) -> Result<CheckpointFile> {
        let destination =
            Destination::check(path, self.sources.iter().filter_map(ResolvedSource::path))?;
        self.writer.ensure_apart("--checkpoint", &destination)?;
        let Destination::File(path) = destination else {
            bail!("a checkpoint must be an ordinary file")
        };
        let has_path = |source: &ResolvedSource| {
            source.is_plugin() || source.is_input() && !source.is_standard_input()
        };
        let has_paths = !self.writer.is_empty() || self.sources.iter().any(has_path);
        let saved = SavedJob {
            job: job.clone(),
            shard: cluster.shard,
            strict: self.flags.strict,
            timeout: self.flags.opening.timeout,
            interval: cluster.checkpoint_every,
            json: self.flags.forms.json.clone(),
            drawings: self.flags.forms.drawings.clone().into(),
            command: Some(self.command.clone()),
            folder: std::env::current_dir().ok().filter(|_| has_paths),
        };
        Ok(CheckpointFile { path, saved, warn: print_error })
    }

    /// Writes the report in each form asked for, and the errors of the sources that broke.
    pub fn finish(&self, mut report: Report) -> Result<()> {
        report.command = Some(self.command.clone());
        let written = self.writer.write(std::slice::from_ref(&report));
        print_source_errors(&report);
        written
    }
}

impl Observer for Session<'_> {
    fn progress(&self, label: &str, time: Option<Duration>) -> Box<dyn Fn(Progress) + Sync> {
        let bar = Bar::new(label, time);
        Box::new(move |progress| bar.show(progress))
    }

    fn draft(&self, mut report: Report) {
        (report.command, report.is_unfinished) = (Some(self.command.clone()), true);
        self.writer.save_draft(&report);
    }

    fn news(&self, label: &str, news: &News) {
        if news.is_worth_a_line {
            print_above_bar(&terminal::news::line(label, news.run, &news.failures));
        }
    }

    fn notice(&self, message: &str) {
        print_error(message);
    }
}
