//! How far each search of a scheme went.

use rngprobe_battery::TestDefinition;
use rngprobe_battery::streams::copies::CopiesParams;
use rngprobe_battery::streams::overlap::OverlapParams;
use rngprobe_sources::StreamSet;

use super::stages::{MOST_OPEN, STARTS};
use crate::results::{Run, Verdict};

/// A clause for each search among the starts of the streams.
pub(super) fn clauses(run: &Run, set: &StreamSet) -> Vec<String> {
    let judged = || run.tests.iter().filter(|test| test.verdict != Verdict::Skipped);
    let has_copies = judged().any(|test| test.name == CopiesParams::NAME);
    let mut clauses = Vec::new();
    for test in judged().filter(|test| test.stage.as_deref() == Some(STARTS)) {
        // The search for copies looks for overlaps too, and further along.
        if has_copies && test.name == OverlapParams::NAME {
            continue;
        }
        if let Some(definition) = test.definition() {
            clauses.extend((definition.searched)(
                &test.params,
                &test.finding,
                test.numbers,
                &set.names(),
            ));
        }
    }
    if set.size > MOST_OPEN {
        clauses.push(format!("the walkers and the battery took the first {MOST_OPEN} streams"));
    }
    clauses
}
