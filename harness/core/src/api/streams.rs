//! The requests that test the streams of a parallel run.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use encoding_rs_io::DecodeReaderBytes;
use rngprobe_base::os::interrupt;
use rngprobe_base::text::shell::quoted;
use rngprobe_base::values::seeds::Seeds;
use rngprobe_battery::presets;
use rngprobe_sources::{ResolvedSource, name_and_keys};

use super::observer::Observer;
use super::report::Report;
use super::session::{Session, listen_for_signals};
use super::settings::{Settings, ensure_within};
use super::source::{Source, StartStream, ensure_uniform, resolve_all, swept};
use super::status::StatusRule;
use crate::engine::Plan;
use crate::error::{ErrorKind, WithKind};
use crate::results::{self, FailOn};
use crate::studies::streams::{SchemeKind, StreamsStudy};

/// The most sources that can each be one stream.
const MOST_SPECS: u64 = 1024;

pub(super) fn of_sources(
    sources: Vec<Source>,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Report> {
    let plan = settings.plan(&presets::QUICK).with_kind(ErrorKind::InvalidRequest)?;
    ensure_specs(&sources, settings).with_kind(ErrorKind::InvalidRequest)?;
    let sources = swept(sources, settings).with_kind(ErrorKind::InvalidRequest)?;
    study(resolve_all(sources, settings)?, plan, None, settings, observer)
}

fn ensure_specs(sources: &[Source], settings: &Settings) -> Result<()> {
    ensure!(
        sources.len() <= 1 || settings.sweeps.is_empty(),
        "several sources are the streams of one run, so --sweep takes only one"
    );
    ensure!(!sources.is_empty(), "there is no source to test");
    ensure!(
        sources.iter().all(Source::is_spec),
        "streams are read several times, so each must be a spec, or else all must be buffers that \
         a function starts"
    );
    Ok(())
}

pub(super) fn of_function(
    count: u64,
    start: Box<StartStream>,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Report> {
    ensure_within("the number of streams", Some(count), 2..=1 << 20)
        .with_kind(ErrorKind::InvalidRequest)?;
    let plan = settings.plan(&presets::QUICK).with_kind(ErrorKind::InvalidRequest)?;
    let first = start(0)?;
    if first.is_spec() {
        ensure_within("the number of streams that are specs", Some(count), 2..=MOST_SPECS)
            .with_kind(ErrorKind::InvalidRequest)?;
        let sources = (0..count).map(start).collect::<Result<_, _>>()?;
        return of_sources(sources, settings, observer);
    }
    // The caller's function plays the part of a generator's own stream numbers.
    let (source, recorded) =
        first.with_streams(count, start).with_kind(ErrorKind::InvalidSource)?;
    let mut settings = settings.clone();
    settings.streams.count = Some(count);
    settings.streams.schemes = vec![SchemeKind::Native];
    study(vec![source], plan, recorded, &settings, observer)
}

fn study(
    sources: Vec<ResolvedSource>,
    plan: Plan,
    recorded: Option<u64>,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Report> {
    ensure_uniform(&sources, "streams")?;
    let session = Session::new(sources, settings, observer)?;
    let sources = &session.sources[..];
    let own = &settings.streams;
    let study_of = |sources| -> Result<StreamsStudy> {
        Ok(StreamsStudy {
            sources,
            schemes: own.schemes.clone(),
            streams: own.count,
            block: own.block,
            seeds: seeds(&sources[0], settings)?,
            starts: own.starts,
            recorded,
            plan: plan.clone(),
        })
    };
    // Each variant of a sweep hands out streams of its own.
    let is_sweep = !settings.sweeps.is_empty();
    let groups = sources.chunks(if is_sweep { 1 } else { sources.len() });
    let studies = groups.map(study_of).collect::<Result<Vec<_>>>();
    let studies = studies.with_kind(ErrorKind::InvalidRequest)?;
    let hint = if is_sweep { None } else { sweep_hint(sources) };
    listen_for_signals(settings)?;
    let mut found = results::Report::new(results::Layout::Comparison, Vec::new());
    found.swept = settings.swept_keys();
    for study in studies {
        let own = study.run(settings.threads(), &session).with_kind(ErrorKind::InvalidRequest)?;
        found.runs.extend(own.runs);
        if found.left_out.is_empty() {
            found.left_out = own.left_out;
        }
        if interrupt::has_come() {
            break;
        }
    }
    for run in &mut found.runs {
        run.notes.extend(hint.clone());
    }
    if sources[0].supplied_streams().is_some() {
        // The caller's function is the scheme, so no other could have been tried.
        found.left_out.clear();
    }
    Ok(session.finish(found, StatusRule::new(Some(FailOn::Flaw), settings)))
}

/// A hint for sources that are one generator with different values of one key. Their user most
/// likely wants each variant tested, unless that key is a way to hand out streams.
fn sweep_hint(sources: &[ResolvedSource]) -> Option<String> {
    const OF_JOBS: [&str; 2] = ["seed", "discard"];
    let [first, second, ..] = sources else { return None };
    let differs = |key: &&str| *key != "label" && first.keys.text(key) != second.keys.text(key);
    let key = first.keys.pairs().chain(second.keys.pairs()).map(|(key, _)| key).find(differs)?;
    let rest = |source: &ResolvedSource| {
        source.keys.without(&[key, "label"]).after(name_and_keys(&source.spec).0)
    };
    if first.is_input()
        || OF_JOBS.contains(&key)
        || sources.iter().any(|source| rest(source) != rest(first))
    {
        return None;
    }
    let values: Vec<&str> = sources.iter().filter_map(|source| source.keys.text(key)).collect();
    Some(format!(
        "these sources differ only in {key}=, and are tested as the jobs of one parallel run; to \
         test the seeding of each variant, use `rngprobe streams {} --sweep {key}={}`",
        quoted(&rest(first)),
        values.join(",")
    ))
}

/// The seeds of the jobs, if the request has its own in place of consecutive ones.
fn seeds(source: &ResolvedSource, settings: &Settings) -> Result<Option<Seeds>> {
    if let Some(path) = &settings.streams.seeds_file {
        let listed = read_seeds(path).with_context(|| format!("--seeds {}", path.display()))?;
        return Ok(Some(listed));
    }
    let first = source.seed_or(settings.seed());
    Ok(settings.streams.seed_step.map(|step| Seeds::Steps { first, step }))
}

fn read_seeds(path: &Path) -> Result<Seeds> {
    const LARGEST: u64 = 1 << 26;
    let mut bytes = Vec::new();
    let file = File::open(path).context("cannot open the file")?;
    DecodeReaderBytes::new(file)
        .take(LARGEST)
        .read_to_end(&mut bytes)
        .context("cannot read the file")?;
    ensure!((bytes.len() as u64) < LARGEST, "it is larger than 64 MiB, the limit");
    Seeds::parse(&String::from_utf8_lossy(&bytes))
}
