//! The one rule by which a report gets its status.

use super::settings::Settings;
use crate::jobs::Work;
use crate::results::{
    Ending, FailOn, Layout, Report, Run, SimulationVerdict, TestReport, Verdict,
    has_tried_simulations,
};

/// What a request came to. If several apply, the one that stands last here is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// No test failed, or failures were to be expected.
    Clean,
    /// No test failed, but no test could judge, or the input ended before the length that was asked
    /// for, or the run was interrupted. If [`FailOn`] asks about simulations, they were not tested.
    TooShort,
    /// A test failed, or the answer for simulations is one that [`FailOn`] names.
    Failed,
    /// A source broke, or a file could not be written.
    Broken,
}

impl Status {
    /// The exit status of the command: 0 if clean, 1 if failed, 2 if broken and 3 if too short.
    pub fn code(self) -> u8 {
        match self {
            Self::Clean => 0,
            Self::Failed => 1,
            Self::Broken => 2,
            Self::TooShort => 3,
        }
    }
}

/// All that a status depends on besides the results.
#[derive(Clone, Copy, Debug)]
pub(super) struct StatusRule {
    /// What counts as a failure. None if the work is often done on bad generators, so that a failure
    /// is only a result.
    pub(super) fail_on: Option<FailOn>,
    /// Whether any verdict worse than a pass counts as a failure, expected or not.
    pub(super) is_strict: bool,
    /// Whether a length was asked for, which the input should have reached.
    pub(super) has_set_length: bool,
    /// Whether only what is worse than in a baseline counts as a failure.
    pub(super) has_baseline: bool,
}

impl StatusRule {
    /// The rule of a command that fails on `usual`, unless the settings say otherwise.
    pub(super) fn new(usual: Option<FailOn>, settings: &Settings) -> Self {
        let has_baseline = settings.baseline.is_some();
        Self {
            has_baseline,
            fail_on: settings.fail_on.or(if has_baseline { Some(FailOn::Flaw) } else { usual }),
            is_strict: settings.strict,
            has_set_length: settings.numbers.is_some(),
        }
    }

    pub(super) fn of_job(work: &Work, settings: &Settings) -> Self {
        let has_set_length = match work {
            Work::Run(tests) | Work::Compare(tests) => tests.numbers.or(tests.bytes).is_some(),
            Work::Reproduce { .. } => true,
        };
        let usual = if matches!(work, Work::Run(_)) { Some(FailOn::Flaw) } else { None };
        Self { has_set_length, ..Self::new(usual, settings) }
    }

    /// The status of a whole report, which is the worst of its runs.
    pub(super) fn status(self, report: &Report) -> Status {
        let mut statuses = Vec::new();
        for run in report.runs_that_count() {
            let status = self.status_of_run(run);
            // Some experiments of a paper only measure, and fall short only if their input ended.
            let only_measures = report.reproduction.is_some() && run.ending.is_final();
            let is_drawn = report.layout == Layout::Pictures && !run.pictures.is_empty();
            statuses.push(if status == Status::TooShort && (only_measures || is_drawn) {
                Status::Clean
            } else {
                status
            });
        }
        statuses.into_iter().max().unwrap_or(Status::TooShort)
    }

    fn status_of_run(self, run: &Run) -> Status {
        if run.verdict == Verdict::Error {
            return Status::Broken;
        }
        let change = run.baseline.as_ref().filter(|_| self.has_baseline);
        let is_known = change.is_some_and(|change| !change.known_failures.is_empty());
        let is_doubtful =
            |test: &TestReport| matches!(test.verdict, Verdict::Suspect | Verdict::Structure);
        let objects =
            if is_known { run.tests.iter().any(is_doubtful) } else { run.verdict > Verdict::Pass };
        if self.is_strict && objects {
            return Status::Failed;
        }
        let is_cut_short = match run.ending {
            Ending::Interrupted => true,
            Ending::InputEnded => self.has_set_length,
            _ => run.has_stalled || run.peers.iter().any(|peer| peer.verdict == Verdict::Skipped),
        };
        let answer = run.simulations.verdict;
        let lacks_answer = is_cut_short || answer == SimulationVerdict::NotTested;
        // A failure is an answer, however soon the input ended.
        let (mut has_failed, mut is_too_short) = match self.fail_on {
            None if run.verdict == Verdict::Fail => (false, false),
            None | Some(FailOn::Flaw) => {
                (run.verdict == Verdict::Fail, is_cut_short || run.verdict == Verdict::Skipped)
            }
            Some(FailOn::AtRisk) => (answer >= SimulationVerdict::AtRisk, lacks_answer),
            // Numbers that are at risk may have kept the simulations from running at all.
            Some(FailOn::Biased) => {
                (answer == SimulationVerdict::Biased, lacks_answer || !has_tried_simulations(run))
            }
        };
        if let Some(change) = change {
            let counts_flaws = self.fail_on == Some(FailOn::Flaw);
            let is_worse = change.is_worse(answer);
            has_failed &= (counts_flaws && !change.new_failures.is_empty())
                || (is_worse && answer >= SimulationVerdict::AtRisk);
            is_too_short |= is_worse && answer == SimulationVerdict::NotTested;
        }
        if has_failed {
            Status::Failed
        } else if is_too_short {
            Status::TooShort
        } else {
            Status::Clean
        }
    }
}

#[cfg(test)]
mod tests {
    use Ending::{Complete, InputEnded, Interrupted, Time};
    use Verdict::{Fail, Pass, Skipped, Structure, Suspect};

    use super::*;

    /// The expected codes are those of "Exit statuses" in docs/reference/commands.md.
    #[test]
    fn each_case_of_the_manual_gets_its_code() {
        let run = StatusRule {
            fail_on: Some(FailOn::Flaw),
            is_strict: false,
            has_set_length: false,
            has_baseline: false,
        };
        let compare = StatusRule { fail_on: None, ..run };
        let strict = StatusRule { is_strict: true, ..compare };
        let with_length = StatusRule { has_set_length: true, ..run };
        for (rule, verdict, ending, code) in [
            (run, Pass, Complete, 0),
            (run, Pass, Time, 0),
            (run, Pass, InputEnded, 0),
            (run, Suspect, Complete, 0),
            (run, Structure, Complete, 0),
            (run, Fail, Complete, 1),
            (run, Fail, Interrupted, 1),
            (run, Verdict::Error, Ending::Error, 2),
            (run, Skipped, InputEnded, 3),
            (run, Pass, Interrupted, 3),
            (with_length, Pass, InputEnded, 3),
            (with_length, Fail, InputEnded, 1),
            (compare, Fail, Complete, 0),
            (compare, Verdict::Error, Ending::Error, 2),
            (compare, Skipped, Complete, 3),
            (strict, Pass, Complete, 0),
            (strict, Suspect, Complete, 1),
            (strict, Structure, Complete, 1),
            (strict, Fail, Complete, 1),
        ] {
            let run = Run { verdict, ending, ..Run::new("x", "x", 1) };
            assert_eq!(rule.status_of_run(&run).code(), code, "{rule:?}, {verdict:?}, {ending:?}");
        }
    }
}
