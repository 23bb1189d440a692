//! Runs a plan's tests on one source, and looks at them each time the length doubles.
//!
//! The stream is read once. Tests see their words in order and do not depend on the cuts, so
//! neither threads nor block sizes change a result.

mod hand_off;
mod pipeline;
mod plan;
mod reader;
mod slot;

use std::time::Instant;

use anyhow::{Context as _, Error, Result};
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use self::pipeline::Pipeline;
pub use self::plan::Plan;
use self::reader::{Halt, Reader};
use self::slot::Slot;
use crate::battery::Context;
use crate::report::{Ending, Run, Verdict, summary};
use crate::resolution::Resolution;
use crate::source::{Source, Stream, is_out_of_time};
use crate::theory::potency::potency;

const FIRST_LOOK: u64 = 1 << 12;

/// This many equal words in a row, which has a chance below 2^-4000, mean that the stream is stuck.
const STUCK: u64 = 1 << 12;

/// How long a stuck stream may run in the hope that a test will put a figure on it.
const PATIENCE: u64 = 1 << 20;

/// How far a run has got.
pub struct Progress {
    pub numbers: u64,
    /// An estimate; None for a run with no end in sight.
    pub total: Option<u64>,
}

pub type Watcher<'a> = &'a (dyn Fn(Progress) + Sync);

/// Call this within [`with_threads`], and for a plugin within [`Source::guarded`]. A source that
/// breaks gives a run with the verdict `error`.
pub fn run(source: &Source, plan: &Plan, watcher: Watcher) -> Run {
    let deadline = plan.deadline();
    reported(source, plan, |run| {
        let mut stream = source.open_until(plan.seed, deadline)?;
        measure(stream.as_mut(), plan, deadline, watcher, run)?;
        stream.remarks().conclude()
    })
}

/// The same on a stream of `source` that is already open, from wherever it has got to.
pub fn run_on(stream: &mut dyn Stream, source: &Source, plan: &Plan, watcher: Watcher) -> Run {
    reported(source, plan, |run| measure(stream, plan, plan.deadline(), watcher, run))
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
        run.ending = Ending::Time;
    } else {
        (run.verdict, run.ending, run.error) =
            (Verdict::Error, Ending::Error, Some(format!("{error:#}")));
    }
}

/// About how many numbers a plan reads from a good source; `u64::MAX` if it has no end.
pub fn length(plan: &Plan) -> Result<u64> {
    Ok(slots(plan, Resolution::FULL)?.iter_mut().map(Slot::wanted_until).max().unwrap_or(0))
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
    run.seconds = began.elapsed().as_secs_f64();
    run
}

fn slots(plan: &Plan, resolution: Resolution) -> Result<Vec<Slot>> {
    let context =
        Context { resolution, kernels: plan.kernels, threads: rayon::current_num_threads() };
    plan.tests.iter().map(|spec| Slot::new(spec, plan, &context)).collect()
}

fn measure(
    stream: &mut dyn Stream,
    plan: &Plan,
    deadline: Option<Instant>,
    watcher: Watcher,
    run: &mut Run,
) -> Result<()> {
    let (resolution, remarks) = (stream.resolution(), stream.remarks().clone());
    let mut slots = slots(plan, resolution)?;
    let mut decimated;
    let stream = if plan.every == 1 {
        stream
    } else {
        decimated = stream.every(plan.every);
        decimated.as_mut()
    };
    let mut reader = Reader::new(stream, deadline);
    let ending = drive(&mut reader, &mut slots, plan.fail_fast, watcher);
    look(&mut slots);

    run.bits = Some((resolution.levels() as f64).log2());
    run.reading = remarks.get().reading.clone();
    run.notes = remarks.get().notes.clone();
    // What was read ahead for a test that then finished does not count.
    let wanted_until = slots.iter_mut().map(Slot::wanted_until).max().unwrap_or(0);
    run.numbers = reader.position().min(wanted_until);
    run.tests = slots.into_iter().map(Slot::into_report).collect();
    run.verdict = run.tests.iter().map(|test| test.verdict).max().unwrap_or(Verdict::Skipped);
    run.ending = ending?;
    // Past the end of a complete run there may be numbers that no test asked for.
    if reader.repeats() >= STUCK
        && (run.ending != Ending::Complete || run.numbers == reader.position())
    {
        run.verdict = Verdict::Fail;
        run.notes.push(format!("the last {} numbers are all the same", reader.repeats()));
    }
    Ok(())
}

fn drive(
    reader: &mut Reader,
    slots: &mut [Slot],
    fail_fast: bool,
    watcher: Watcher,
) -> Result<Ending> {
    let mut pipeline = Pipeline::new();
    let mut next_look = FIRST_LOOK;
    loop {
        let total = slots.iter_mut().map(Slot::wanted_until).max().unwrap_or(0);
        let position = reader.position();
        if total <= position {
            return Ok(Ending::Complete);
        }
        match reader.take_halt() {
            Some(Halt::Ended) => return Ok(Ending::InputEnded),
            Some(Halt::OutOfTime) => return Ok(Ending::Time),
            Some(Halt::Broken(error)) => return Err(error),
            None => {}
        }
        // The total may be an estimate, so the last of it is approached in steps. Nothing is read
        // past a look either, and a run that stops there has read nothing in vain.
        let stride = (total - position) - ((total - position) / 8).saturating_sub(1 << 16);
        let on_block =
            |numbers| watcher(Progress { numbers, total: (total < u64::MAX).then_some(total) });
        pipeline.advance(reader, slots, next_look.min(position + stride), &on_block);

        if reader.position() == next_look {
            next_look = next_look.saturating_mul(2);
            look(slots);
            let failed = slots.iter().any(Slot::has_failed);
            if reader.repeats() >= if failed { STUCK } else { PATIENCE } {
                return Ok(Ending::Constant);
            }
            if failed && fail_fast {
                return Ok(Ending::FirstFailure);
            }
        }
    }
}

fn look(slots: &mut [Slot]) {
    let tests = slots.len();
    slots.par_iter_mut().for_each(|slot| slot.look(tests));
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
