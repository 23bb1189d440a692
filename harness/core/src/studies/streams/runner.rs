//! Runs a scheme or the control, and sets the one against the other.

use anyhow::Result;
use rngprobe_base::text::numbers::count;
use rngprobe_base::values::seeds::Seeds;
use rngprobe_sources::{ResolvedSource, Scheme, StreamSet};

use super::schemes::{StreamsStudy, split_of};
use super::seed_range::SeedRange;
use super::stages::{REACH, Stage, Stages};
use super::{reach, scheme_run, seed_law};
use crate::engine::Plan;
use crate::jobs::{Listener, run_guarded};
use crate::results::{Control, Ending, Run, Split, Verdict, conclude};

/// What the runs of one study share.
pub(super) struct Runner<'a> {
    pub study: &'a StreamsStudy<'a>,
    /// Any plugin among the sources makes each run a guarded one.
    pub guard: &'a ResolvedSource,
    pub threads: usize,
    pub listener: &'a dyn Listener,
    pub all_tests: usize,
    pub control: Option<Run>,
}

impl Runner<'_> {
    fn run(
        &self,
        set: &StreamSet,
        plan: &Plan,
        choose: impl FnOnce(&Stages) -> Result<Vec<Stage>> + Send,
    ) -> Run {
        run_guarded(self.guard, set.seed, self.threads, self.listener, |on_progress| {
            scheme_run::run(set, plan, choose, self.all_tests, on_progress)
        })
    }

    pub(super) fn run_scheme(&self, set: &StreamSet, fail_fast: bool) -> Run {
        let plan = Plan { fail_fast, ..self.study.plan.clone() };
        let StreamsStudy { starts, recorded, .. } = *self.study;
        let mut run = self.run(set, &plan, |stages| stages.all(starts, recorded));
        self.compare_with_control(&mut run);
        run
    }

    pub(super) fn run_control(&self, set: &StreamSet) -> Run {
        let plan = Plan { fail_fast: false, ..self.study.plan.clone() };
        let mut run = self.run(&set.first_alone(), &plan, |stages| stages.control());
        conclude(&mut run);
        run
    }

    pub(super) fn compare_with_control(&self, run: &mut Run) {
        let Some(control) = &self.control else { return };
        for test in run.tests.iter_mut().filter(|test| test.verdict > Verdict::Pass) {
            let mut same = control.tests.iter().filter(|alone| alone.name == test.name);
            test.fails_alone = same.any(|alone| alone.verdict >= test.verdict);
        }
    }

    /// Whether a test objects that has nothing against one stream alone.
    pub(super) fn blames_scheme(&self, run: &Run, least: Verdict) -> bool {
        let repeats_alone = self.control.as_ref().is_some_and(|alone| alone.repetition.is_some());
        run.repetition.is_some() && !repeats_alone
            || run.tests.iter().any(|test| test.verdict >= least && !test.fails_alone)
    }

    pub(super) fn described(&self, set: &StreamSet, mut run: Run) -> Run {
        match &set.scheme {
            Scheme::Given => {
                let joined = |text: fn(&ResolvedSource) -> &str| {
                    set.sources.iter().map(text).collect::<Vec<_>>().join(" ")
                };
                (run.source, run.label) =
                    (joined(|source| &source.spec), joined(|source| &source.label));
            }
            Scheme::Seeds(Seeds::Hashed { bits, .. }) => {
                run.notes.push(format!("the seeds were hashed to {bits} bits"));
            }
            Scheme::Seeds(Seeds::Sparse(_)) => {
                run.notes
                    .push("the seeds have one or two bits set, or all but one or two".to_owned());
            }
            Scheme::Seeds(seeds) if run.ending == Ending::Complete => {
                run.notes.extend(SeedRange::of(set.sources, seeds.of(0)).note());
            }
            // A longer block than any stage reads is no limit.
            Scheme::Jump(block) if *block <= run.numbers.max(REACH) => run.notes.push(format!(
                "each stream was read no further than its block of {} numbers; a job that draws \
                 more repeats the next job's",
                count(*block)
            )),
            _ => {}
        }
        if let Some(recorded) = self.study.recorded {
            run.notes.push(format!(
                "the function does not start a stream anew when it is called again, so copies and \
                 overlaps were looked for only in the first {} numbers of each",
                count(recorded)
            ));
        }
        let seed_law = match &set.scheme {
            Scheme::Seeds(seeds @ (Seeds::Steps { .. } | Seeds::Listed(_)))
                if run.ending < Ending::Interrupted && self.blames_scheme(&run, Verdict::Fail) =>
            {
                seed_law::of(set.sources, seeds.of(0))
            }
            _ => None,
        };
        let (searched, control) = (
            reach::clauses(&run, set),
            self.control
                .as_ref()
                .map(|alone| Control::new(alone.verdict, alone.simulations.clone(), &alone.tests)),
        );
        Run { split: Some(Split { searched, seed_law, control, ..split_of(set) }), ..run }
    }
}
