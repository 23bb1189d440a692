//! Exit statuses.

use rngprobe_core::jobs::Work;
use rngprobe_core::results::{Ending, Report, Run, Verdict};

/// In rising order of precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub enum Status {
    Clean,
    TooShort,
    Failed,
    Broken,
}

impl Status {
    /// `fails_from` is the mildest verdict that counts as a failure, if any does. `length_asked` is
    /// whether the user asked for a length that the input should have reached.
    fn of(run: &Run, fails_from: Option<Verdict>, length_asked: bool) -> Self {
        let fell_short =
            length_asked && run.ending == Ending::InputEnded || run.ending == Ending::Interrupted;
        match run.verdict {
            Verdict::Error => Self::Broken,
            verdict if fails_from.is_some_and(|mildest| verdict >= mildest) => Self::Failed,
            Verdict::Skipped => Self::TooShort,
            Verdict::Pass | Verdict::Suspect | Verdict::Structure if fell_short => Self::TooShort,
            _ => Self::Clean,
        }
    }

    /// The same over all the runs of a report. `strict` makes any doubt a failure.
    pub fn of_report(
        report: &Report,
        fails_from: Option<Verdict>,
        strict: bool,
        length_asked: bool,
    ) -> Self {
        let fails_from = if strict { Some(Verdict::Suspect) } else { fails_from };
        let status = |run: &Run| match Self::of(run, fails_from, length_asked) {
            // Some experiments only measure, and fall short only if their input ended.
            Self::TooShort if report.reproduction.is_some() && run.ending.is_final() => Self::Clean,
            status => status,
        };
        report.runs.iter().map(status).max().unwrap_or(Self::TooShort)
    }

    pub fn of_job(work: &Work, report: &Report, strict: bool) -> Self {
        // A comparison and a paper are expected to meet bad generators.
        let (fails_from, length_asked) = match work {
            Work::Run(tests) => (Some(Verdict::Fail), tests.numbers.is_some()),
            Work::Compare(tests) => (None, tests.numbers.is_some()),
            Work::Reproduce { .. } => (None, true),
        };
        Self::of_report(report, fails_from, strict, length_asked)
    }

    pub fn code(self) -> u8 {
        match self {
            Self::Clean => 0,
            Self::Failed => 1,
            Self::Broken => 2,
            Self::TooShort => 3,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suspect_run_fails_only_when_strict() {
        let run =
            Run { verdict: Verdict::Suspect, ending: Ending::Complete, ..Run::new("x", "x", 1) };
        assert!(Status::of(&run, Some(Verdict::Fail), true) == Status::Clean);
        assert!(Status::of(&run, Some(Verdict::Suspect), true) == Status::Failed);
    }
}
