//! The course of one run: reading on, looking at the tests each time the length doubles, and stopping.

use std::time::Instant;

use anyhow::{Context as _, Result, ensure};
use rayon::prelude::*;

use super::pipeline::Pipeline;
use super::reader::{Halt, Place, Reader};
use super::slot::Slot;
use super::snapshot::{Keeper, Snapshot};
use super::{Harvest, Plan, Progress, Watcher, slots};
use crate::os::clock::Deadline;
use crate::os::interrupt;
use crate::report::{Ending, Repetition, Run, Verdict};
use crate::resolution::Resolution;
use crate::source::Stream;

const FIRST_LOOK: u64 = 1 << 12;

/// This many equal words in a row, which has a chance below 2^-4000, mean that the stream is stuck.
const STUCK: u64 = 1 << 12;

/// How long a stuck stream may run in the hope that a test will put a figure on it.
const PATIENCE: u64 = 1 << 20;

/// Why a deadline has passed.
pub fn out_of_time() -> Ending {
    if interrupt::has_come() { Ending::Interrupted } else { Ending::Time }
}

pub struct Course<'a> {
    plan: &'a Plan,
    reader: Reader<'a>,
    resolution: Resolution,
    slots: Vec<Slot>,
    keeper: Option<&'a dyn Keeper>,
    deadline: Deadline,
    /// The position of the latest look.
    looked_at: u64,
    began: Instant,
    /// Spent before it was resumed.
    earlier_seconds: f64,
}

impl<'a> Course<'a> {
    pub fn new(
        stream: &'a mut dyn Stream,
        plan: &'a Plan,
        deadline: Deadline,
        keeper: Option<&'a dyn Keeper>,
    ) -> Result<Self> {
        let began = Instant::now();
        // One that read nothing may not have seen enough to know the resolution.
        let earlier = keeper.and_then(Keeper::earlier).filter(|(saved, _)| saved.position() > 0);
        earlier.iter().for_each(|(saved, _)| stream.keep_to(saved.resolution));
        let resolution = stream.resolution();
        let mut slots = slots(plan, resolution, rayon::current_num_threads())?;
        let (mut place, mut looked_at, mut earlier_seconds): (Place, _, _) = Default::default();
        if let Some((snapshot, is_fresh)) = earlier {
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
            (place, looked_at, earlier_seconds) =
                (snapshot.place, snapshot.looked_at, snapshot.seconds);
            place.repetition = place.repetition.restored();
        }
        Ok(Self {
            plan,
            reader: Reader::new(stream, place, deadline),
            resolution,
            slots,
            keeper,
            deadline,
            looked_at,
            began,
            earlier_seconds,
        })
    }

    fn wanted_until(&mut self) -> u64 {
        self.slots.iter_mut().map(Slot::wanted_until).max().unwrap_or(0)
    }

    /// What was read ahead for a test that then finished does not count.
    fn numbers(&mut self) -> u64 {
        self.reader.position().min(self.wanted_until())
    }

    fn look(&mut self) {
        let (numbers, tests) = (self.numbers(), self.slots.len() + self.plan.other_tests);
        self.slots.par_iter_mut().for_each(|slot| slot.look(numbers, tests));
    }

    /// False if the time ran out first.
    fn do_deferred(&mut self, position: u64) -> bool {
        self.slots.par_iter_mut().all(|slot| slot.do_deferred(position, self.deadline))
    }

    fn take_snapshot(&mut self) -> Result<()> {
        let Some(keeper) = self.keeper.filter(|keeper| keeper.due().is_some()) else {
            return Ok(());
        };
        let slots = self.slots.par_iter_mut().map(Slot::state).collect::<Result<_>>()?;
        let (place, source) =
            (self.reader.place().clone(), self.reader.stream().save()?.map(Into::into));
        let seconds = self.earlier_seconds + self.began.elapsed().as_secs_f64();
        let (resolution, looked_at) = (self.resolution, self.looked_at);
        keeper.keep(Snapshot { place, resolution, source, slots, seconds, looked_at });
        Ok(())
    }

    /// Saves before the last look, which an unbroken run would not have taken here.
    fn stop_for_time(&mut self) -> Result<Ending> {
        self.take_snapshot()?;
        Ok(out_of_time())
    }

    /// Takes the look that is due at `position`, and says whether the run ends there.
    fn scheduled_look(&mut self, position: u64) -> Result<Option<Ending>> {
        if !self.do_deferred(position) {
            return self.stop_for_time().map(Some);
        }
        self.look();
        self.looked_at = position;
        let (place, failed) = (self.reader.place(), self.slots.iter().any(Slot::has_failed));
        if place.repeats >= if failed { STUCK } else { PATIENCE } {
            return Ok(Some(Ending::Constant));
        }
        let failed = failed || self.repetition().is_some();
        Ok((failed && self.plan.fail_fast).then_some(Ending::FirstFailure))
    }

    fn repetition(&mut self) -> Option<Repetition> {
        let numbers = self.numbers();
        self.reader.place().repetition.within(numbers).filter(|_| self.plan.finds_repetition)
    }

    fn drive(&mut self, watcher: Watcher) -> Result<Ending> {
        let mut pipeline = Pipeline::new();
        loop {
            let (total, position) = (self.wanted_until(), self.reader.position());
            if position >= FIRST_LOOK
                && position.is_power_of_two()
                && position > self.looked_at
                && let Some(ending) = self.scheduled_look(position)?
            {
                return Ok(ending);
            }
            if total <= position {
                let is_done = self.do_deferred(u64::MAX);
                return if is_done { Ok(Ending::Complete) } else { self.stop_for_time() };
            }
            match self.reader.take_halt() {
                // Ctrl-C reaches the producer of a pipe too.
                Some(Halt::Ended) if !interrupt::has_come() => {
                    self.take_snapshot()?;
                    let is_done = self.do_deferred(u64::MAX);
                    return Ok(if is_done { Ending::InputEnded } else { out_of_time() });
                }
                Some(Halt::Ended | Halt::OutOfTime) => return self.stop_for_time(),
                Some(Halt::Broken(error)) => return Err(error),
                Some(Halt::Paused) => self.take_snapshot()?,
                None => {}
            }
            let next_look =
                (position + 1).checked_next_power_of_two().unwrap_or(u64::MAX).max(FIRST_LOOK);
            // The total may be an estimate, so the last of it is approached in steps. Nothing is read
            // past a look either, and a run that stops there has read nothing in vain.
            let stride = (total - position) - ((total - position) / 8).saturating_sub(1 << 16);
            let on_block =
                |numbers| watcher(Progress { numbers, total: (total < u64::MAX).then_some(total) });
            self.reader.pause_at(self.keeper.and_then(Keeper::due));
            let end = next_look.min(position + stride);
            pipeline.advance(&mut self.reader, &mut self.slots, end, &on_block);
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
        (run.numbers, run.repetition) = (self.numbers(), self.repetition());
        let tallies = self
            .plan
            .replicas
            .map(|_| self.slots.iter_mut().map(Slot::tallies).collect::<Result<_>>());
        run.tests = self.slots.into_iter().map(Slot::into_report).collect();
        run.verdict = if run.repetition.is_some() { Verdict::Fail } else { run.gravest() };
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
