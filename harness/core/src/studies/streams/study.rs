//! A run for each scheme, a control on one stream, and remedies for the schemes that failed.

use anyhow::{Context, Result};
use rngprobe_base::os::interrupt;

use super::advice::Remedies;
use super::runner::Runner;
use super::schemes::StreamsStudy;
use super::stages::OWN_TESTS;
use crate::jobs::Listener;
use crate::results::{Ending, Layout, Report, Run, conclude};

impl StreamsStudy<'_> {
    pub(crate) fn run(&self, threads: usize, listener: &dyn Listener) -> Result<Report> {
        let (sets, left_out) = self.sets()?;
        let plugin = self.sources.iter().find(|source| source.is_plugin());
        let guard = plugin.or(self.sources.first()).context("no source")?;
        let all_tests = sets.len() * (self.plan.tests.len() + OWN_TESTS);
        let mut runner = Runner { study: self, guard, threads, listener, all_tests, control: None };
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
