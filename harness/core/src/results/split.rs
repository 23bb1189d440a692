//! What `streams` adds to a run: how the streams were handed out, and what else was tried.

use indexmap::IndexSet;
use rngprobe_base::text::numbers::listed;
use serde::{Deserialize, Serialize};

use super::simulations::Simulations;
use super::test_report::TestReport;
use super::verdict::Verdict;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Split {
    pub scheme: String,
    pub streams: u64,
    pub block: Option<u64>,
    /// How far each search went, a clause each.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub searched: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<Control>,
    /// In the order in which they were tried. Only the last may have passed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub remedies: Vec<Remedy>,
}

/// What the tests found on one stream alone.
#[derive(Clone, Serialize, Deserialize)]
pub struct Control {
    pub verdict: Verdict,
    pub simulations: Simulations,
    /// The names of those that failed.
    pub failed: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Remedy {
    /// A key for the source, or a flag.
    pub change: String,
    pub passed: bool,
    /// What to say if it did.
    #[serde(skip)]
    pub advice: String,
}

/// A scheme that was not tried.
#[derive(Clone, Serialize, Deserialize)]
pub struct LeftOut {
    pub scheme: String,
    pub reason: String,
}

fn failed_names<'a>(tests: impl Iterator<Item = &'a TestReport>) -> Vec<String> {
    let failed = tests.filter(|test| test.verdict == Verdict::Fail);
    failed.map(|test| test.name.clone()).collect::<IndexSet<_>>().into_iter().collect()
}

/// As in "a, b, c and 4 more tests".
fn some_of(names: &[String]) -> String {
    match names.len() {
        ..=4 => listed(names),
        all => format!("{} and {} more tests", names[..3].join(", "), all - 3),
    }
}

impl Control {
    pub fn new(verdict: Verdict, simulations: Simulations, tests: &[TestReport]) -> Self {
        Self { verdict, simulations, failed: failed_names(tests.iter()) }
    }

    /// Whether the generator is at fault, or the scheme that has this verdict and these tests. None if
    /// neither is.
    pub fn blame(&self, verdict: Verdict, tests: &[TestReport]) -> Option<String> {
        let own = failed_names(tests.iter().filter(|test| !test.fails_alone));
        let alone = match &self.failed[..] {
            [] => "repeats itself".to_owned(),
            failed => format!("fails {}", some_of(failed)),
        };
        Some(match (self.verdict == Verdict::Fail, verdict == Verdict::Fail, &own[..]) {
            (false, false, _) => return None,
            (false, true, _) => {
                "No test fails on one stream alone, so the cause is how the streams are handed out."
                    .to_owned()
            }
            (true, _, []) => format!(
                "One stream alone {alone}, so the cause is the generator, and not how the streams are \
                 handed out."
            ),
            (true, _, own) => format!(
                "One stream alone {alone}, which is the generator's own flaw. Only the streams \
                 together fail {}.",
                some_of(own)
            ),
        })
    }
}
