//! What `run` and `compare` both do: check everything, test each source in turn, and report.

use anyhow::{Context, Result, ensure};

use super::options::Options;
use super::output::{Destination, complain, print};
use super::progress::Bar;
use super::status::Status;
use crate::engine;
use crate::report::{Report, Run, Verdict, json};
use crate::simd::Kernels;
use crate::source::Source;

/// What a main thread has, since a plugin's author has tested on that.
const STACK_SIZE: usize = 8 << 20;

/// `fails_from` is the mildest verdict that gives status 1 without `--strict`.
pub fn test_and_report(
    specs: &[String],
    options: &Options,
    kernels: Kernels,
    fails_from: Option<Verdict>,
    draw: impl Fn(&[Run]) -> String,
) -> Result<Status> {
    let plan = options.plan(kernels)?;
    let sources = specs.iter().map(|spec| Source::resolve(spec)).collect::<Result<Vec<_>>>()?;
    let piped = sources.iter().filter(|source| source.is_standard_input()).count();
    ensure!(piped <= 1, "standard input can be only one of the sources");
    // A bad seed or key in the last source should not wait for the others to finish.
    for source in &sources {
        source.open(plan.seed).with_context(|| source.spec.clone())?;
    }
    let inputs = sources.iter().filter_map(Source::path);
    let destination =
        options.json.as_deref().map(|path| Destination::check(path, inputs)).transpose()?;

    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0) as usize);
    let pool = pool
        .stack_size(STACK_SIZE)
        .build()
        .context("cannot start the threads; try fewer --threads")?;
    let mut report = Report::new(Vec::new());
    let mut saved = Ok(());
    for source in &sources {
        let bar = Bar::new(&source.label);
        report
            .runs
            .push(pool.install(|| engine::run(source, &plan, &|progress| bar.show(progress))));
        // A file is saved after each source, so that a late crash loses nothing.
        let is_last = report.runs.len() == sources.len();
        if let Some(destination) =
            destination.as_ref().filter(|to| is_last || matches!(to, Destination::File(_)))
        {
            saved = destination.write(|out| json::write(&report, out));
        }
    }

    if !matches!(destination, Some(Destination::StandardOutput)) {
        print(&draw(&report.runs))?;
    }
    for run in &report.runs {
        run.error.iter().for_each(|error| complain(&format!("{}: {error}", run.source)));
    }
    saved?;
    let fails_from = if options.strict { Some(Verdict::Suspect) } else { fails_from };
    let statuses =
        report.runs.iter().map(|run| Status::of(run, fails_from, options.numbers.is_some()));
    Ok(statuses.max().unwrap_or(Status::Clean))
}
