//! What every request that runs tests does: it checks the files first, passes on the progress, and
//! writes the report at the end.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use rngprobe_base::os::interrupt;
use rngprobe_base::os::simd::Kernels;
use rngprobe_sources::ResolvedSource;

use super::destination::Destination;
use super::files::Writer;
use super::observer::{Observer, follow};
use super::report::Report;
use super::settings::Settings;
use super::status::StatusRule;
use super::{baseline, inputs};
use crate::engine::Progress;
use crate::error::{ErrorKind, WithKind};
use crate::jobs::checkpoint::{CheckpointFile, DrawingPaths, SavedJob};
use crate::jobs::digest::sha256;
use crate::jobs::{self, Job, JobOptions, News, Ranks, Start, sign_of_copies};
use crate::report::terminal;
use crate::results::baseline::compare_with;
use crate::results::ranking::Ranking;
use crate::results::{self, Layout, UNKNOWN_SEED, conclude};
use crate::studies;

/// A request whose sources have been found, and whose files can be written.
pub(super) struct Session<'a> {
    pub(super) sources: Vec<ResolvedSource>,
    settings: &'a Settings,
    writer: Writer,
    baseline: Option<results::Report>,
    observer: &'a dyn Observer,
}

/// Joins the MPI job that this process was launched in, if the request may. A shard stands alone.
pub(super) fn join_ranks(settings: &Settings) -> Result<Option<Ranks>> {
    if settings.owns_process() && settings.shard.is_none() {
        Ranks::join(settings.replicas.is_some())
    } else {
        Ok(None)
    }
}

/// Makes Ctrl-C and SIGTERM stop the work in good order, if the request may.
pub(super) fn listen_for_signals(settings: &Settings) -> Result<()> {
    if settings.owns_process() {
        interrupt::listen()?;
    }
    Ok(())
}

/// Tells the user if a launcher has started copies of this command that do not work together.
/// Without replicas, each may have been given a seed and files of its own.
fn notice_copies(settings: &Settings, observer: &dyn Observer) -> Result<()> {
    let is_alone = settings.owns_process() && settings.shard.is_none() && Ranks::own().is_none();
    if !is_alone {
        return Ok(());
    }
    let Some(sign) = sign_of_copies() else { return Ok(()) };
    let cause = format!("this is one of several tasks ({sign}) that MPI has not joined");
    let remedy = "to share out one run, give each task its own --shard I/N and --json file";
    ensure!(settings.replicas.is_none(), "{cause}, so each would do all the replicas; {remedy}");
    observer.notice(&format!("{cause}, so each does all the work and writes its files; {remedy}"));
    Ok(())
}

fn is_supplied(source: &ResolvedSource) -> bool {
    source.supplied_streams().is_some()
}

/// Whether the source is found by a path or a command line, which may be meant from a certain folder.
pub(super) fn depends_on_folder(source: &ResolvedSource) -> bool {
    source.is_plugin() || (source.is_input() && !source.is_standard_input())
}

impl<'a> Session<'a> {
    pub(super) fn new(
        sources: Vec<ResolvedSource>,
        settings: &'a Settings,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        notice_copies(settings, observer).with_kind(ErrorKind::InvalidRequest)?;
        let writer = Writer::check(&settings.files, &inputs::of_request(&sources, settings))?;
        Ok(Self { sources, settings, writer, baseline: baseline::read(settings)?, observer })
    }

    /// Does `job`, which names this session's sources, and reports it.
    pub(super) fn run_job(&self, job: Job, ranks: Option<Ranks>, start: Start) -> Result<Report> {
        let settings = self.settings;
        let checkpoint = match &settings.checkpoint {
            Some(path) => Some(self.checkpoint_file(path, &job).with_kind(ErrorKind::Output)?),
            None => None,
        };
        let is_merging = matches!(start, Start::Merging(_));
        if !is_merging {
            listen_for_signals(settings)?;
        }
        let rule = StatusRule::of_job(&job.work, settings);
        let options = JobOptions {
            start,
            threads: settings.threads(),
            kernels: Kernels::chosen().with_kind(ErrorKind::InvalidRequest)?,
            shard: settings.shard,
            ranks,
            checkpoint,
        };
        let finished = studies::run_job(job, &self.sources, options, self)?;
        if !finished.is_reporting {
            return Ok(Report::left_to_first_rank());
        }
        // Where shards are merged, a file of the same name may be another.
        let mut report = if is_merging {
            self.written(finished.report, rule)
        } else {
            self.finish(finished.report, rule)
        };
        if let Err(error) = finished.saved.with_kind(ErrorKind::Output) {
            report.add_error(error);
        } else if !finished.is_complete {
            report.checkpoint_to_resume = settings.checkpoint.clone();
        }
        Ok(report)
    }

    fn checkpoint_file(&self, path: &Path, job: &Job) -> Result<CheckpointFile> {
        let destination =
            Destination::check(path, &inputs::of_request(&self.sources, self.settings))?;
        self.writer.ensure_apart("--checkpoint", &destination)?;
        let Destination::File(path) = destination else {
            bail!("a checkpoint must be an ordinary file")
        };
        let settings = self.settings;
        let files = settings.files.clone();
        let has_paths = !files.is_empty()
            || settings.baseline.is_some()
            || self.sources.iter().any(depends_on_folder);
        let has_own_label = |source: &ResolvedSource| {
            source.label != source.keys.text("label").unwrap_or(&source.spec)
        };
        let mut labels = Vec::new();
        if self.sources.iter().any(has_own_label) {
            labels.extend(self.sources.iter().map(|source| source.label.clone()));
        }
        let saved = SavedJob {
            job: job.clone(),
            shard: settings.shard,
            strict: settings.strict,
            fail_on: settings.fail_on,
            baseline: settings.baseline.clone(),
            timeout: settings.timeout(),
            interval: settings.checkpoint_every,
            json: files.json,
            drawings: DrawingPaths {
                html: files.html,
                csv: files.csv,
                markdown: files.markdown,
                table: files.table,
                figures: files.figures,
            },
            command: settings.command.clone(),
            folder: if has_paths { std::env::current_dir().ok() } else { None },
            labels,
            has_supplied_source: self.sources.iter().any(is_supplied),
        };
        Ok(CheckpointFile { path, saved })
    }

    /// Adds to a report what only the request knows: the command line, the baseline, the size of
    /// the user's run, and that a generator which the caller supplied has a seed that we never saw.
    fn complete(&self, report: &mut results::Report) {
        report.command = self.settings.command.clone();
        for source in self.sources.iter().filter(|source| is_supplied(source)) {
            for run in report.runs.iter_mut().filter(|run| run.source == source.spec) {
                run.seed = UNKNOWN_SEED.to_owned();
                conclude(run);
            }
        }
        let Settings { size, streams, .. } = self.settings;
        // Trying every built-in generator on each variant of a sweep would take too long.
        let is_sweep = !self.settings.sweeps.is_empty();
        for run in &mut report.runs {
            if !is_sweep {
                run.resembles = results::resembled(run).map(str::to_owned);
            }
            if !size.is_empty() {
                let jumps = run.split.as_ref().is_some_and(|split| split.scheme == "jump");
                let block = streams.block.filter(|_| jumps);
                run.usage = Some(results::Usage { size: *size, block, ..Default::default() });
            }
            if run.resembles.is_some() || run.usage.is_some() {
                conclude(run);
            }
        }
        if let Some(baseline) = &self.baseline {
            compare_with(report, baseline);
        }
        if report.layout == Layout::Comparison {
            let runs: Vec<_> = report.runs.iter().collect();
            report.ranking = Ranking::of(&runs, &report.swept).rows();
        }
    }

    /// Adds the digests that the report lacks, writes it to its files, and gives it its status.
    pub(super) fn finish(&self, mut found: results::Report, rule: StatusRule) -> Report {
        for run in found.runs.iter_mut().filter(|run| run.sha256.is_none()) {
            let mut with_files = self.sources.iter().filter(|source| source.path().is_some());
            let source = with_files.find(|source| source.spec == run.source);
            run.sha256 = source.and_then(|source| sha256(source, run.numbers));
        }
        self.written(found, rule)
    }

    fn written(&self, mut found: results::Report, rule: StatusRule) -> Report {
        self.complete(&mut found);
        let mut report = Report::of_work(found, rule);
        report.write(&self.writer);
        report
    }
}

impl jobs::Listener for Session<'_> {
    fn progress(&self, label: &str, time: Option<Duration>) -> Box<dyn Fn(Progress) + Sync + '_> {
        Box::new(follow(self.observer, label, time))
    }

    fn draft(&self, mut report: results::Report) {
        if self.settings.files.is_empty() {
            return;
        }
        self.complete(&mut report);
        report.is_unfinished = true;
        self.writer.save_draft(&report);
    }

    fn news(&self, label: &str, news: &News) {
        if news.is_worth_a_line {
            self.observer.news(&terminal::news::line(label, news.run, &news.failures));
        }
    }

    fn progress_line(&self, line: &str) {
        self.observer.news(line);
    }

    fn notice(&self, message: &str) {
        self.observer.notice(message);
    }
}
