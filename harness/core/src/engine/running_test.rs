//! One test within a run: its share of the numbers, and its record over the looks.

use std::cmp::Ordering;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context as _, Result, ensure};
use rayon::prelude::*;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::stats::multiplicity::{LOOKS, corrected};
use rngprobe_base::values::resolution::Resolution;
use rngprobe_battery::{
    Context, Finding, LikelyCause, Relation, SavedState, Test, TestSpec, Unjudged, fitted_tests,
};
use serde::{Deserialize, Serialize};

use super::part_input::{PartInput, WantedPositions};
use super::plan::Plan;
use crate::results::score::{FIRST_LOOK, crossing};
use crate::results::{Look, TestReport, Verdict};

/// A test that has been started, with how far it has got and what each look has found.
pub(crate) struct RunningTest {
    spec: TestSpec,
    test: Box<dyn Test>,
    parts: Vec<PartProgress>,
    looks: Vec<Look>,
    /// What the test found at the latest look, or why it could not judge.
    latest: Result<Finding, Unjudged>,
    /// How far into the stream the test had got at the latest look.
    reach_at_latest: u64,
    /// Whether it has done deferred work since its latest look.
    has_worked: bool,
    /// Where a longer run would have failed it, if it failed on work that the end brought forward.
    later_crossing: Option<f64>,
}

/// The positions that one part of a test would see, and how many of their numbers it has taken.
struct PartProgress {
    wanted: WantedPositions,
    taken: u64,
}

/// What a checkpoint holds of a [`RunningTest`].
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RunningTestState {
    title: String,
    test: SavedState,
    /// How many numbers each part has taken. If that is the same for all it is held once, since
    /// there may be a part for each thread.
    taken: Vec<u64>,
    looks: Vec<Look>,
    reach_at_latest: u64,
    #[serde(default)]
    has_worked: bool,
}

impl RunningTest {
    pub(crate) fn new(spec: &TestSpec, plan: &Plan, context: &Context) -> Result<Self> {
        let mut test = spec.start(context)?;
        let end = match plan.length(context.resolution).or(spec.length) {
            Some(numbers) => numbers.div_ceil(context.replicas),
            None => u64::MAX,
        };
        let share = spec.share.pattern();
        let mut parts = Vec::new();
        for part in test.parts() {
            let wanted = WantedPositions { share, pattern: part.pattern(), end };
            parts.push(PartProgress { wanted, taken: 0 });
        }
        let latest = test.judge();
        Ok(Self {
            spec: spec.clone(),
            test,
            parts,
            looks: Vec::new(),
            latest,
            reach_at_latest: 0,
            has_worked: false,
            later_crossing: None,
        })
    }

    /// Returns how far into the stream the test has got.
    fn reach(&self) -> u64 {
        self.parts.iter().map(|part| part.wanted.span(part.taken)).max().unwrap_or(0)
    }

    /// Returns about how far the stream must be read for this test, or `u64::MAX` if there is no
    /// limit.
    pub(crate) fn wanted_until(&mut self) -> u64 {
        let mut furthest = 0;
        for (part, PartProgress { wanted, taken }) in self.test.parts().iter().zip(&self.parts) {
            let until = match part.remaining() {
                Some(remaining) => wanted.span(taken.saturating_add(remaining)),
                None => u64::MAX,
            };
            furthest = furthest.max(until.min(wanted.end));
        }
        furthest
    }

    /// Returns the parts that want more numbers.
    pub(crate) fn inputs(&mut self) -> impl Iterator<Item = PartInput<'_>> {
        let parts = self.test.parts().into_iter().zip(&mut self.parts);
        let unfinished = parts.filter(|(part, _)| part.remaining() != Some(0));
        unfinished.map(|(part, progress)| PartInput {
            part,
            taken: &mut progress.taken,
            wanted: progress.wanted,
        })
    }

    /// Does the deferred work that is due at `position`, and says whether there was time for it
    /// all.
    pub(crate) fn do_deferred(&mut self, position: u64, deadline: Deadline) -> bool {
        let has_worked = AtomicBool::new(self.has_worked);
        let is_done = self.test.parts().into_par_iter().all(|part| {
            while part.do_deferred(position) {
                has_worked.store(true, Relaxed);
                if deadline.has_passed() {
                    return false;
                }
            }
            true
        });
        self.has_worked = has_worked.into_inner();
        is_done
    }

    /// Does all the deferred work of a run that ends at `position`, and says whether there was time.
    /// It goes in the steps of a longer run, so that the score does not depend on the run's limit.
    pub(crate) fn finish_deferred(
        &mut self,
        position: u64,
        tests: usize,
        deadline: Deadline,
    ) -> bool {
        let had_worked = std::mem::take(&mut self.has_worked);
        let mut looks = self.looks.clone();
        let mut has_worked = false;
        let mut is_done = true;
        let first = position.max(FIRST_LOOK - 1).ilog2() + 1;
        for due in (first..u64::BITS).map(|power| 1 << power).chain([u64::MAX]) {
            is_done = is_done && self.do_deferred(due, deadline);
            if !std::mem::take(&mut self.has_worked) {
                continue;
            }
            has_worked = true;
            if let Ok(finding) = judged(self.test.as_ref()) {
                let log10_p = corrected(finding.log10_p(), tests * LOOKS);
                looks.push(Look::of(due, log10_p, finding.is_weak()));
            }
        }
        self.has_worked = had_worked || has_worked;
        self.later_crossing = crossing(&looks);
        is_done
    }

    /// Returns the numbers at which its p crossed the limit of a failure, if it has failed.
    pub(crate) fn crossing(&self) -> Option<f64> {
        let seen = crossing(&self.looks)?;
        Some(self.later_crossing.unwrap_or(seen))
    }

    /// Judges the test, as one of `tests`, unless it has done nothing new. The stream has reached
    /// `position`.
    pub(crate) fn look(&mut self, position: u64, tests: usize) {
        let reach = self.reach();
        if reach == self.reach_at_latest && !self.has_worked {
            return;
        }
        let numbers = if self.has_worked { position } else { reach };
        self.reach_at_latest = reach;
        self.has_worked = false;
        self.latest = judged(self.test.as_ref());
        if let Ok(finding) = &self.latest {
            let log10_p = corrected(finding.log10_p(), tests * LOOKS);
            let measures = finding.judged().map(|(name, log10_p)| (name.to_owned(), log10_p));
            let look = Look::of(numbers, log10_p, finding.is_weak());
            self.looks.push(Look { measures: measures.collect(), ..look });
        }
    }

    fn first_failed_at(&self) -> Option<u64> {
        let failed = self.looks.iter().find(|look| look.verdict == Verdict::Fail);
        failed.map(|look| look.numbers)
    }

    /// Returns where it first failed, if that points to a linear rule.
    pub(crate) fn showed_linear_rule_at(&self) -> Option<u64> {
        self.first_failed_at().filter(|_| self.spec.definition().cause == LikelyCause::LinearRule)
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.first_failed_at().is_some()
    }

    pub(crate) fn state(&mut self) -> Result<RunningTestState> {
        let mut taken: Vec<u64> = self.parts.iter().map(|part| part.taken).collect();
        if taken.windows(2).all(|pair| pair[0] == pair[1]) {
            taken.truncate(1);
        }
        Ok(RunningTestState {
            title: self.spec.to_string(),
            test: SavedState::state_of(self.test.as_mut())?,
            taken,
            looks: self.looks.clone(),
            reach_at_latest: self.reach_at_latest,
            has_worked: self.has_worked,
        })
    }

    pub(crate) fn restore(&mut self, state: RunningTestState) -> Result<()> {
        ensure!(
            state.title == self.spec.to_string(),
            "the saved run has {} in place of {}",
            state.title,
            self.spec
        );
        state.test.restore(self.test.as_mut())?;
        for (part, &taken) in self.parts.iter_mut().zip(state.taken.iter().cycle()) {
            part.taken = taken;
        }
        self.has_worked = state.has_worked;
        self.looks = state.looks;
        self.reach_at_latest = state.reach_at_latest;
        self.latest = judged(self.test.as_ref());
        Ok(())
    }

    pub(crate) fn tallies(&mut self) -> Result<Option<SavedState>> {
        SavedState::tallies_of(self.test.as_mut())
    }

    /// Makes one report, as one of `tests`, from the reports and tallies of some of `count`
    /// replicas.
    ///
    /// The merged tallies are one look. The looks of the worst replica count too, corrected for
    /// the choice, since one bad seed would be lost in the sum and a search has no sum.
    pub(crate) fn merged(
        mut self,
        replicas: &[(&TestReport, Option<&SavedState>)],
        count: u64,
        tests: usize,
    ) -> Result<TestReport> {
        let reports = || replicas.iter().map(|&(report, _)| report);
        let clearest =
            reports().min_by(|a, b| clearest_first(a, b)).context("there is no replica")?;
        self.looks.clear();
        for look in &clearest.looks {
            let numbers = look.numbers.saturating_mul(count);
            let log10_p = corrected(look.log10_p, count as usize);
            let is_weak = look.verdict == Verdict::Structure;
            self.looks.push(Look::of(numbers, log10_p, is_weak));
        }
        let all_tallies: Option<Vec<&SavedState>> =
            replicas.iter().map(|&(_, tallies)| tallies).collect();
        if let Some(all_tallies) = all_tallies {
            for tallies in all_tallies {
                tallies.merge_into(self.test.as_mut())?;
            }
            self.latest = judged(self.test.as_ref());
            let share = self.spec.share.pattern();
            let read: u64 = reports().map(|report| share.span(report.numbers)).sum();
            let reach = read.max(self.looks.last().map_or(0, |look| look.numbers));
            self.looks.retain(|look| look.verdict > Verdict::Pass);
            if let Ok(finding) = &self.latest {
                let log10_p = corrected(finding.log10_p(), tests * LOOKS);
                self.looks.push(Look::of(reach, log10_p, false));
            }
        } else if clearest.reason.is_none() {
            self.latest = Ok(clearest.finding.clone());
        }
        Ok(TestReport { numbers: reports().map(|report| report.numbers).sum(), ..self.report() })
    }

    pub(crate) fn is_searching(&self) -> bool {
        self.test.is_searching()
    }

    /// Returns the rule that the test had found at the latest look, if it holds for the numbers as
    /// they come.
    pub(crate) fn rule(&self) -> Option<&Relation> {
        match &self.latest {
            Ok(finding) if !finding.is_regrouped() => finding.relation.as_ref(),
            _ => None,
        }
    }

    /// Returns what the test had found at the latest look, with the worst verdict of any look.
    pub(crate) fn report(&self) -> TestReport {
        let log10_p = self.looks.iter().map(|look| look.log10_p).reduce(f64::min);
        let mut reason = None;
        let mut needs = None;
        let finding = match self.latest.clone() {
            Ok(finding) => finding,
            Err(unjudged) => {
                reason = Some(unjudged.reason);
                needs = unjudged.needs.map(|numbers| self.spec.share.pattern().span(numbers));
                *unjudged.so_far
            }
        };
        let verdict = self.looks.iter().map(|look| look.verdict).max().unwrap_or(Verdict::Skipped);
        TestReport {
            name: self.spec.name().to_owned(),
            group: self.spec.group().name().to_owned(),
            range: if verdict > Verdict::Pass { self.spec.range(&finding) } else { None },
            params: self.spec.params.clone(),
            stage: None,
            causes: Vec::new(),
            fails_alone: false,
            numbers: self.parts.iter().map(|part| part.taken).max().unwrap_or(0),
            verdict,
            log10_p,
            first_failed_at: self.first_failed_at(),
            reason,
            needs,
            finding,
            looks: self.looks.clone(),
        }
    }
}

/// Judges a test. A statistic that is not a number gives no verdict, and never a pass.
fn judged(test: &dyn Test) -> Result<Finding, Unjudged> {
    let finding = test.judge()?;
    if finding.log10_p().is_nan() {
        let reason = "a statistic could not be computed from these numbers".to_owned();
        return Err(Unjudged { reason, needs: None, so_far: Box::default() });
    }
    Ok(finding)
}

/// Orders reports by their evidence: the worst verdict first, and within that the least p-value.
fn clearest_first(a: &TestReport, b: &TestReport) -> Ordering {
    let log10_p = |report: &TestReport| report.log10_p.unwrap_or(0.0);
    b.verdict.cmp(&a.verdict).then(log10_p(a).total_cmp(&log10_p(b)))
}

/// Starts each test of the plan, for a source of this `resolution` and a run on so many `threads`.
pub(crate) fn start_tests(
    plan: &Plan,
    resolution: Resolution,
    threads: usize,
) -> Result<Vec<RunningTest>> {
    let context = Context {
        resolution,
        kernels: plan.kernels,
        threads,
        replicas: plan.replicas.unwrap_or(1),
    };
    let tests =
        if plan.fits_tests { fitted_tests(&plan.tests, resolution) } else { plan.tests.clone() };
    tests.iter().map(|spec| RunningTest::new(spec, plan, &context)).collect()
}
