//! The requests that begin from saved files: `resume`, `merge` and `report`.

use std::env;
use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::text::numbers::count;
use rngprobe_sources::ResolvedSource;

use super::files::{ReportFiles, Writer};
use super::observer::Observer;
use super::report::Report;
use super::session::{Session, join_ranks};
use super::settings::Settings;
use super::source::{Source, resolve_all};
use super::status::StatusRule;
use super::sweep::Sweep;
use super::{baseline, inputs, trial};
use crate::error::{ErrorKind, WithKind};
use crate::jobs::checkpoint::{self, Checkpoint, SavedJob};
use crate::jobs::{Entries, Entry, Start, partial};
use crate::results::baseline::compare_with;
use crate::results::{self, json};
use crate::studies;

/// `given` is empty unless the caller supplies the sources again.
pub(super) fn resume(
    path: &Path,
    given: Vec<Source>,
    own: &Settings,
    observer: &dyn Observer,
) -> Result<Report> {
    if let Some(saved) = trial::read_saved(path) {
        return trial::resume(path, saved, own, observer);
    }
    let Checkpoint { saved, entries, .. } =
        checkpoint::read(path).with_kind(ErrorKind::SavedFile)?;
    let settings = &settings_to_resume(path, &saved, own)?;
    go_to_folder(&saved, own).with_kind(ErrorKind::InvalidRequest)?;
    let sources = sources_to_resume(&saved, given).with_kind(ErrorKind::InvalidRequest)?;
    if !own.has_fresh_input && saved.job.tests().is_some() {
        explain_pipes(&saved, &entries, observer).with_kind(ErrorKind::InvalidSource)?;
    }
    let ranks = join_ranks(settings)?;
    let sources = resolve_all(sources, settings)?;
    let mut job = saved.job;
    job.set_time(settings.time);
    let start = Start::Resuming { entries, has_fresh_input: own.has_fresh_input };
    Session::new(sources, settings, observer)?.run_job(job, ranks, start)
}

/// The settings of the saved run, with those that the request gives anew in their place. Its paths
/// are made absolute, since they are meant from here and the saved ones from where the run began.
fn settings_to_resume(path: &Path, saved: &SavedJob, own: &Settings) -> Result<Settings> {
    let earlier_files = ReportFiles {
        json: saved.json.clone(),
        html: saved.drawings.html.clone(),
        csv: saved.drawings.csv.clone(),
        markdown: saved.drawings.markdown.clone(),
        table: saved.drawings.table.clone(),
        figures: saved.drawings.figures.clone(),
    };
    let mut files = own.files.clone().meant_from(&env::current_dir()?);
    let mut command = None;
    if own.owns_process() {
        files = files.or(earlier_files);
        command = saved.command.clone().or(own.command.clone());
    }
    let baseline = own.baseline.as_ref().map(path::absolute).transpose()?;
    // The saved sources are the variants already.
    let sweep = |key: &String| Sweep { key: key.clone(), values: Vec::new() };
    Ok(Settings {
        baseline: baseline.or(saved.baseline.clone()),
        sweeps: saved.job.choice.swept.iter().map(sweep).collect(),
        // A paper's experiments have no limit of time.
        time: if saved.job.tests().is_some() { own.time.or(saved.job.time()) } else { None },
        size: saved.job.size,
        seed: Some(saved.job.seed),
        timeout: Some(saved.timeout),
        strict: own.strict || saved.strict,
        fail_on: own.fail_on.or(saved.fail_on),
        files,
        replicas: saved.job.replicas,
        shard: saved.shard,
        checkpoint: Some(path::absolute(path)?),
        checkpoint_every: saved.interval,
        command,
        ..own.clone()
    })
}

/// Changes to the folder where the run began. A request that may not do so is refused if it is
/// elsewhere, and a source could be taken for another there.
fn go_to_folder(saved: &SavedJob, settings: &Settings) -> Result<()> {
    // If the folder is gone, the files may have moved here with the checkpoint.
    let Some(folder) = saved.folder.as_ref().filter(|folder| folder.is_dir()) else {
        return Ok(());
    };
    if settings.owns_process() {
        let _ = env::set_current_dir(folder);
        return Ok(());
    }
    let is_there = fs::canonicalize(folder).ok() == fs::canonicalize(".").ok();
    let sources = studies::sources_of_record(&saved.job);
    let needs_folder = |source: &ResolvedSource| match source.path() {
        Some(path) => path.is_relative(),
        None => source.is_input() && !source.is_standard_input(),
    };
    ensure!(
        is_there || saved.has_supplied_source || !sources.iter().any(needs_folder),
        "the run began in {}, and its sources are meant from there; change to that folder first",
        folder.display()
    );
    Ok(())
}

/// The sources that the caller gives again, or else those that the checkpoint names.
fn sources_to_resume(saved: &SavedJob, given: Vec<Source>) -> Result<Vec<Source>> {
    let specs = &saved.job.sources;
    if saved.has_supplied_source {
        ensure!(
            given.len() == specs.len(),
            "this run was started from Python or Rust, with numbers that the checkpoint cannot make \
             again; resume it there, and give its sources again in their order: {}",
            specs.join(", ")
        );
        return Ok(given);
    }
    ensure!(given.is_empty(), "this checkpoint names its own sources, so give none");
    let mut sources = Vec::new();
    for (index, spec) in specs.iter().enumerate() {
        match saved.labels.get(index) {
            Some(label) => sources.push(Source::spec(spec).label(label)),
            None => sources.push(Source::spec(spec)),
        }
    }
    Ok(sources)
}

/// Says what each pipe that was part of the way through must give.
fn explain_pipes(saved: &SavedJob, entries: &Entries, observer: &dyn Observer) -> Result<()> {
    let sources = studies::sources_of_record(&saved.job);
    for (&(task, _), entry) in entries {
        let source = sources.get(saved.job.source_of_task(task));
        let (Some(source), Entry::Partway(snapshot)) = (source, entry) else { continue };
        if !source.is_pipe() {
            continue;
        }
        let need = format!(
            "{}: a pipe cannot be rewound, so it must give the same stream again from its start, and \
             the first {} numbers are passed over; for new numbers, pass --fresh-input",
            source.spec,
            count(snapshot.position())
        );
        if source.is_standard_input() && io::stdin().is_terminal() {
            bail!(need);
        }
        observer.notice(&need);
    }
    Ok(())
}

pub(super) fn merge(
    files: &[PathBuf],
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Report> {
    Writer::check(&settings.files, &inputs::of_saved(files))?;
    let (job, entries) = partial::join(files).with_kind(ErrorKind::SavedFile)?;
    let settings = Settings { size: job.size, ..settings.clone() };
    let session = Session::new(studies::sources_of_record(&job), &settings, observer)?;
    session.run_job(job, None, Start::Merging(entries))
}

pub(super) fn report(files: &[PathBuf], settings: &Settings) -> Result<Report> {
    let mut read = inputs::of_saved(files);
    read.extend(settings.baseline.as_deref());
    let writer = Writer::check(&settings.files, &read)?;
    let baseline = baseline::read(settings)?;
    let mut parts = Vec::new();
    for path in files {
        let mut part = read_report(path).with_kind(ErrorKind::SavedFile)?;
        if let Some(baseline) = &baseline {
            compare_with(&mut part, baseline);
        }
        parts.push(part);
    }
    let mut report = Report::of_saved(parts, StatusRule::new(None, settings));
    report.write(&writer);
    Ok(report)
}

/// Reads a JSON report, or what a checkpoint had found so far.
fn read_report(path: &Path) -> Result<results::Report> {
    if path == Path::new("-") {
        return json::read(io::stdin().lock()).context("-");
    }
    if checkpoint::is_one(path) {
        return studies::report_so_far(checkpoint::read(path)?, Kernels::chosen()?);
    }
    let file = File::open(path).context("cannot open the file");
    file.and_then(json::read).with_context(|| path.display().to_string())
}
