//! The course of one run: reading on, looking at the tests each time the length doubles, and stopping.

use std::time::Instant;

use anyhow::{Context as _, Result, ensure};
use rayon::prelude::*;

use super::pipeline::Pipeline;
use super::reader::{Halt, Reader};
use super::slot::Slot;
use super::snapshot::{Keeper, Snapshot};
use super::{Harvest, Plan, Progress, Watcher, slots};
use crate::os::interrupt;
use crate::report::{Ending, Run, Verdict};
use crate::resolution::Resolution;
use crate::source::Stream;

const FIRST_LOOK: u64 = 1 << 12;

/// This many equal words in a row, which has a chance below 2^-4000, mean that the stream is stuck.
const STUCK: u64 = 1 << 12;

/// How long a stuck stream may run in the hope that a test will put a figure on it.
const PATIENCE: u64 = 1 << 20;

pub struct Course<'a> {
    plan: &'a Plan,
    reader: Reader<'a>,
    resolution: Resolution,
    slots: Vec<Slot>,
    keeper: Option<&'a dyn Keeper>,
    began: Instant,
    /// Spent before it was resumed.
    earlier_seconds: f64,
}

impl<'a> Course<'a> {
    pub fn new(
        stream: &'a mut dyn Stream,
        plan: &'a Plan,
        deadline: Option<Instant>,
        keeper: Option<&'a dyn Keeper>,
    ) -> Result<Self> {
        let (began, resolution) = (Instant::now(), stream.resolution());
        let mut slots = slots(plan, resolution)?;
        let (mut place, mut earlier_seconds) = Default::default();
        if let Some((snapshot, is_fresh)) = keeper.and_then(Keeper::earlier) {
            if !is_fresh {
                snapshot.catch_up(stream).with_context(|| {
                    format!("cannot pass over the {} numbers already tested", snapshot.position())
                })?;
            }
            ensure!(
                snapshot.resolution == resolution,
                "the numbers have another range than those of the saved run"
            );
            ensure!(snapshot.slots.len() == slots.len(), "the saved run has other tests");
            slots
                .iter_mut()
                .zip(snapshot.slots)
                .try_for_each(|(slot, state)| slot.restore(state))?;
            (place, earlier_seconds) = (snapshot.place, snapshot.seconds);
        }
        Ok(Self {
            plan,
            reader: Reader::new(stream, place, deadline),
            resolution,
            slots,
            keeper,
            began,
            earlier_seconds,
        })
    }

    fn wanted_until(&mut self) -> u64 {
        self.slots.iter_mut().map(Slot::wanted_until).max().unwrap_or(0)
    }

    fn look(&mut self) {
        let tests = self.slots.len() + self.plan.other_tests;
        self.slots.par_iter_mut().for_each(|slot| slot.look(tests));
    }

    fn take_snapshot(&mut self) -> Result<()> {
        let Some(keeper) = self.keeper.filter(|keeper| keeper.due().is_some()) else {
            return Ok(());
        };
        let slots = self.slots.par_iter_mut().map(Slot::state).collect::<Result<_>>()?;
        let (place, source) =
            (self.reader.place().clone(), self.reader.stream().save()?.map(Into::into));
        let seconds = self.earlier_seconds + self.began.elapsed().as_secs_f64();
        keeper.keep(Snapshot { place, resolution: self.resolution, source, slots, seconds });
        Ok(())
    }

    fn drive(&mut self, watcher: Watcher) -> Result<Ending> {
        let mut pipeline = Pipeline::new();
        loop {
            let (total, position) = (self.wanted_until(), self.reader.position());
            if total <= position {
                return Ok(Ending::Complete);
            }
            let ending = match self.reader.take_halt() {
                // Ctrl-C reaches the producer of a pipe too.
                Some(Halt::Ended | Halt::OutOfTime) if interrupt::has_come() => {
                    Some(Ending::Interrupted)
                }
                Some(Halt::Ended) => Some(Ending::InputEnded),
                Some(Halt::OutOfTime) => Some(Ending::Time),
                Some(Halt::Broken(error)) => return Err(error),
                Some(Halt::Paused) => self.take_snapshot().map(|()| None)?,
                None => None,
            };
            if let Some(ending) = ending {
                // Before the last look, which an unbroken run would not have taken here.
                return self.take_snapshot().map(|()| ending);
            }
            let next_look =
                (position + 1).checked_next_power_of_two().unwrap_or(u64::MAX).max(FIRST_LOOK);
            // The total may be an estimate, so the last of it is approached in steps. Nothing is read
            // past a look either, and a run that stops there has read nothing in vain.
            let stride = (total - position) - ((total - position) / 8).saturating_sub(1 << 16);
            let on_block =
                |numbers| watcher(Progress { numbers, total: (total < u64::MAX).then_some(total) });
            self.reader.pause_at(self.keeper.and_then(Keeper::due));
            pipeline.advance(
                &mut self.reader,
                &mut self.slots,
                next_look.min(position + stride),
                &on_block,
            );

            if self.reader.position() == next_look {
                self.look();
                let failed = self.slots.iter().any(Slot::has_failed);
                if self.reader.place().repeats >= if failed { STUCK } else { PATIENCE } {
                    return Ok(Ending::Constant);
                }
                if failed && self.plan.fail_fast {
                    return Ok(Ending::FirstFailure);
                }
            }
        }
    }

    /// Fills in `run`, with what there is so far if the source breaks. A replica gives its harvest.
    pub fn follow(mut self, watcher: Watcher, run: &mut Run) -> Result<Option<Harvest>> {
        let ending = self.drive(watcher);
        self.look();

        let remarks = self.reader.stream().remarks().clone();
        run.bits = Some(libm::log2(self.resolution.levels() as f64));
        run.reading = remarks.get().reading.clone();
        run.notes = remarks.get().notes.clone();
        (run.seconds, run.source_ns) = (self.earlier_seconds, self.reader.source_ns());
        // What was read ahead for a test that then finished does not count.
        run.numbers = self.reader.position().min(self.wanted_until());
        let tallies = self
            .plan
            .replicas
            .map(|_| self.slots.iter_mut().map(Slot::tallies).collect::<Result<_>>());
        run.tests = self.slots.into_iter().map(Slot::into_report).collect();
        run.verdict = run.gravest();
        run.ending = ending?;
        // Past the end of a complete run there may be numbers that no test asked for.
        let place = self.reader.place();
        if place.repeats >= STUCK
            && (run.ending != Ending::Complete || run.numbers == place.position)
        {
            run.verdict = Verdict::Fail;
            run.notes.push(format!("the last {} numbers are all the same", place.repeats));
        }
        let harvest = |tallies| Harvest {
            resolution: self.resolution,
            opening: place.opening.clone(),
            tallies,
        };
        Ok(tallies.transpose()?.map(harvest))
    }
}
