//! A run for each scheme, a control on one stream, and remedies for the schemes that failed.

use anyhow::{Context, Result};

use super::advice::Remedies;
use super::schemes::{StreamsStudy, split_of};
use super::seed_range::SeedRange;
use super::stages::{OWN_TESTS, Stage, Stages};
use super::{reach, scheme_run};
use crate::engine::Plan;
use crate::jobs::{Observer, run_guarded};
use crate::os::interrupt;
use crate::results::{Control, Ending, Layout, Report, Run, Split, Verdict, conclude};
use crate::source::{Scheme, Seeds, Source, StreamSet};

/// What the runs of one study share.
pub struct Runner<'a> {
    pub study: &'a StreamsStudy<'a>,
    /// Any plugin among the sources makes each run a guarded one.
    guard: &'a Source,
    threads: usize,
    observer: &'a dyn Observer,
    all_tests: usize,
    control: Option<Run>,
}

impl Runner<'_> {
    fn run(
        &self,
        set: &StreamSet,
        plan: &Plan,
        choose: impl FnOnce(&Stages) -> Result<Vec<Stage>> + Send,
    ) -> Run {
        run_guarded(self.guard, set.seed, self.threads, self.observer, |on_progress| {
            scheme_run::run(set, plan, choose, self.all_tests, on_progress)
        })
    }

    pub fn run_scheme(&self, set: &StreamSet, fail_fast: bool) -> Run {
        let (plan, starts) = (Plan { fail_fast, ..self.study.plan.clone() }, self.study.starts);
        let mut run = self.run(set, &plan, |stages| stages.all(starts));
        self.compare_with_control(&mut run);
        run
    }

    fn run_control(&self, set: &StreamSet) -> Option<Run> {
        let plan = Plan { fail_fast: false, ..self.study.plan.clone() };
        let mut run =
            self.run(&StreamSet { size: 1, ..set.clone() }, &plan, |stages| stages.control());
        conclude(&mut run);
        (![Verdict::Skipped, Verdict::Error].contains(&run.verdict)).then_some(run)
    }

    fn compare_with_control(&self, run: &mut Run) {
        let Some(control) = &self.control else { return };
        for test in run.tests.iter_mut().filter(|test| test.verdict > Verdict::Pass) {
            let mut same = control.tests.iter().filter(|alone| alone.name == test.name);
            test.fails_alone = same.any(|alone| alone.verdict >= test.verdict);
        }
    }

    /// Whether a test objects that has nothing against one stream alone.
    pub fn blames_scheme(&self, run: &Run, least: Verdict) -> bool {
        let repeats_alone = self.control.as_ref().is_some_and(|alone| alone.repetition.is_some());
        run.repetition.is_some() && !repeats_alone
            || run.tests.iter().any(|test| test.verdict >= least && !test.fails_alone)
    }

    fn described(&self, set: &StreamSet, mut run: Run) -> Run {
        match &set.scheme {
            Scheme::Given => {
                let joined = |text: fn(&Source) -> &str| {
                    set.sources.iter().map(text).collect::<Vec<_>>().join(" ")
                };
                (run.source, run.label) =
                    (joined(|source| &source.spec), joined(|source| &source.label));
            }
            Scheme::Seeds(Seeds::Hashed { bits, .. }) => {
                run.notes.push(format!("the seeds were hashed to {bits} bits"));
            }
            Scheme::Seeds(seeds) if run.ending == Ending::Complete => {
                run.notes.extend(SeedRange::of(set.sources, seeds.of(0)).note());
            }
            _ => {}
        }
        let (searched, control) =
            (reach::clauses(&run, set), self.control.as_ref().map(Control::of));
        Run { split: Some(Split { searched, control, ..split_of(set) }), ..run }
    }
}

impl StreamsStudy<'_> {
    pub fn run(&self, threads: usize, observer: &dyn Observer) -> Result<Report> {
        let (sets, left_out) = self.sets()?;
        let plugin = self.sources.iter().find(|source| source.is_plugin());
        let guard = plugin.or(self.sources.first()).context("no source")?;
        let all_tests = sets.len() * (self.plan.tests.len() + OWN_TESTS);
        let mut runner = Runner { study: self, guard, threads, observer, all_tests, control: None };
        let going_on = sets.iter().take_while(|_| !interrupt::has_come());
        let mut runs: Vec<Run> =
            going_on.map(|set| runner.run_scheme(set, self.plan.fail_fast)).collect();
        // The schemes come first, since they are what an interrupted user asked for.
        if runs.iter().any(|run| run.ending < Ending::Time) && !interrupt::has_come() {
            runner.control = runner.run_control(&sets[0]);
            runs.iter_mut().for_each(|run| runner.compare_with_control(run));
        }
        let mut remedies = Remedies::new(&runner, sets.iter().zip(&runs));
        let advised = sets.iter().zip(runs).map(|(set, run)| {
            let mut run = runner.described(set, run);
            remedies.try_for(set, &mut run);
            conclude(&mut run);
            run
        });
        let mut report = Report::new(Layout::Comparison, advised.collect());
        report.left_out = left_out;
        Ok(report)
    }
}
