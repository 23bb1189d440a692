//! A request for a trial, whether it is new or goes on from its checkpoint.

use std::fs::File;
use std::path::{self, Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use indexmap::IndexSet;
use rngprobe_base::os::atomic_file;

use super::destination::Destination;
use super::files::Writer;
use super::observer::Observer;
use super::report::Report;
use super::session::listen_for_signals;
use super::settings::Settings;
use super::source::{Source, ensure_uniform, resolve_all};
use super::status::StatusRule;
use crate::error::{Error, ErrorKind, WithKind};
use crate::jobs::checkpoint;
use crate::results::trial::{AS_IT_STANDS, Order, Outcome, Trial};
use crate::results::{self, Ending, FailOn, json};
use crate::studies::trial::{Listener, REFERENCES, Runner};

const USUAL_RUNS: u64 = 32;
const USUAL_TIME: Duration = Duration::from_secs(3600);

/// JSON readers keep whole numbers exact only up to 2^53.
const GREATEST_SEED: u64 = 1 << 52;

pub(super) fn start(
    command: Vec<String>,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Report> {
    let (own, here) = (&settings.trial, std::env::current_dir().ok());
    let mut order = Order {
        command,
        folder: here.filter(|folder| settings.checkpoint.is_some() && folder.to_str().is_some()),
        generators: Vec::new(),
        runs: own.runs.unwrap_or(USUAL_RUNS),
        first_seed: settings.seed(),
        seconds: settings.time.unwrap_or(USUAL_TIME).as_secs_f64(),
        expected: own.expected.iter().cloned().collect(),
        pattern: own.pattern.clone(),
    };
    let mut generators: IndexSet<String> = own.generators.iter().cloned().collect();
    if order.replaces() {
        generators.shift_insert(0, AS_IT_STANDS.to_owned());
        generators.extend(REFERENCES.map(str::to_owned));
    }
    order.generators = generators.into_iter().collect();
    check(&order).with_kind(ErrorKind::InvalidRequest)?;
    if let Some(path) = &settings.checkpoint {
        ensure_free(path).with_kind(ErrorKind::Output)?;
    }
    perform(&order, Vec::new(), settings, observer)
}

fn check(order: &Order) -> Result<()> {
    ensure!(
        order.command.iter().any(|word| word.contains("{seed}")),
        "the command needs {{seed}} where the program takes its seed, as in \
         `rngprobe trial -- ./simulation {{seed}}`"
    );
    ensure!(
        !order.generators.is_empty(),
        "the command has {{generator}}, so give --generator for each name that the program takes there"
    );
    ensure!(
        (2..=Settings::MOST_RUNS).contains(&order.runs),
        "runs must be from 2 to {}",
        Settings::MOST_RUNS
    );
    ensure!(order.first_seed <= GREATEST_SEED, "the seed of a trial must be at most 2^52");
    ensure!(
        order.expected.values().all(|value| value.is_finite()),
        "an expected value must be finite"
    );
    Ok(())
}

/// The checkpoint of a trial is its JSON report. None if the file is anything else.
pub(super) fn read_saved(path: &Path) -> Option<results::Report> {
    if !path.is_file() || checkpoint::is_one(path) {
        return None;
    }
    json::read(File::open(path).ok()?).ok().filter(|report| report.trial.is_some())
}

fn ensure_free(path: &Path) -> Result<()> {
    let is_finished = |saved: results::Report| saved.runs.iter().all(|run| run.ending.is_final());
    if read_saved(path).is_some_and(is_finished) { Ok(()) } else { checkpoint::ensure_free(path) }
}

pub(super) fn resume(
    path: &Path,
    saved: results::Report,
    own: &Settings,
    observer: &dyn Observer,
) -> Result<Report> {
    let Trial { mut order, outcomes, .. } = saved.trial.context("this is no trial")?;
    check(&order).context("the checkpoint is damaged").with_kind(ErrorKind::SavedFile)?;
    order.seconds = own.time.map_or(order.seconds, |time| time.as_secs_f64());
    let here = std::env::current_dir()?;
    let settings = Settings {
        files: own.files.clone().meant_from(&here),
        checkpoint: Some(path::absolute(path)?),
        command: own.command.as_ref().and(saved.command.or(own.command.clone())),
        ..own.clone()
    };
    if let Some(folder) = order.folder.as_ref().filter(|folder| folder.is_dir() && **folder != here)
    {
        ensure!(
            own.owns_process(),
            "the trial began in {}; change to that folder first",
            folder.display()
        );
        std::env::set_current_dir(folder)?;
    }
    perform(&order, outcomes, &settings, observer)
}

fn perform(
    order: &Order,
    outcomes: Vec<Outcome>,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Report> {
    let specs = if order.replaces() { &order.generators[1..] } else { &[] };
    let sources = resolve_all(specs.iter().map(|spec| Source::spec(spec)).collect(), settings)?;
    ensure_uniform(&sources, "a trial")?;
    if let Some(source) = sources.iter().find(|source| source.is_input() && !source.takes("{seed}"))
    {
        let refusal = format!("{}: a trial needs a source that takes a seed", source.spec);
        return Err(Error::of(ErrorKind::InvalidSource, &refusal).into());
    }
    let mut inputs: Vec<&Path> = order.command.iter().map(Path::new).collect();
    inputs.extend(sources.iter().filter_map(|source| source.path()));
    let writer = Writer::check(&settings.files, &inputs)?;
    let checkpoint = settings.checkpoint.as_ref().map(|path| {
        let destination = Destination::check(path, &inputs)?;
        writer.ensure_apart("--checkpoint", &destination)?;
        let Destination::File(path) = destination else {
            bail!("a checkpoint must be an ordinary file")
        };
        Ok(path)
    });
    let checkpoint = checkpoint.transpose().with_kind(ErrorKind::Output)?;
    let runner =
        Runner::new(order, outcomes, settings.threads()).with_kind(ErrorKind::InvalidRequest)?;
    listen_for_signals(settings)?;
    let saver = Saver { settings, writer, checkpoint, observer };
    let mut found = runner.run(&saver);
    found.command = settings.command.clone();
    let saved = saver.save(&found).with_kind(ErrorKind::Output);
    let is_complete = found.runs[0].ending == Ending::Complete;
    let mut report = Report::of_work(found, StatusRule::new(Some(FailOn::Flaw), settings));
    report.write(&saver.writer);
    match saved {
        Err(error) => report.add_error(error),
        Ok(()) if !is_complete => report.checkpoint_to_resume = settings.checkpoint.clone(),
        Ok(()) => {}
    }
    Ok(report)
}

struct Saver<'a> {
    settings: &'a Settings,
    writer: Writer,
    checkpoint: Option<PathBuf>,
    observer: &'a dyn Observer,
}

impl Saver<'_> {
    fn save(&self, report: &results::Report) -> Result<()> {
        let Some(path) = &self.checkpoint else { return Ok(()) };
        let saved = atomic_file::replace(path, |out| json::write(report, out));
        saved.with_context(|| format!("cannot save the checkpoint {}", path.display()))
    }
}

impl Listener for Saver<'_> {
    fn progress_line(&self, line: &str) {
        self.observer.news(line);
    }

    fn draft(&self, mut report: results::Report) {
        report.command = self.settings.command.clone();
        report.is_unfinished = true;
        self.writer.save_draft(&report);
        if let Err(error) = self.save(&report) {
            self.observer.notice(&format!("{error:#}"));
        }
    }
}
