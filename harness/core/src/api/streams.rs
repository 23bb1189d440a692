//! The requests that test the streams of a parallel run.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use encoding_rs_io::DecodeReaderBytes;
use rngprobe_base::values::seeds::Seeds;
use rngprobe_battery::presets;
use rngprobe_sources::ResolvedSource;

use super::observer::Observer;
use super::report::Report;
use super::session::{Session, listen_for_signals};
use super::settings::{Settings, ensure_within};
use super::source::{Source, StartStream, resolve_all};
use super::status::StatusRule;
use crate::engine::Plan;
use crate::error::{ErrorKind, WithKind};
use crate::results::FailOn;
use crate::studies::streams::{SchemeKind, StreamsStudy};

/// The most sources that can each be one stream.
const MOST_SPECS: u64 = 1024;

pub(super) fn of_sources(
    sources: Vec<Source>,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Report> {
    let plan = settings.plan(&presets::QUICK).with_kind(ErrorKind::InvalidRequest)?;
    ensure_specs(&sources).with_kind(ErrorKind::InvalidRequest)?;
    study(resolve_all(sources, settings)?, plan, None, settings, observer)
}

fn ensure_specs(sources: &[Source]) -> Result<()> {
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
    let session = Session::new(sources, settings, observer)?;
    let first = &session.sources[0];
    let own = &settings.streams;
    let study = StreamsStudy {
        sources: &session.sources,
        schemes: own.schemes.clone(),
        streams: own.count,
        block: own.block,
        seeds: seeds(first, settings).with_kind(ErrorKind::InvalidRequest)?,
        starts: own.starts,
        recorded,
        plan,
    };
    listen_for_signals(settings)?;
    let mut found = study.run(settings.threads(), &session).with_kind(ErrorKind::InvalidRequest)?;
    if first.supplied_streams().is_some() {
        // The caller's function is the scheme, so no other could have been tried.
        found.left_out.clear();
    }
    Ok(session.finish(found, StatusRule::new(Some(FailOn::Flaw), settings)))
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
