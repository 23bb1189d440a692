//! The loop of one run: it reads on, judges the tests each time the length doubles, and stops.

use std::time::Instant;

use anyhow::{Context as _, Result};
use rayon::prelude::*;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::os::interrupt;
use rngprobe_sources::{Doubt, Stream};

use super::findings::Findings;
use super::outcome::ReplicaTallies;
use super::pipeline::{Extras, Pipeline};
use super::plan::Plan;
use super::progress::{OnLook, OnProgress, Progress};
use super::read_state::ReadState;
use super::reader::Halt;
use super::running_test::RunningTest;
use super::snapshot::{Snapshot, SnapshotStore};
use crate::results::score::FIRST_LOOK;
use crate::results::{Ending, Misreading, Run, Verdict};

/// This many equal words in a row, which has a chance below 2^-4000, mean that the stream is stuck.
const STUCK: u64 = 1 << 12;

/// How long a stuck stream may run in the hope that a test will put a figure on it.
const LONGEST_STUCK: u64 = 1 << 20;

/// A run that is to stop at a failure goes on while a search may still name a better linear rule: to
/// so many times the length at which one showed, but no further than this.
const SEARCH_FACTOR: u64 = 8;
const LONGEST_SEARCH: u64 = 1 << 19;

/// Returns the ending of a run whose deadline has passed, which a signal may have brought forward.
pub(super) fn out_of_time() -> Ending {
    if interrupt::has_come() { Ending::Interrupted } else { Ending::Time }
}

/// Returns how far to read from `position` in one go, when the tests want about `total` numbers.
///
/// The total may be an estimate, so the last of it is approached in steps. Nothing is read past a
/// look either, so a run that stops there has read nothing in vain.
fn next_stop(position: u64, total: u64) -> u64 {
    let next_power = (position + 1).checked_next_power_of_two().unwrap_or(u64::MAX);
    let next_look = next_power.max(FIRST_LOOK);
    let held_back = ((total - position) / 8).saturating_sub(1 << 16);
    next_look.min(total - held_back)
}

/// One run under way: the pipeline that reads its stream, and the tests that it feeds.
pub(super) struct Runner<'a> {
    pipeline: Pipeline<'a>,
    findings: Findings<'a>,
    snapshots: Option<&'a dyn SnapshotStore>,
    deadline: Deadline,
    /// The position of the latest look.
    looked_at: u64,
    began: Instant,
    /// The seconds that the run had taken before it was resumed.
    earlier_seconds: f64,
}

impl<'a> Runner<'a> {
    /// Starts the plan's tests on `stream`, from the earlier snapshot if `snapshots` has one.
    pub(super) fn new(
        stream: &'a mut dyn Stream,
        plan: &'a Plan,
        deadline: Deadline,
        snapshots: Option<&'a dyn SnapshotStore>,
        extras: Extras<'a>,
    ) -> Result<Self> {
        let began = Instant::now();
        // A run that read nothing may not have seen enough to know the resolution.
        let earlier = snapshots.and_then(SnapshotStore::earlier);
        let earlier = earlier.filter(|(snapshot, _)| snapshot.position() > 0);
        if let Some((snapshot, _)) = &earlier {
            stream.keep_to(snapshot.resolution);
        }
        let mut findings = Findings::start(plan, stream.resolution())?;
        let mut place = ReadState::default();
        let mut looked_at = 0;
        let mut earlier_seconds = 0.0;
        if let Some((snapshot, input_goes_on)) = earlier {
            if !input_goes_on {
                snapshot.catch_up(stream, extras.is_plugin).with_context(|| {
                    format!("cannot pass over the {} numbers already tested", snapshot.position())
                })?;
            }
            looked_at = snapshot.looked_at;
            earlier_seconds = snapshot.seconds;
            place = snapshot.restore(&mut findings)?;
        }
        deadline.start_clock();
        let pipeline = Pipeline::new(stream, place, deadline, extras);
        Ok(Self { pipeline, findings, snapshots, deadline, looked_at, began, earlier_seconds })
    }

    /// Does the tests' deferred work that is due at `position`, and says whether there was time for
    /// it all.
    fn do_deferred(&mut self, position: u64) -> bool {
        let tests = self.findings.running_tests.par_iter_mut();
        tests.all(|test| test.do_deferred(position, self.deadline))
    }

    /// Does all the deferred work that is left at the end, and says whether there was time for it.
    fn finish_deferred(&mut self, position: u64) -> bool {
        let tests = self.findings.test_count();
        let running = self.findings.running_tests.par_iter_mut();
        running.all(|test| test.finish_deferred(position, tests, self.deadline))
    }

    /// Gives the store a snapshot, if there is a store and it wants any.
    fn take_snapshot(&mut self) -> Result<()> {
        let Some(snapshots) = self.snapshots else { return Ok(()) };
        if snapshots.due().is_none() {
            return Ok(());
        }
        let states = self.findings.running_tests.par_iter_mut().map(RunningTest::state);
        let running_tests = states.collect::<Result<_>>()?;
        let place = self.pipeline.place.clone();
        let source = self.pipeline.reader.save_at(place.position)?.map(Into::into);
        snapshots.keep(Snapshot {
            place,
            resolution: self.findings.resolution,
            source,
            running_tests,
            seconds: self.earlier_seconds + self.began.elapsed().as_secs_f64(),
            looked_at: self.looked_at,
            events: self.findings.events.clone(),
            doubt: self.doubt(),
        });
        Ok(())
    }

    /// Returns a likelier cause of the run's failure than the generator, if it has failed and there
    /// is one.
    fn doubt(&mut self) -> Option<Doubt> {
        let has_failed = self.findings.running_tests.iter().any(RunningTest::has_failed)
            || self.findings.repetition(&self.pipeline.place).is_some();
        if has_failed { self.pipeline.reader.stream.doubt() } else { None }
    }

    /// Ends a run that is out of time. It is saved before the last look, which an unbroken run
    /// would not have taken here.
    fn stop_for_time(&mut self) -> Result<Ending> {
        self.take_snapshot()?;
        Ok(out_of_time())
    }

    /// Takes the look that is due at `position`, and says whether the run ends there.
    fn scheduled_look(&mut self, position: u64) -> Result<Option<Ending>> {
        if !self.do_deferred(position) {
            return Ok(Some(self.stop_for_time()?));
        }
        let place = &self.pipeline.place;
        let findings = &mut self.findings;
        findings.look(place);
        findings.follow_rule(position);
        self.looked_at = position;
        let has_failed = findings.running_tests.iter().any(RunningTest::has_failed);
        let most_repeats = if has_failed { STUCK } else { LONGEST_STUCK };
        if place.repeats >= most_repeats && !findings.repeats_by_chance() {
            return Ok(Some(Ending::Constant));
        }
        let showed_at =
            findings.running_tests.iter().filter_map(RunningTest::showed_linear_rule_at).min();
        let is_searching = showed_at
            .is_some_and(|at| position < at.saturating_mul(SEARCH_FACTOR).min(LONGEST_SEARCH))
            && findings.running_tests.iter().any(RunningTest::is_searching);
        let is_settled = (has_failed && !is_searching) || findings.repetition(place).is_some();
        if is_settled && findings.plan.fail_fast {
            return Ok(Some(Ending::FirstFailure));
        }
        let bytes = position / 8 * u64::from(findings.resolution.bits().width.max(1));
        let is_far_enough = findings.plan.breaks_off_at.is_some_and(|least| bytes >= least);
        if is_far_enough && position < findings.wanted_until() {
            return Ok(Some(if has_failed { Ending::FirstFailure } else { Ending::Time }));
        }
        Ok(None)
    }

    /// Returns the unfinished run as of the latest look. `blank` is the run before it had found
    /// anything.
    fn so_far(&mut self, blank: &Run) -> Run {
        let mut run = Run { ending: Ending::Unfinished, ..blank.clone() };
        self.fill_in(&mut run);
        run.seconds += self.began.elapsed().as_secs_f64();
        run
    }

    /// Reads and looks in turn until the run ends, and returns how it ended.
    fn drive(&mut self, on_progress: OnProgress, on_look: OnLook, blank: &Run) -> Result<Ending> {
        let mut halt = None;
        loop {
            let total = self.findings.wanted_until();
            let position = self.pipeline.place.position;
            if position >= FIRST_LOOK && position.is_power_of_two() && position > self.looked_at {
                if let Some(ending) = self.scheduled_look(position)? {
                    return Ok(ending);
                }
                if let Some(on_look) = on_look
                    && position < total
                {
                    on_look(self.so_far(blank));
                }
            }
            if total <= position {
                let is_done = self.finish_deferred(position);
                return if is_done { Ok(Ending::Complete) } else { self.stop_for_time() };
            }
            match halt.take() {
                // The signal may have reached the source too, and have ended or broken it.
                Some(Halt::Ended | Halt::Broken(_)) if interrupt::has_come() => {
                    return self.stop_for_time();
                }
                Some(Halt::Ended) => {
                    self.take_snapshot()?;
                    let is_done = self.finish_deferred(position);
                    return Ok(if is_done { Ending::InputEnded } else { out_of_time() });
                }
                Some(Halt::OutOfTime) => return self.stop_for_time(),
                Some(Halt::Broken(error)) => return Err(error),
                Some(Halt::Paused) => self.take_snapshot()?,
                None => {}
            }
            let known_total = if total == u64::MAX { None } else { Some(total) };
            let on_block = |numbers| on_progress(Progress { numbers, total: known_total });
            let pause = self.snapshots.and_then(SnapshotStore::due);
            let end = next_stop(position, total);
            halt = self.pipeline.advance(&mut self.findings, end, pause, &on_block);
        }
    }

    fn fill_in(&mut self, run: &mut Run) {
        let remarks = self.pipeline.reader.stream.remarks().clone();
        run.reading = remarks.get().reading.clone();
        run.notes = remarks.all_notes();
        run.seconds = self.earlier_seconds;
        run.first_outputs = self.pipeline.reader.stream.first_outputs().to_vec();
        run.source_ns = self.pipeline.reader.source_ns();
        self.findings.fill_in(run, &self.pipeline.place);
        run.doubt = self.doubt().map(Misreading::from);
    }

    /// Fills in `run`, with what there is so far if the source breaks. A replica gives its tallies.
    pub(super) fn run(
        mut self,
        on_progress: OnProgress,
        on_look: OnLook,
        run: &mut Run,
    ) -> Result<Option<ReplicaTallies>> {
        let ending = self.drive(on_progress, on_look, run);
        self.findings.look(&self.pipeline.place);
        self.fill_in(run);
        run.ending = ending?;
        let place = &self.pipeline.place;
        // Past the end of a complete run there may be numbers that no test asked for.
        let were_latest_wanted = run.ending != Ending::Complete || run.numbers == place.position;
        if place.repeats >= STUCK && were_latest_wanted {
            run.verdict = Verdict::Fail;
            run.score = self.findings.score(run);
            // Values that were misread may all have been taken for the same number.
            if run.doubt.is_none() {
                run.notes.push(format!("the last {} numbers are all the same", place.repeats));
            }
        }
        self.findings.tallies(place)
    }
}
