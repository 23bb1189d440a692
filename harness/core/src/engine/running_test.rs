//! One test within a run: its share of the numbers, and its record over the looks.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context as _, Result, ensure};
use rayon::prelude::*;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::stats::multiplicity::{LOOKS, corrected};
use rngprobe_base::values::resolution::Resolution;
use rngprobe_battery::{Context, Finding, Relation, SavedState, Test, TestSpec, Unjudged};
use serde::{Deserialize, Serialize};

use super::part_input::{PartInput, WantedPositions};
use super::plan::Plan;
use crate::results::{Look, TestReport, Verdict};

pub struct RunningTest {
    spec: TestSpec,
    test: Box<dyn Test>,
    /// For each part, what it would see and how many numbers it has taken.
    parts: Vec<(WantedPositions, u64)>,
    looks: Vec<Look>,
    latest: Result<Finding, Unjudged>,
    reach_at_latest: u64,
    /// Whether it has done deferred work since its latest look.
    has_worked: bool,
}

/// What a checkpoint holds of one.
#[derive(Clone, Serialize, Deserialize)]
pub struct RunningTestState {
    title: String,
    test: SavedState,
    /// By each part, or one number if that is the same for all, since there may be one for each thread.
    taken: Vec<u64>,
    looks: Vec<Look>,
    reach_at_latest: u64,
    #[serde(default)]
    has_worked: bool,
}

impl RunningTest {
    pub fn new(spec: &TestSpec, plan: &Plan, context: &Context) -> Result<Self> {
        let mut test = spec.start(context)?;
        let end = plan
            .numbers
            .or(spec.length)
            .map_or(u64::MAX, |numbers| numbers.div_ceil(context.replicas));
        let share = spec.share.pattern();
        let parts = test
            .parts()
            .into_iter()
            .map(|part| (WantedPositions { share, pattern: part.pattern(), end }, 0))
            .collect();
        let latest = test.judge();
        Ok(Self {
            spec: spec.clone(),
            test,
            parts,
            looks: Vec::new(),
            latest,
            reach_at_latest: 0,
            has_worked: false,
        })
    }

    /// How far into the stream it has got.
    fn reach(&self) -> u64 {
        self.parts.iter().map(|(wanted, taken)| wanted.span(*taken)).max().unwrap_or(0)
    }

    /// About how far the stream must be read for this test; `u64::MAX` if there is no limit.
    pub fn wanted_until(&mut self) -> u64 {
        let wanted =
            self.test.parts().into_iter().zip(&self.parts).map(|(part, (wanted, taken))| {
                let all =
                    part.remaining().map(|remaining| wanted.span(taken.saturating_add(remaining)));
                all.unwrap_or(u64::MAX).min(wanted.end)
            });
        wanted.max().unwrap_or(0)
    }

    /// The parts that want more.
    pub fn inputs(&mut self) -> impl Iterator<Item = PartInput<'_>> {
        let parts = self.test.parts().into_iter().zip(&mut self.parts);
        let unfinished = parts.filter(|(part, _)| part.remaining() != Some(0));
        unfinished.map(|(part, (wanted, taken))| PartInput { part, taken, wanted: *wanted })
    }

    /// Does the deferred work that is due at `position`, and says whether there was time for it all.
    pub fn do_deferred(&mut self, position: u64, deadline: Deadline) -> bool {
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

    /// Judges the test, as one of `tests`, unless it has done nothing new. The stream has reached
    /// `position`.
    pub fn look(&mut self, position: u64, tests: usize) {
        let (reach, has_worked) = (self.reach(), std::mem::take(&mut self.has_worked));
        if std::mem::replace(&mut self.reach_at_latest, reach) == reach && !has_worked {
            return;
        }
        let reach = if has_worked { position } else { reach };
        self.latest = self.test.judge();
        if let Ok(finding) = &self.latest {
            let log10_p = corrected(finding.log10_p(), tests * LOOKS);
            let measures = finding.judged().map(|(name, log10_p)| (name.to_owned(), log10_p));
            let look = Look::of(reach, log10_p, finding.is_weak());
            self.looks.push(Look { measures: measures.collect(), ..look });
        }
    }

    fn first_failed_at(&self) -> Option<u64> {
        let failed = self.looks.iter().find(|look| look.verdict == Verdict::Fail);
        failed.map(|look| look.numbers)
    }

    pub fn has_failed(&self) -> bool {
        self.first_failed_at().is_some()
    }

    pub fn state(&mut self) -> Result<RunningTestState> {
        let mut taken: Vec<u64> = self.parts.iter().map(|&(_, taken)| taken).collect();
        taken.truncate(if taken.windows(2).all(|pair| pair[0] == pair[1]) {
            1
        } else {
            taken.len()
        });
        let (looks, reach_at_latest) = (self.looks.clone(), self.reach_at_latest);
        Ok(RunningTestState {
            title: self.spec.to_string(),
            test: SavedState::state_of(self.test.as_mut())?,
            taken,
            looks,
            reach_at_latest,
            has_worked: self.has_worked,
        })
    }

    pub fn restore(&mut self, state: RunningTestState) -> Result<()> {
        ensure!(
            state.title == self.spec.to_string(),
            "the saved run has {} in place of {}",
            state.title,
            self.spec
        );
        state.test.restore(self.test.as_mut())?;
        self.parts
            .iter_mut()
            .zip(state.taken.iter().cycle())
            .for_each(|((_, taken), &saved)| *taken = saved);
        self.has_worked = state.has_worked;
        (self.looks, self.reach_at_latest, self.latest) =
            (state.looks, state.reach_at_latest, self.test.judge());
        Ok(())
    }

    pub fn tallies(&mut self) -> Result<Option<SavedState>> {
        SavedState::tallies_of(self.test.as_mut())
    }

    /// Makes one report, as one of `tests`, from the reports and tallies of some of `count` replicas.
    ///
    /// The merged tallies are one look. The looks of the worst replica count too, corrected for
    /// the choice, since one bad seed would be lost in the sum and a search has no sum.
    pub fn merged(
        mut self,
        replicas: &[(&TestReport, Option<&SavedState>)],
        count: u64,
        tests: usize,
    ) -> Result<TestReport> {
        let reports = || replicas.iter().map(|&(report, _)| report);
        let by_evidence = |a: &&TestReport, b: &&TestReport| {
            b.verdict
                .cmp(&a.verdict)
                .then(a.log10_p.unwrap_or(0.0).total_cmp(&b.log10_p.unwrap_or(0.0)))
        };
        let clearest = reports().min_by(by_evidence).context("there is no replica")?;
        let chosen = |look: &Look| {
            Look::of(
                look.numbers.saturating_mul(count),
                corrected(look.log10_p, count as usize),
                look.verdict == Verdict::Structure,
            )
        };
        self.looks = clearest.looks.iter().map(chosen).collect();
        if let Some(saved_tallies) =
            replicas.iter().map(|&(_, saved)| saved).collect::<Option<Vec<_>>>()
        {
            saved_tallies.into_iter().try_for_each(|saved| saved.merge_into(self.test.as_mut()))?;
            self.latest = self.test.judge();
            let reach =
                reports().map(|report| self.spec.share.pattern().span(report.numbers)).sum::<u64>();
            let reach = reach.max(self.looks.last().map_or(0, |look| look.numbers));
            self.looks.retain(|look| look.verdict > Verdict::Pass);
            self.looks.extend(self.latest.iter().map(|finding| {
                Look::of(reach, corrected(finding.log10_p(), tests * LOOKS), false)
            }));
        } else if clearest.reason.is_none() {
            self.latest = Ok(clearest.finding.clone());
        }
        Ok(TestReport { numbers: reports().map(|report| report.numbers).sum(), ..self.report() })
    }

    pub fn is_searching(&self) -> bool {
        self.test.is_searching()
    }

    /// As of the latest look.
    pub fn rule(&self) -> Option<&Relation> {
        self.latest.as_ref().ok().filter(|finding| !finding.is_regrouped())?.relation.as_ref()
    }

    pub fn report(&self) -> TestReport {
        let log10_p = self.looks.iter().map(|look| look.log10_p).reduce(f64::min);
        let (finding, reason, needs) = match self.latest.clone() {
            Ok(finding) => (finding, None, None),
            Err(Unjudged { reason, needs, so_far }) => (
                *so_far,
                Some(reason),
                needs.map(|numbers| self.spec.share.pattern().span(numbers)),
            ),
        };
        let verdict = self.looks.iter().map(|look| look.verdict).max().unwrap_or(Verdict::Skipped);
        TestReport {
            name: self.spec.name().to_owned(),
            group: self.spec.group().name().to_owned(),
            range: self.spec.range(&finding).filter(|_| verdict > Verdict::Pass),
            params: self.spec.params.clone(),
            stage: None,
            causes: Vec::new(),
            fails_alone: false,
            numbers: self.parts.iter().map(|&(_, taken)| taken).max().unwrap_or(0),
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

pub fn start_tests(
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
    plan.tests.iter().map(|spec| RunningTest::new(spec, plan, &context)).collect()
}
