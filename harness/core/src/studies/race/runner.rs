//! Does the rounds of a race within its budget.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::os::interrupt;
use rngprobe_base::text::numbers::size;

use super::rounds::{Goal, Round, Standing, another_seed, longer};
use crate::engine::{OnProgress, Outcome, Plan, Progress, not_begun};
use crate::jobs::{Drafts, Entry, Listener, OpenJob, Scheduler, Task, TestList, Unit, time_alone};
use crate::results::ranking::Ranking;
use crate::results::repeat::Repeat;
use crate::results::{Layout, Report, Run, Verdict};

/// Each thread does so many runs between one check of the time and the next.
const RUNS_IN_A_BATCH: usize = 12;

/// A source tells most when it fails, and that costs the same whenever it has its turn. So if there is
/// too little time for all to get far, each run may take this part of it, as long as runs do fail.
const PART_FOR_A_RUN: u32 = 32;

/// A source that has not failed is not ranked if others failed more than so many doublings later.
const TOO_FAR_BEHIND: f64 = 2.0;

/// What is kept back for timing each source alone.
const TIME_FOR_SPEED: Duration = Duration::from_millis(6);

/// What is kept back for the last look of the last runs, and for the report.
const TIME_TO_FINISH: Duration = Duration::from_millis(500);

/// A run with less time than this would be stopped before its first look.
const LEAST_TIME: Duration = Duration::from_millis(50);

struct Race<'a> {
    open: &'a OpenJob<'a>,
    plan: Plan,
    listener: &'a dyn Listener,
    drafts: Drafts<'a>,
    standings: BTreeMap<Unit, Standing>,
    /// How many runs go side by side.
    at_once: usize,
    /// When the testing ends.
    deadline: Deadline,
    /// How many numbers all the runs so far have read.
    numbers: u64,
}

/// Drops what a thousand runs could not all keep: the tests that passed before another failed, and
/// the curves of the rest that passed.
fn make_small(run: &mut Run) {
    if run.verdict == Verdict::Fail {
        run.tests.retain(|test| test.verdict > Verdict::Pass);
    }
    for test in run.tests.iter_mut().filter(|test| test.verdict <= Verdict::Pass) {
        test.finding.curves.clear();
    }
}

impl Race<'_> {
    fn seed_of(&self, (source, later): Unit) -> u64 {
        self.open.sources[source].seed_or(self.plan.seed).wrapping_add(later)
    }

    fn left(&self) -> Duration {
        self.deadline.left().unwrap_or(Duration::MAX)
    }

    fn note(&mut self, unit: Unit, run: Run) {
        self.standings.insert(unit, Standing::of(&run));
        self.drafts.note(unit.0, unit.1, run);
    }

    /// The report so far, in which those are marked that the time did not reach.
    fn report(&self) -> Report {
        let mut report = self.drafts.report();
        let best = report.runs.iter().filter_map(|run| run.score).fold(0.0, f64::max);
        for run in report.runs.iter_mut().filter(|run| Standing::of(run).can_go_on) {
            run.is_left_behind = Repeat::of(run).level() + TOO_FAR_BEHIND < best;
        }
        report
    }

    /// While several sources stand, they go on. Once at most one does, close rivals get more seeds.
    fn next_round(&self) -> Option<Round> {
        let longer = longer(&self.standings, self.left().as_secs_f64() * self.at_once as f64);
        let standing = self.standings.iter().filter(|(_, own)| own.can_go_on);
        let mut sources: Vec<usize> = standing.map(|(&(source, _), _)| source).collect();
        sources.dedup();
        if longer.is_some() && sources.len() > 1 {
            return longer;
        }
        let report = self.report();
        let ranking = Ranking::of(&report.runs.iter().collect::<Vec<_>>(), &[]);
        another_seed(&ranking, |source| self.open.sources[source].takes("{seed}")).or(longer)
    }

    /// Runs each of these units for that `time` at most. Gives the verdicts of the runs that were kept.
    fn run_batch(
        &mut self,
        batch: &[Unit],
        goal: Goal,
        time: Duration,
        on_progress: OnProgress,
    ) -> Result<Vec<Verdict>> {
        let breaks_off_at = match goal {
            Goal::Length(bytes) | Goal::Seed(bytes) => Some(bytes),
            Goal::Time => None,
        };
        let mut tasks = Vec::new();
        for &unit in batch {
            let plan = Plan {
                seed: self.seed_of(unit),
                breaks_off_at,
                time: Some(time),
                ..self.plan.clone()
            };
            tasks.push(Task { number: tasks.len(), source: &self.open.sources[unit.0], plan });
        }
        let before = self.numbers;
        let in_all =
            |own: Progress| on_progress(Progress { numbers: before + own.numbers, total: None });
        let runs = Scheduler::of(self.open.scheduler.threads).perform(&tasks, &in_all, None)?;
        let mut kept = Vec::new();
        for (&unit, run) in batch.iter().zip(runs) {
            self.numbers += run.numbers;
            let verdict = run.verdict;
            if self.keep_if_further(unit, run, breaks_off_at.unwrap_or(0)) {
                kept.push(verdict);
            }
        }
        self.drafts.save();
        Ok(kept)
    }

    /// Does a round, and says whether any run of it has added something.
    fn run(&mut self, round: &Round, on_progress: OnProgress) -> Result<bool> {
        let generous = self.left() / PART_FOR_A_RUN * self.at_once as u32;
        let mut waiting = &round.units[..];
        let mut verdicts = Vec::new();
        while !waiting.is_empty() && !interrupt::has_come() && self.left() >= LEAST_TIME {
            let left = self.left();
            let fair = left / waiting.len().div_ceil(self.at_once) as u32;
            let do_runs_fail = verdicts.is_empty() || verdicts.contains(&Verdict::Fail);
            let time = match round.goal {
                Goal::Length(_) => fair,
                Goal::Time if !do_runs_fail => fair,
                // A new seed too tells something only if it is run to its end.
                Goal::Time | Goal::Seed(_) => fair.max(generous).min(left),
            };
            let time = time.max(LEAST_TIME);
            let most_turns = if verdicts.is_empty() && time > fair { 2 } else { RUNS_IN_A_BATCH };
            let turns = (left.div_duration_f64(time) as usize).clamp(1, most_turns);
            let (batch, later) = waiting.split_at(waiting.len().min(turns * self.at_once));
            verdicts.extend(self.run_batch(batch, round.goal, time, on_progress)?);
            waiting = later;
        }
        Ok(!verdicts.is_empty())
    }

    /// Keeps a run in place of the earlier one, and says so, unless it was cut too short for that. A
    /// new seed was to go to so many `bytes`.
    fn keep_if_further(&mut self, unit: Unit, mut run: Run, bytes: u64) -> bool {
        let new = Standing::of(&run);
        let least = match self.standings.get(&unit) {
            Some(earlier) => earlier.bytes + 1,
            None => bytes / 4,
        };
        if new.can_go_on && new.bytes < least {
            if let Some(earlier) = self.standings.get_mut(&unit) {
                earlier.seconds = earlier.seconds.max(new.seconds);
            }
            return false;
        }
        make_small(&mut run);
        let outcome = Outcome { run: run.clone(), replica: None };
        self.open.scheduler.journal.enter(unit, Entry::Done(Box::new(outcome)));
        self.note(unit, run);
        true
    }

    fn run_all(&mut self, budget: Option<Duration>) -> Result<()> {
        let began = Instant::now();
        let label = format!("a race of {} sources", self.open.sources.len());
        let on_progress = self.listener.progress(&label, budget);
        while let Some(round) = self.next_round() {
            let (runs, seconds) = (round.units.len(), began.elapsed().as_secs_f64());
            if seconds >= 1.0 && self.left() >= LEAST_TIME {
                let news = match round.goal {
                    Goal::Length(bytes) => format!("{runs} still standing, on to {}", size(bytes)),
                    Goal::Time => format!("{runs} still standing, as far as the time allows"),
                    Goal::Seed(_) => format!("another seed for {runs} of the best"),
                };
                self.listener.progress_line(&format!("race, {seconds:.0} s: {news}"));
            }
            if !self.run(&round, &on_progress)? {
                break;
            }
        }
        Ok(())
    }
}

/// Races the sources of a job for its time, from what its journal has.
pub(crate) fn race(open: &OpenJob, tests: &TestList, listener: &dyn Listener) -> Result<Report> {
    let (sources, choice) = (open.sources, &open.job.choice);
    let end = Deadline::after(tests.time);
    let kept_back = TIME_FOR_SPEED * sources.len() as u32 + TIME_TO_FINISH;
    let plan = tests.plan(open.job.seed, open.kernels)?;
    // A plugin that cannot be forked is served by one process at a time.
    let is_in_turn = sources.iter().any(|source| source.is_plugin() && !source.is_forked());
    let mut race = Race {
        open,
        plan: Plan { fail_fast: true, tries_leading_bits: false, ..plan },
        listener,
        drafts: Drafts::new(Layout::Comparison, choice, Some(listener)),
        standings: BTreeMap::new(),
        at_once: if is_in_turn { 1 } else { open.scheduler.threads },
        deadline: Deadline::after(tests.time.map(|time| time - kept_back.min(time / 10))),
        numbers: 0,
    };
    for (number, source) in sources.iter().enumerate() {
        for unit in (0..choice.seeds()).map(|later| (number, later)) {
            let mut blank = not_begun(source, race.seed_of(unit));
            blank.notes.push("the budget was spent before its turn".to_owned());
            race.note(unit, blank);
        }
    }
    for (unit, outcome) in open.scheduler.journal.all_done() {
        if unit.0 < sources.len() {
            race.note(unit, outcome.run);
        }
    }
    if open.scheduler.is_done {
        return Ok(race.report());
    }
    race.run_all(tests.time)?;
    let mut report = race.report();
    let ranking = Ranking::of(&report.runs.iter().collect::<Vec<_>>(), &[]);
    let best_first: Vec<usize> = ranking.candidates.iter().map(|own| own.index).collect();
    for (place, index) in best_first.into_iter().enumerate() {
        let run = &mut report.runs[index];
        if interrupt::has_come() || (end.has_passed() && place >= RUNS_IN_A_BATCH) {
            run.source_ns = None;
        } else {
            time_alone(&sources[index], open.job.seed, run);
        }
    }
    Ok(report)
}
