//! What one test found.

use rngprobe_battery::{Definition, Detail, Finding, Group, LikelyCause, Params, TestDefinition};
use serde::{Deserialize, Serialize};

use super::verdict::Verdict;

/// The result of one test in one run.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TestReport {
    pub name: String,
    /// The name of its group. A report of the first release has none until it is upgraded.
    #[serde(default)]
    pub group: String,
    pub params: Params,
    /// In `streams`: the stage that ran it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stage: Option<String>,
    pub numbers: u64,
    pub verdict: Verdict,
    /// log10 of its least p over the looks, corrected for every statistic and look of the run.
    pub log10_p: Option<f64>,
    pub first_failed_at: Option<u64>,
    /// Where it found a departure, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<String>,
    /// In `streams`: what it found, with the streams called by the user's names.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub causes: Vec<String>,
    /// In `streams`: whether it objects as strongly to one stream alone.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fails_alone: bool,
    /// Why it was skipped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// About how many numbers it would need to judge, if it had too few.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needs: Option<u64>,
    /// What it had measured at its last look.
    #[serde(flatten)]
    pub finding: Finding,
    pub looks: Vec<Look>,
}

/// One judgement of a test. A run looks at its tests each time the length doubles.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Look {
    pub numbers: u64,
    pub log10_p: f64,
    pub verdict: Verdict,
    /// Each judged measure's own log10 p, for `calibrate`.
    #[serde(skip)]
    pub measures: Vec<(String, f64)>,
}

impl Look {
    /// A look with the verdict of its p-value. If the departure `is_weak`, a failure is only `structure`.
    pub(crate) fn of(numbers: u64, log10_p: f64, is_weak: bool) -> Self {
        let verdict = match Verdict::of(log10_p) {
            Verdict::Fail if is_weak => Verdict::Structure,
            verdict => verdict,
        };
        Self { numbers, log10_p, verdict, measures: Vec::new() }
    }
}

impl TestReport {
    /// What the test declares of itself. None for a test that this release does not have.
    pub(crate) fn definition(&self) -> Option<&'static Definition> {
        rngprobe_battery::find(&self.name)
    }

    /// What a failure of this test points to.
    pub(crate) fn likely_cause(&self) -> LikelyCause {
        self.definition().map_or(LikelyCause::OwnFlaw, |definition| definition.cause)
    }

    /// Its parameters, if it is the test `T`.
    pub(crate) fn params_of<T: TestDefinition>(&self) -> Option<T> {
        if self.name == T::NAME { T::from_stored(&self.params).ok() } else { None }
    }

    /// What it found, if it is the test `T` and had enough numbers.
    pub(crate) fn detail_of<T: TestDefinition>(&self) -> Option<T::Detail> {
        if self.name == T::NAME { T::Detail::of_finding(&self.finding) } else { None }
    }

    pub(crate) fn is_in(&self, group: Group) -> bool {
        self.group == group.name()
    }

    /// Its name and parameters, as `--test` would take them.
    pub(crate) fn title(&self) -> String {
        self.params.title(&self.name)
    }
}
