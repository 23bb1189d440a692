//! The loop of one run: it reads on, judges the tests each time the length doubles, and stops.

use std::time::Instant;

use anyhow::{Context as _, Result, ensure};
use rayon::prelude::*;

use super::outcome::ReplicaTallies;
use super::pipeline::Pipeline;
use super::plan::Plan;
use super::progress::{OnProgress, Progress};
use super::reader::{Halt, ReadState, Reader};
use super::running_test::{RunningTest, start_tests};
use super::snapshot::{Snapshot, SnapshotStore};
use crate::os::clock::Deadline;
use crate::os::interrupt;
use crate::results::{Ending, Repetition, Run, Verdict};
use crate::source::Stream;
use crate::values::resolution::Resolution;

const FIRST_LOOK: u64 = 1 << 12;

/// This many equal words in a row, which has a chance below 2^-4000, mean that the stream is stuck.
const STUCK: u64 = 1 << 12;

/// How long a stuck stream may run in the hope that a test will put a figure on it.
const LONGEST_STUCK: u64 = 1 << 20;

/// Why a deadline has passed.
pub fn out_of_time() -> Ending {
    if interrupt::has_come() { Ending::Interrupted } else { Ending::Time }
}

pub struct Runner<'a> {
    plan: &'a Plan,
    reader: Reader<'a>,
    resolution: Resolution,
    running_tests: Vec<RunningTest>,
    snapshots: Option<&'a dyn SnapshotStore>,
    deadline: Deadline,
    /// The position of the latest look.
    looked_at: u64,
    began: Instant,
    /// Spent before it was resumed.
    earlier_seconds: f64,
}

impl<'a> Runner<'a> {
    pub fn new(
        stream: &'a mut dyn Stream,
        plan: &'a Plan,
        deadline: Deadline,
        snapshots: Option<&'a dyn SnapshotStore>,
    ) -> Result<Self> {
        let began = Instant::now();
        // One that read nothing may not have seen enough to know the resolution.
        let earlier =
            snapshots.and_then(SnapshotStore::earlier).filter(|(saved, _)| saved.position() > 0);
        earlier.iter().for_each(|(saved, _)| stream.keep_to(saved.resolution));
        let resolution = stream.resolution();
        let mut running_tests = start_tests(plan, resolution, rayon::current_num_threads())?;
        let (mut place, mut looked_at, mut earlier_seconds): (ReadState, _, _) = Default::default();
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
            ensure!(
                snapshot.running_tests.len() == running_tests.len(),
                "the saved run has other tests"
            );
            running_tests
                .iter_mut()
                .zip(snapshot.running_tests)
                .try_for_each(|(test, state)| test.restore(state))?;
            (place, looked_at, earlier_seconds) =
                (snapshot.place, snapshot.looked_at, snapshot.seconds);
            place.repetition = place.repetition.restored();
        }
        Ok(Self {
            plan,
            reader: Reader::new(stream, place, deadline),
            resolution,
            running_tests,
            snapshots,
            deadline,
            looked_at,
            began,
            earlier_seconds,
        })
    }

    fn wanted_until(&mut self) -> u64 {
        self.running_tests.iter_mut().map(RunningTest::wanted_until).max().unwrap_or(0)
    }

    /// What was read ahead for a test that then finished does not count.
    fn numbers(&mut self) -> u64 {
        self.reader.position().min(self.wanted_until())
    }

    fn look(&mut self) {
        let (numbers, tests) = (self.numbers(), self.running_tests.len() + self.plan.other_tests);
        self.running_tests.par_iter_mut().for_each(|test| test.look(numbers, tests));
    }

    /// False if the time ran out first.
    fn do_deferred(&mut self, position: u64) -> bool {
        self.running_tests.par_iter_mut().all(|test| test.do_deferred(position, self.deadline))
    }

    fn take_snapshot(&mut self) -> Result<()> {
        let Some(snapshots) = self.snapshots.filter(|snapshots| snapshots.due().is_some()) else {
            return Ok(());
        };
        let running_tests =
            self.running_tests.par_iter_mut().map(RunningTest::state).collect::<Result<_>>()?;
        let (place, source) =
            (self.reader.place().clone(), self.reader.stream().save()?.map(Into::into));
        let seconds = self.earlier_seconds + self.began.elapsed().as_secs_f64();
        let (resolution, looked_at) = (self.resolution, self.looked_at);
        snapshots.keep(Snapshot { place, resolution, source, running_tests, seconds, looked_at });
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
        let (place, failed) =
            (self.reader.place(), self.running_tests.iter().any(RunningTest::has_failed));
        if place.repeats >= if failed { STUCK } else { LONGEST_STUCK } {
            return Ok(Some(Ending::Constant));
        }
        let failed = failed || self.repetition().is_some();
        Ok((failed && self.plan.fail_fast).then_some(Ending::FirstFailure))
    }

    fn repetition(&mut self) -> Option<Repetition> {
        let numbers = self.numbers();
        self.reader.place().repetition.within(numbers).filter(|_| self.plan.finds_repetition)
    }

    fn drive(&mut self, on_progress: OnProgress) -> Result<Ending> {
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
            let on_block = |numbers| {
                on_progress(Progress { numbers, total: (total < u64::MAX).then_some(total) })
            };
            self.reader.pause_at(self.snapshots.and_then(SnapshotStore::due));
            let end = next_look.min(position + stride);
            pipeline.advance(&mut self.reader, &mut self.running_tests, end, &on_block);
        }
    }

    /// Fills in `run`, with what there is so far if the source breaks. A replica gives its tallies.
    pub fn run(mut self, on_progress: OnProgress, run: &mut Run) -> Result<Option<ReplicaTallies>> {
        let ending = self.drive(on_progress);
        self.look();

        let remarks = self.reader.stream().remarks().clone();
        run.bits = Some(libm::log2(self.resolution.levels() as f64));
        run.reading = remarks.get().reading.clone();
        run.notes = remarks.get().notes.clone();
        (run.seconds, run.source_ns) = (self.earlier_seconds, self.reader.source_ns());
        (run.numbers, run.repetition) = (self.numbers(), self.repetition());
        let tallies = self.plan.replicas.map(|_| {
            self.running_tests.iter_mut().map(RunningTest::tallies).collect::<Result<_>>()
        });
        run.tests = self.running_tests.into_iter().map(RunningTest::into_report).collect();
        run.verdict = if run.repetition.is_some() { Verdict::Fail } else { run.worst_verdict() };
        run.ending = ending?;
        // Past the end of a complete run there may be numbers that no test asked for.
        let place = self.reader.place();
        if place.repeats >= STUCK
            && (run.ending != Ending::Complete || run.numbers == place.position)
        {
            run.verdict = Verdict::Fail;
            run.notes.push(format!("the last {} numbers are all the same", place.repeats));
        }
        let replica = |tallies| ReplicaTallies {
            resolution: self.resolution,
            opening: place.opening.clone(),
            tallies,
        };
        Ok(tallies.transpose()?.map(replica))
    }
}
