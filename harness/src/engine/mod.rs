//! Runs a plan's tests on one source, and looks at them each time the length doubles.
//!
//! The stream is read once, a block at a time. While one thread reads the next block, the others
//! give the current one to the tests, and the reader joins them when it is done. Tests see the words
//! in order and do not depend on the cuts, so neither threads nor block sizes change a result.

mod plan;
mod reader;
mod slot;

use std::time::Instant;

use anyhow::Result;
use rayon::prelude::*;

pub use self::plan::Plan;
use self::reader::{Block, Halt, Reader};
use self::slot::Slot;
use crate::battery::Context;
use crate::report::{Ending, Run, Verdict};
use crate::source::Source;

const FIRST_LOOK: u64 = 1 << 12;

/// How far a run has got.
pub struct Progress {
    pub numbers: u64,
    /// An estimate; None for a run with no end in sight.
    pub total: Option<u64>,
}

/// Uses the current rayon pool. A source that breaks gives a run with the verdict `error`.
pub fn run(source: &Source, plan: &Plan, on_progress: &(dyn Fn(Progress) + Sync)) -> Run {
    let began = Instant::now();
    let mut run = Run::new(&source.spec, &source.label, plan.seed);
    if let Err(error) = measure(source, plan, on_progress, &mut run) {
        run.verdict = Verdict::Error;
        run.error = Some(format!("{error:#}"));
    }
    run.seconds = began.elapsed().as_secs_f64();
    run
}

fn measure(
    source: &Source,
    plan: &Plan,
    on_progress: &(dyn Fn(Progress) + Sync),
    run: &mut Run,
) -> Result<()> {
    let stream = source.open(plan.seed)?;
    let context = Context { resolution: stream.resolution(), kernels: plan.kernels };
    let slots =
        plan.tests.iter().map(|spec| Slot::new(spec, plan, &context)).collect::<Result<_>>()?;
    let mut engine = Engine { reader: Reader::new(stream, plan.time), slots, position: 0 };
    let ending = engine.drive(plan, on_progress);
    engine.look();

    run.bits = Some(context.resolution.bits());
    run.notes.extend(engine.reader.note());
    run.tests = engine.slots.into_iter().map(Slot::into_report).collect();
    run.numbers = run.tests.iter().map(|test| test.numbers).max().unwrap_or(0);
    run.verdict = run.tests.iter().map(|test| test.verdict).max().unwrap_or(Verdict::Skipped);
    run.ending = ending?;
    Ok(())
}

struct Engine {
    reader: Reader,
    slots: Vec<Slot>,
    /// The numbers that the tests have been offered.
    position: u64,
}

impl Engine {
    fn drive(&mut self, plan: &Plan, on_progress: &(dyn Fn(Progress) + Sync)) -> Result<Ending> {
        // One thread does best within its second-level cache; more need longer between meetings.
        let block_size = if rayon::current_num_threads() == 1 { 1 << 16 } else { 1 << 20 };
        let (mut current, mut next) = (Block::new(block_size), Block::new(block_size));
        let mut next_look = FIRST_LOOK;
        loop {
            let remaining = self.slots.iter().map(Slot::remaining).max().unwrap_or(0);
            on_progress(Progress {
                numbers: self.position,
                total: self.position.checked_add(remaining).filter(|&total| total < u64::MAX),
            });
            if remaining == 0 {
                return Ok(Ending::Complete);
            }
            if current.words().is_empty()
                && let Some(halt) = self.reader.take_halt()
            {
                return match halt {
                    Halt::Ended => Ok(Ending::InputEnded),
                    Halt::OutOfTime => Ok(Ending::Time),
                    Halt::Broken(error) => Err(error),
                };
            }
            // Never past a look, so that a run which stops there has read nothing in vain.
            let wanted = remaining
                .min(next_look - self.position)
                .saturating_sub(current.words().len() as u64);
            rayon::join(
                || self.reader.fill(&mut next, wanted),
                || {
                    self.slots
                        .par_iter_mut()
                        .with_max_len(1)
                        .for_each(|slot| slot.feed(current.words()))
                },
            );
            self.position += current.words().len() as u64;
            std::mem::swap(&mut current, &mut next);

            if self.position == next_look {
                next_look = next_look.saturating_mul(2);
                self.look();
                let failed = self.slots.iter().any(Slot::has_failed);
                if failed && self.reader.is_stuck() {
                    return Ok(Ending::Constant);
                }
                if failed && plan.fail_fast {
                    return Ok(Ending::FirstFailure);
                }
            }
        }
    }

    fn look(&mut self) {
        let tests = self.slots.len();
        self.slots.par_iter_mut().for_each(|slot| slot.look(tests));
    }
}
