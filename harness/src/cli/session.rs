//! What every command that runs tests does: check everything first, and report at the end.

use anyhow::{Context, Result, ensure};
use rayon::ThreadPool;

use super::options::{Common, Options};
use super::output::{Destination, complain, print};
use super::progress::Bar;
use super::status::Status;
use crate::engine;
use crate::report::{Report, Run, Verdict, json};
use crate::simd::Kernels;
use crate::source::Source;

pub struct Session {
    pub sources: Vec<Source>,
    pub pool: ThreadPool,
    destination: Option<Destination>,
    strict: bool,
}

impl Session {
    pub fn start(specs: &[String], common: &Common) -> Result<Self> {
        let sources = specs.iter().map(|spec| Source::resolve(spec)).collect::<Result<Vec<_>>>()?;
        let piped = sources.iter().filter(|source| source.is_standard_input()).count();
        ensure!(piped <= 1, "standard input can be only one of the sources");
        // A bad seed or key in the last source should not wait for the others to finish.
        for source in &sources {
            source.check(common.seed).with_context(|| source.spec.clone())?;
        }
        let inputs = sources.iter().filter_map(Source::path);
        let destination =
            common.json.as_deref().map(|path| Destination::check(path, inputs)).transpose()?;
        let pool = engine::pool(common.threads.unwrap_or(0) as usize)?;
        Ok(Self { sources, pool, destination, strict: common.strict })
    }

    /// Saves what there is so far, if it goes to a file, so that a late crash loses nothing.
    fn save_draft(&self, report: &Report) {
        if let Some(file @ Destination::File(_)) = &self.destination {
            // A cause that lasts is reported by the final save.
            let _ = file.write(|out| json::write(report, out));
        }
    }

    /// Writes the JSON, the text and the errors of the sources that broke.
    pub fn finish(&self, report: &Report, text: &str) -> Result<()> {
        let saved =
            self.destination.iter().try_for_each(|to| to.write(|out| json::write(report, out)));
        if !matches!(self.destination, Some(Destination::StandardOutput)) {
            print(text)?;
        }
        for run in &report.runs {
            run.error.iter().for_each(|error| complain(&format!("{}: {error}", run.source)));
        }
        saved
    }

    /// `fails_from` is the mildest verdict that gives status 1 without `--strict`.
    pub fn status(&self, run: &Run, fails_from: Option<Verdict>, length_asked: bool) -> Status {
        Status::of(run, if self.strict { Some(Verdict::Suspect) } else { fails_from }, length_asked)
    }
}

/// The whole of `run` and `compare`: the same plan on each source in turn.
pub fn test_each(
    specs: &[String],
    options: &Options,
    kernels: Kernels,
    fails_from: Option<Verdict>,
    draw: impl Fn(&[Run]) -> String,
) -> Result<Status> {
    let plan = options.plan(kernels)?;
    let session = Session::start(specs, &options.common)?;
    let mut report = Report::new(Vec::new());
    for source in &session.sources {
        if !report.runs.is_empty() {
            session.save_draft(&report);
        }
        let bar = Bar::new(&source.label);
        report.runs.push(
            session.pool.install(|| engine::run(source, &plan, &|progress| bar.show(progress))),
        );
    }
    session.finish(&report, &draw(&report.runs))?;
    let statuses =
        report.runs.iter().map(|run| session.status(run, fails_from, options.numbers.is_some()));
    Ok(statuses.max().unwrap_or(Status::Clean))
}
