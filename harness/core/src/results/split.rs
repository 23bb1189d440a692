//! What `streams` adds to a run: how the streams were handed out, and what else was tried.

use rngprobe_base::text::numbers::listed;
use serde::{Deserialize, Serialize};

use super::simulations::Simulations;
use super::test_report::TestReport;
use super::verdict::Verdict;

/// One way of handing out streams to the jobs of a parallel run.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Split {
    pub scheme: String,
    pub streams: u64,
    pub block: Option<u64>,
    /// How far each search went, a clause each.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub searched: Vec<String>,
    /// How the first number follows from the seed, if the seeds failed and that is simple.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed_law: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<Control>,
    /// The remedies in the order in which they were tried. Only the last may have passed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub remedies: Vec<Remedy>,
}

/// What the tests found on one stream alone.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Control {
    pub verdict: Verdict,
    pub simulations: Simulations,
    /// The names of the tests that failed.
    pub failed: Vec<String>,
}

/// A change that was tried on streams that had failed.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Remedy {
    /// A key for the source, or a flag.
    pub change: String,
    pub passed: bool,
    /// The advice to give if the streams passed with the change.
    #[serde(skip)]
    pub advice: String,
}

/// A scheme that was not tried.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LeftOut {
    pub scheme: String,
    pub reason: String,
}

/// The names of the failed ones among `tests`, each once.
fn failed_names<'a>(tests: impl Iterator<Item = &'a TestReport>) -> Vec<String> {
    let mut names = Vec::new();
    for test in tests {
        if test.verdict == Verdict::Fail && !names.contains(&test.name) {
            names.push(test.name.clone());
        }
    }
    names
}

/// Lists the names of tests, and cuts a long list short, as in "a, b, c and 4 more tests".
fn some_of(names: &[String]) -> String {
    if names.len() <= 4 {
        return listed(names);
    }
    format!("{} and {} more tests", names[..3].join(", "), names.len() - 3)
}

impl Control {
    pub(crate) fn new(verdict: Verdict, simulations: Simulations, tests: &[TestReport]) -> Self {
        Self { verdict, simulations, failed: failed_names(tests.iter()) }
    }

    /// Says whether the generator is at fault, or the way in which its streams are handed out.
    /// `verdict` and `tests` are those of the streams together. None if nothing failed.
    pub(crate) fn blame(&self, verdict: Verdict, tests: &[TestReport]) -> Option<String> {
        if self.verdict != Verdict::Fail {
            if verdict != Verdict::Fail {
                return None;
            }
            return Some(
                "No test fails on one stream alone, so the cause is how the streams are handed out."
                    .to_owned(),
            );
        }
        let what_one_does = if self.failed.is_empty() {
            "repeats itself".to_owned()
        } else {
            format!("fails {}", some_of(&self.failed))
        };
        let failed_only_together = failed_names(tests.iter().filter(|test| !test.fails_alone));
        if failed_only_together.is_empty() {
            return Some(format!(
                "One stream alone {what_one_does}, so the cause is the generator, and not how the \
                 streams are handed out."
            ));
        }
        Some(format!(
            "One stream alone {what_one_does}, which is the generator's own flaw. Only the streams \
             together fail {}.",
            some_of(&failed_only_together)
        ))
    }
}
