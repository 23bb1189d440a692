//! Takes a request to the job or the study that answers it.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use rngprobe_base::os::interrupt;
use rngprobe_base::os::simd::Kernels;
use rngprobe_battery::presets;

use super::observer::Observer;
use super::report::Report;
use super::session::{Session, join_ranks};
use super::settings::{Command, Settings};
use super::source::{Source, StartStream, ensure_uniform, resolve_all, swept};
use super::status::StatusRule;
use super::{saved, streams, trial};
use crate::error::{Error, ErrorKind, WithKind};
use crate::jobs::damage::refusing_panics;
use crate::jobs::{Edition, Job, Ranks, Start, TestList, Work};
use crate::studies::locate::Search;
use crate::studies::papers;
use crate::studies::plot::Plot;

/// How many numbers `locate` surveys, and how long it takes in all, unless the request says.
const NUMBERS_TO_LOCATE: u64 = 1 << 31;
const TIME_TO_LOCATE: Duration = Duration::from_secs(55);

const TIME_TO_PLOT: Duration = Duration::from_secs(20);

/// What a request asks. Each is described at its constructor.
pub(super) enum Question {
    Run,
    Compare,
    Locate,
    Plot,
    Streams,
    StreamsFrom { count: u64, start: Box<StartStream> },
    Reproduce { paper: String },
    Trial { command: Vec<String> },
    Resume { checkpoint: PathBuf },
    Merge { files: Vec<PathBuf> },
    Report { files: Vec<PathBuf> },
}

impl Question {
    fn command(&self) -> Command {
        match self {
            Self::Run => Command::Run,
            Self::Compare => Command::Compare,
            Self::Locate => Command::Locate,
            Self::Plot => Command::Plot,
            Self::Streams => Command::Streams,
            Self::StreamsFrom { .. } => Command::StreamsFrom,
            Self::Reproduce { .. } => Command::Reproduce,
            Self::Trial { .. } => Command::Trial,
            Self::Resume { .. } => Command::Resume,
            Self::Merge { .. } => Command::Merge,
            Self::Report { .. } => Command::Report,
        }
    }
}

pub(super) fn perform(
    question: Question,
    sources: Vec<Source>,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Report, Error> {
    settings.check(question.command()).with_kind(ErrorKind::InvalidRequest)?;
    interrupt::prepare().with_kind(ErrorKind::System)?;
    let report = match question {
        Question::Run => {
            let work = || Ok(Work::Run(test_list(settings, settings.tests.is_some())?));
            new_job(work, sources, settings, observer)
        }
        Question::Compare => {
            let has_sources = !sources.is_empty();
            let work = || {
                ensure!(has_sources, "there is no source to test");
                Ok(Work::Compare(test_list(settings, false)?))
            };
            new_job(work, sources, settings, observer)
        }
        Question::Reproduce { paper } => {
            let work = || {
                let paper = papers::find(&paper)?.name.to_owned();
                Ok(Work::Reproduce { paper, full: settings.is_full, edition: Edition::Whole })
            };
            new_job(work, sources, settings, observer)
        }
        Question::Trial { command } => trial::start(command, settings, observer),
        Question::Locate => locate(sources, settings, observer),
        Question::Plot => plot(sources, settings, observer),
        Question::Streams => streams::of_sources(sources, settings, observer),
        Question::StreamsFrom { count, start } => {
            streams::of_function(count, start, settings, observer)
        }
        // A panic may come from the caller's own generator, whose test should see it as it was.
        Question::Resume { checkpoint } if !sources.is_empty() => {
            saved::resume(&checkpoint, sources, settings, observer)
        }
        Question::Resume { checkpoint } => {
            refusing_panics(|| saved::resume(&checkpoint, sources, settings, observer))
        }
        Question::Merge { files } => refusing_panics(|| saved::merge(&files, settings, observer)),
        Question::Report { files } => refusing_panics(|| saved::report(&files, settings)),
    };
    // Each step that can meet a mistake has given its errors a kind, and only the system is left.
    report.with_kind(ErrorKind::System)
}

/// `in_full` says whether the report is to show the measures of each test.
fn test_list(settings: &Settings, in_full: bool) -> Result<TestList> {
    Ok(TestList::of(&settings.plan(&presets::STANDARD)?, in_full))
}

/// Starts a job afresh. `describe_work` is called only once the MPI job has been joined, so that a
/// mistake on one rank can end all the others.
fn new_job(
    describe_work: impl FnOnce() -> Result<Work>,
    sources: Vec<Source>,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Report> {
    let ranks: Option<Ranks> = join_ranks(settings)?;
    let work = describe_work().with_kind(ErrorKind::InvalidRequest)?;
    let sources = swept(sources, settings).with_kind(ErrorKind::InvalidRequest)?;
    let sources = resolve_all(sources, settings)?;
    if !settings.peers.is_empty() {
        ensure_uniform(&sources, "another battery")?;
    }
    let job = Job::new(work, &sources, settings.seed(), settings.replicas);
    let job = Job {
        choice: settings.choice(),
        peers: settings.peers.clone(),
        size: settings.size,
        ..job
    };
    Session::new(sources, settings, observer)?.run_job(job, ranks, Start::Afresh)
}

fn locate(sources: Vec<Source>, settings: &Settings, observer: &dyn Observer) -> Result<Report> {
    let time = settings.time.unwrap_or(TIME_TO_LOCATE);
    let settings = &Settings { time: Some(time), ..settings.clone() };
    let kernels = Kernels::chosen().with_kind(ErrorKind::InvalidRequest)?;
    let session = Session::new(resolve_all(sources, settings)?, settings, observer)?;
    ensure_uniform(&session.sources, "locate")?;
    let source = &session.sources[0];
    let search = Search {
        source,
        seed: source.seed_or(settings.seed()),
        numbers: settings.numbers.unwrap_or(NUMBERS_TO_LOCATE),
        time,
        kernels,
    };
    let found = search.run(settings.threads(), &session);
    Ok(session.finish(found, StatusRule::new(None, settings)))
}

fn plot(sources: Vec<Source>, settings: &Settings, observer: &dyn Observer) -> Result<Report> {
    let time = settings.time.unwrap_or(TIME_TO_PLOT);
    let settings = &Settings { time: Some(time), ..settings.clone() };
    let kernels = Kernels::chosen().with_kind(ErrorKind::InvalidRequest)?;
    let session = Session::new(resolve_all(sources, settings)?, settings, observer)?;
    ensure_uniform(&session.sources, "plot")?;
    let source = &session.sources[0];
    let plot = Plot { source, seed: source.seed_or(settings.seed()), time, kernels };
    Ok(session.finish(plot.run(settings.threads(), &session), StatusRule::new(None, settings)))
}
