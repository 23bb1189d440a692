//! Runs a plan's tests on one source, and looks at them each time the length doubles.
//!
//! The stream is read once. Tests see their words in order and do not depend on the cuts, so
//! neither threads nor block sizes change a result.

mod course;
mod crew;
mod hand_off;
mod journal;
pub mod packing;
mod pipeline;
mod plan;
mod progress;
mod ranks;
mod reader;
mod repetition;
mod replicas;
mod slot;
mod snapshot;
mod stopwatch;

use std::time::Instant;

use anyhow::{Context as _, Error, Result};
use rayon::ThreadPoolBuilder;
use serde::{Deserialize, Serialize};

use self::course::{Course, out_of_time};
pub use self::crew::{Crew, Outcomes, Task, side_by_side};
pub use self::journal::{Entries, Entry, Journal, Sink};
pub use self::plan::Plan;
pub use self::progress::{Joined, Progress, Watcher};
pub use self::ranks::Ranks;
pub use self::replicas::{MOST_REPLICAS, Shard};
use self::slot::Slot;
use self::snapshot::Keeper;
use crate::battery::{Context, Page};
use crate::report::{Ending, Run, Verdict, summary};
use crate::resolution::Resolution;
use crate::source::{Crash, Source, Stream, is_out_of_time};
use crate::theory::potency::potency;

#[derive(Clone, Serialize, Deserialize)]
pub struct Outcome {
    pub run: Run,
    harvest: Option<Harvest>,
}

/// What a replica gives to be merged.
#[derive(Clone, Serialize, Deserialize)]
struct Harvest {
    resolution: Resolution,
    /// Its first words.
    opening: Vec<u32>,
    /// For each test.
    tallies: Vec<Option<Page>>,
}

/// Call this within [`with_threads`], and for a plugin within [`Source::guarded`]. A source that
/// breaks gives a run with the verdict `error`.
pub fn run(source: &Source, plan: &Plan, watcher: Watcher) -> Run {
    run_kept(source, plan, None, watcher).run
}

fn run_kept(
    source: &Source,
    plan: &Plan,
    keeper: Option<&dyn Keeper>,
    watcher: Watcher,
) -> Outcome {
    let (deadline, mut harvest) = (plan.deadline(), None);
    let mut run = reported(source, plan, |run| {
        let mut stream = source.open_until(plan.seed, deadline)?;
        harvest = Course::new(stream.as_mut(), plan, deadline, keeper)?.follow(watcher, run)?;
        stream.remarks().conclude()
    });
    // What follows from the tallies would only double what a replica has to send.
    for (test, tallies) in
        run.tests.iter_mut().zip(harvest.iter().flat_map(|harvest| &harvest.tallies))
    {
        test.finding.curves.retain(|_, _| tallies.is_none());
    }
    Outcome { run, harvest }
}

/// The same on a stream of `source` that is already open, from wherever it has got to.
pub fn run_on(stream: &mut dyn Stream, source: &Source, plan: &Plan, watcher: Watcher) -> Run {
    let mut decimated;
    let stream = if plan.every == 1 {
        stream
    } else {
        decimated = stream.every(plan.every);
        decimated.as_mut()
    };
    reported(source, plan, |run| {
        Course::new(stream, plan, plan.deadline(), None)?.follow(watcher, run).map(drop)
    })
}

/// The run that a deadline kept from beginning.
fn not_begun(source: &Source, seed: u64) -> Run {
    broken(source, seed, &std::io::Error::from(std::io::ErrorKind::TimedOut).into())
}

/// The run of a source that broke with nothing to show.
pub fn broken(source: &Source, seed: u64, error: &Error) -> Run {
    let mut run = Run::new(&source.spec, &source.label, seed);
    blame(&mut run, error);
    run.summary = summary::sentences(&run);
    run
}

fn blame(run: &mut Run, error: &Error) {
    if is_out_of_time(error) {
        run.ending = out_of_time();
        run.notes.extend(error.downcast_ref::<Crash>().map(Crash::to_string));
    } else {
        (run.verdict, run.ending, run.error) =
            (Verdict::Error, Ending::Error, Some(format!("{error:#}")));
    }
}

/// About how many numbers a plan reads from a good source; `u64::MAX` if it has no end.
pub fn length(plan: &Plan) -> Result<u64> {
    Ok(slots(plan, Resolution::FULL, 1)?.iter_mut().map(Slot::wanted_until).max().unwrap_or(0))
}

fn reported(source: &Source, plan: &Plan, measure: impl FnOnce(&mut Run) -> Result<()>) -> Run {
    let began = Instant::now();
    let mut run = Run::new(&source.spec, &source.label, plan.seed);
    if let Err(error) = measure(&mut run) {
        blame(&mut run, &error);
    }
    // From the parameters, to stand beside what the test finds from the numbers alone.
    if let Some((a, m)) =
        source.congruence().filter(|_| plan.tests.iter().any(|test| test.name() == "stride"))
    {
        run.potency = Some((0..=24).map(|k| potency(a, m, k)).collect());
    }
    run.summary = summary::sentences(&run);
    run.seconds += began.elapsed().as_secs_f64();
    run
}

fn slots(plan: &Plan, resolution: Resolution, threads: usize) -> Result<Vec<Slot>> {
    let context = Context {
        resolution,
        kernels: plan.kernels,
        threads,
        replicas: plan.replicas.unwrap_or(1),
    };
    plan.tests.iter().map(|spec| Slot::new(spec, plan, &context)).collect()
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Does `work` in a pool of threads. All have ended when this returns, so the process may be copied.
pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    // What a main thread has, since a plugin's author has tested on that.
    const STACK_SIZE: usize = 8 << 20;
    let mut handles = Vec::new();
    let spawn = |thread: rayon::ThreadBuilder| {
        handles.push(std::thread::Builder::new().stack_size(STACK_SIZE).spawn(|| thread.run())?);
        Ok(())
    };
    let pool = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn).build();
    let result = pool.context("cannot start the threads; try fewer --threads")?.install(work);
    handles.into_iter().for_each(|handle| _ = handle.join());
    Ok(result)
}
