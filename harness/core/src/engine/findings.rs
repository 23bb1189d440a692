//! From the state of a run's tests to what the run has found.

use anyhow::Result;
use rayon::prelude::*;
use rngprobe_base::values::distribution::Distribution;
use rngprobe_base::values::resolution::Resolution;
use rngprobe_battery::Relation;

use super::event_watch::EventWatch;
use super::outcome::ReplicaTallies;
use super::plan::Plan;
use super::read_state::ReadState;
use super::running_test::{RunningTest, start_tests};
use crate::results::score::score;
use crate::results::{Repetition, Run, Verdict};

/// The tests of a run, and what is counted beside them.
pub(super) struct Findings<'a> {
    pub plan: &'a Plan,
    pub resolution: Resolution,
    pub running_tests: Vec<RunningTest>,
    pub events: EventWatch,
}

/// Returns the rule that a simulation would notice soonest, among those that the tests have found.
fn strongest_rule(running_tests: &[RunningTest]) -> Option<&Relation> {
    let rules = running_tests.iter().filter_map(RunningTest::rule);
    rules.min_by(|a, b| a.log10_samples.total_cmp(&b.log10_samples))
}

impl<'a> Findings<'a> {
    pub(super) fn start(plan: &'a Plan, resolution: Resolution) -> Result<Self> {
        let running_tests = start_tests(plan, resolution, rayon::current_num_threads())?;
        Ok(Self { plan, resolution, running_tests, events: EventWatch::default() })
    }

    /// Returns about how far the stream must be read for all the tests, or `u64::MAX` if there is
    /// no limit.
    pub(super) fn wanted_until(&mut self) -> u64 {
        self.running_tests.iter_mut().map(RunningTest::wanted_until).max().unwrap_or(0)
    }

    /// Returns how many numbers were tested. What was read ahead for a test that then finished does
    /// not count.
    fn numbers(&mut self, place: &ReadState) -> u64 {
        place.position.min(self.wanted_until())
    }

    /// Returns how many tests the p-values are corrected for.
    pub(super) fn test_count(&self) -> usize {
        self.running_tests.len() + self.plan.other_tests
    }

    /// Returns the score of `run`, which has these tests.
    pub(super) fn score(&self, run: &Run) -> Option<f64> {
        score(run, self.running_tests.iter().filter_map(RunningTest::crossing))
    }

    /// Judges every test on what it has seen so far.
    pub(super) fn look(&mut self, place: &ReadState) {
        let tests = self.test_count();
        let numbers = self.numbers(place);
        self.running_tests.par_iter_mut().for_each(|test| test.look(numbers, tests));
    }

    /// Has the event of the strongest rule counted from `position` on, unless it already is.
    pub(super) fn follow_rule(&mut self, position: u64) {
        self.events.look(strongest_rule(&self.running_tests), position);
    }

    /// Says whether long stretches of a perfect source can be equal.
    pub(super) fn repeats_by_chance(&self) -> bool {
        self.resolution.distribution().is_some_and(Distribution::repeats_by_chance)
    }

    /// Returns the repetition among the tested numbers, if there is one and the plan counts it.
    pub(super) fn repetition(&mut self, place: &ReadState) -> Option<Repetition> {
        if !self.plan.finds_repetition || self.repeats_by_chance() {
            return None;
        }
        place.repetition.within(self.numbers(place))
    }

    /// Writes into `run` what the tests had found at the latest look.
    pub(super) fn fill_in(&mut self, run: &mut Run, place: &ReadState) {
        run.bits = Some(libm::log2(self.resolution.levels() as f64));
        run.width = Some(self.resolution.bits().width);
        run.distribution = self.resolution.distribution().map(Distribution::in_brief);
        run.numbers = self.numbers(place);
        run.repetition = self.repetition(place);
        run.event = self.events.event(strongest_rule(&self.running_tests));
        run.tests = self.running_tests.iter().map(RunningTest::report).collect();
        run.verdict = if run.repetition.is_some() { Verdict::Fail } else { run.worst_verdict() };
        run.score = self.score(run);
    }

    /// Returns the tallies to merge, or None if the run is not a replica.
    pub(super) fn tallies(&mut self, place: &ReadState) -> Result<Option<ReplicaTallies>> {
        if self.plan.replicas.is_none() {
            return Ok(None);
        }
        let tallies = self.running_tests.iter_mut().map(RunningTest::tallies);
        Ok(Some(ReplicaTallies {
            resolution: self.resolution,
            opening: place.opening.clone(),
            tallies: tallies.collect::<Result<_>>()?,
        }))
    }
}
