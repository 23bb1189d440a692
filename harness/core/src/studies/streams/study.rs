//! A run for each scheme, a control on one stream, and remedies for the schemes that failed.

use anyhow::{Context, Result};
use rngprobe_base::os::interrupt;
use rngprobe_sources::StreamSet;

use super::advice::Remedies;
use super::runner::Runner;
use super::schemes::{StreamsStudy, split_of};
use super::stages::OWN_TESTS;
use crate::jobs::Listener;
use crate::results::{Ending, Layout, LeftOut, Report, Run, Verdict, conclude};

/// Runs the control, and sets the schemes against it. Each job draws from one stream, so no scheme
/// has come to its end unless the control has.
fn add_control(runner: &mut Runner, set: &StreamSet, runs: &mut [Run]) {
    let has_result = |run: &Run| {
        run.ending < Ending::Time || run.ending == Ending::Time && run.verdict != Verdict::Skipped
    };
    if !runs.iter().any(has_result) {
        return;
    }
    let control = if interrupt::has_come() { None } else { Some(runner.run_control(set)) };
    let ending = control.as_ref().map_or(Ending::Interrupted, |control| control.ending);
    for run in runs.iter_mut().filter(|run| run.ending < Ending::Interrupted) {
        if ending == Ending::Interrupted {
            run.ending = ending;
            run.notes.push("one stream alone was not tested to the end".to_owned());
        } else if let Some(error) = control.as_ref().and_then(|control| control.error.as_ref()) {
            run.ending = Ending::Error;
            run.verdict = Verdict::Error;
            run.error = Some(format!("in one stream alone, {error}"));
        }
    }
    // A control that was cut short can blame the generator, but cannot clear it.
    runner.control = control.filter(|control| match control.verdict {
        Verdict::Skipped | Verdict::Error => false,
        Verdict::Fail => true,
        _ => control.ending != Ending::Interrupted,
    });
    for run in runs {
        runner.compare_with_control(run);
    }
}

impl StreamsStudy<'_> {
    pub(crate) fn run(&self, threads: usize, listener: &dyn Listener) -> Result<Report> {
        let (sets, mut left_out) = self.sets()?;
        let plugin = self.sources.iter().find(|source| source.is_plugin());
        let guard = plugin.or(self.sources.first()).context("no source")?;
        let all_tests = sets.len() * (self.plan.tests.len() + OWN_TESTS);
        let mut runner = Runner { study: self, guard, threads, listener, all_tests, control: None };
        let going_on = sets.iter().take_while(|_| !interrupt::has_come());
        let mut runs: Vec<Run> =
            going_on.map(|set| runner.run_scheme(set, self.plan.fail_fast)).collect();
        for set in &sets[runs.len()..] {
            let reason = "the run was interrupted before it".to_owned();
            left_out.push(LeftOut { scheme: split_of(set).scheme, reason });
        }
        // The schemes come first, since they are what an interrupted user asked for.
        add_control(&mut runner, &sets[0], &mut runs);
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
