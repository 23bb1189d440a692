//! The tests to run, and the three ways of running them.

use std::sync::mpsc;

use anyhow::{Result, anyhow, ensure};
use rngprobe_base::os::interrupt;
use rngprobe_base::os::simd::Kernels;
use rngprobe_battery::Selection;
use rngprobe_sources as source;

use super::error::Error;
use super::relay;
use super::report::Report;
use super::source::{Number, Source};
use crate::engine::{self, Plan};
use crate::jobs::{Silent, run_guarded};
use crate::results::{self, Layout, Run, UNKNOWN_SEED, conclude};
use crate::studies::streams::{SchemeKind, StreamsStudy};

/// The values that go from the caller's thread to the tests at a time.
const PIECE: usize = 1 << 16;

/// The tests to put a generator through.
#[derive(Clone, Debug)]
pub struct Battery {
    name: Option<String>,
    tests: Vec<String>,
    numbers: Option<u64>,
    seed: u64,
    threads: Option<usize>,
}

impl Battery {
    /// `quick`, `standard`, `deep` or the path of a TOML file, as `--battery` takes them.
    pub fn named(name: &str) -> Self {
        Self { name: Some(name.to_owned()), ..Self::of(&[]) }
    }

    /// Just these tests, each as `--test` takes it.
    pub fn of(tests: &[&str]) -> Self {
        Self { name: None, tests: Vec::new(), numbers: None, seed: 1, threads: None }.with(tests)
    }

    /// Adds these tests.
    #[must_use]
    pub fn with(mut self, tests: &[&str]) -> Self {
        self.tests.extend(tests.iter().map(|&test| test.to_owned()));
        self
    }

    /// Reads this many numbers, in place of the battery's own length.
    #[must_use]
    pub fn numbers(self, numbers: u64) -> Self {
        Self { numbers: Some(numbers), ..self }
    }

    /// The seed of a source that is a spec, in place of 1.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Uses this many threads, in place of one for each core. No result depends on it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Tests the numbers that `next` gives. `next` is called on this thread alone, and somewhat more
    /// often than the tests need.
    pub fn run<T: Number>(&self, mut next: impl FnMut() -> T) -> Result<Report, Error> {
        let (sender, pieces) = mpsc::sync_channel(2);
        std::thread::scope(move |scope| {
            let tests = scope.spawn(|| self.test(relay::source(pieces)));
            while sender.send(std::iter::repeat_with(&mut next).take(PIECE).collect()).is_ok() {}
            tests.join().map_err(|_| Error::new("internal error, please report it"))?
        })
    }

    /// Tests one source, as `rngprobe run` does.
    pub fn test(&self, source: Source) -> Result<Report, Error> {
        let layout = if self.name.is_some() { Layout::Verdicts } else { Layout::Measures };
        finished(self.side_by_side(vec![source], layout))
    }

    /// Tests each source in turn, as `rngprobe compare` does.
    pub fn compare(&self, sources: impl IntoIterator<Item = Source>) -> Result<Report, Error> {
        finished(self.side_by_side(sources.into_iter().collect(), Layout::Comparison))
    }

    /// Tests the streams of a parallel run, as `rngprobe streams` does. `stream` starts the one with a
    /// given number, from 0 to `count` - 1, and is called several times for each.
    pub fn streams(
        &self,
        count: u64,
        stream: impl Fn(u64) -> Result<Source, Error> + Send + Sync + 'static,
    ) -> Result<Report, Error> {
        finished(self.study(count, Box::new(stream)))
    }

    /// Makes all the tests that are running in this process stop soon, as Ctrl-C does for the command.
    /// Later ones stop at once too, until this is called with `false`.
    pub fn interrupt(stops: bool) {
        interrupt::request(stops);
    }

    fn plan(&self) -> Result<Plan> {
        ensure!(
            self.threads.is_none_or(|threads| (1..=1024).contains(&threads)),
            "threads must be from 1 to 1024"
        );
        ensure!(self.numbers != Some(0), "numbers must be 1 or more");
        interrupt::prepare()?;
        let selection = self.name.as_deref().map(Selection::named).transpose()?.unwrap_or_default();
        let (numbers, fail_fast) = (self.numbers, selection.fail_fast);
        let plan = Plan::of(selection.with(&self.tests).specs()?, Kernels::chosen()?);
        Ok(Plan { numbers, fail_fast, seed: self.seed, ..plan })
    }

    fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(engine::cores)
    }

    fn side_by_side(&self, sources: Vec<Source>, layout: Layout) -> Result<results::Report> {
        ensure!(!sources.is_empty(), "there is no source to test");
        let plan = self.plan()?;
        let sources = sources.into_iter().map(Source::resolve).collect::<Result<Vec<_>>>()?;
        let run = |source: &source::ResolvedSource| {
            let plan = Plan { seed: source.seed_or(plan.seed), ..plan.clone() };
            let work =
                |on_progress: engine::OnProgress| Ok(engine::run(source, &plan, on_progress));
            let mut run = run_guarded(source, plan.seed, self.thread_count(), &Silent, work);
            forget_seed_unless_used(&mut run, source);
            whole(run)
        };
        Ok(results::Report::new(layout, sources.iter().map(run).collect::<Result<_>>()?))
    }

    fn study(&self, count: u64, stream: Box<Streams>) -> Result<results::Report> {
        ensure!((2..=1 << 20).contains(&count), "there must be from 2 to 2^20 streams");
        let (plan, first) = (self.plan()?, stream(0).map_err(|error| error.0)?);
        let (sources, schemes, streams) = if first.is_spec() {
            ensure!(count <= 1024, "at most 1024 specs can be the streams");
            let resolve = |index| match stream(index).map_err(|error| error.0)? {
                source if source.is_spec() => source.resolve(),
                _ => Err(anyhow!("every stream must be a spec, if the first is")),
            };
            ((0..count).map(resolve).collect::<Result<_>>()?, Vec::new(), None)
        } else {
            (vec![first.with_streams(count, stream)?], vec![SchemeKind::Native], Some(count))
        };
        let (sources, seeds, starts) = (&sources[..], None, None);
        let study = StreamsStudy { sources, schemes, streams, block: None, seeds, starts, plan };
        let mut report = study.run(self.thread_count(), &Silent)?;
        report.left_out.clear();
        report.runs.iter_mut().for_each(|run| forget_seed_unless_used(run, &sources[0]));
        report.runs = report.runs.into_iter().map(whole).collect::<Result<_>>()?;
        Ok(report)
    }
}

type Streams = dyn Fn(u64) -> Result<Source, Error> + Send + Sync;

fn forget_seed_unless_used(run: &mut Run, source: &source::ResolvedSource) {
    if source.supplied_streams().is_some() {
        run.seed = UNKNOWN_SEED.to_owned();
        conclude(run);
    }
}

/// A source that broke is the caller's error, and no result.
fn whole(run: Run) -> Result<Run> {
    match &run.error {
        Some(error) => Err(anyhow!("{}: {error}", run.label)),
        None => Ok(run),
    }
}

fn finished(report: Result<results::Report>) -> Result<Report, Error> {
    report.map(Report).map_err(Error)
}
