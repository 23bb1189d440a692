//! Exit statuses.

use std::process::ExitCode;

use crate::results::{Ending, Run, Verdict};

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
    pub fn of(run: &Run, fails_from: Option<Verdict>, length_asked: bool) -> Self {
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

    pub fn code(self) -> u8 {
        match self {
            Self::Clean => 0,
            Self::Failed => 1,
            Self::Broken => 2,
            Self::TooShort => 3,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        status.code().into()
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
