//! How far each search of a scheme went.

use rngprobe_base::text::numbers::{count, magnitude};
use rngprobe_battery::Lengths;
use rngprobe_sources::StreamSet;

use super::stages::MOST_OPEN;
use crate::results::{Run, TestReport, Verdict};

fn of_copies(test: &TestReport, plural: &str) -> Option<String> {
    let (lengths, streams) = (Lengths::of_params(&test.params).ok()?, test.finding.samples);
    let along = |first: u64| {
        let first = first.min(streams);
        format!("{} numbers along the first {first}", count(lengths.of(first - 1)))
    };
    let along = if streams > 2 { format!("{} and {}", along(2), along(4096)) } else { along(2) };
    Some(format!(
        "copies and short cycles were looked for among {} {plural}, and overlaps {along}",
        count(streams)
    ))
}

fn of_test(test: &TestReport, is_cut: bool, plural: &str) -> Option<String> {
    let (samples, setting) = (test.finding.samples, |key| test.params.count(key).ok().map(count));
    match test.name.as_str() {
        "copies" => of_copies(test, plural),
        "overlap" if is_cut => Some(format!(
            "overlaps were looked for in {} numbers of each stream",
            setting("length")?
        )),
        "ties" => {
            let remote = test.finding.measures.get("remote_log10_samples").map(|log10| {
                format!(
                    ", and one was found that would take {} samples to notice",
                    magnitude(log10.value)
                )
            });
            Some(format!(
                "ties were looked for in the first {} numbers of {samples} {plural}{}",
                setting("positions")?,
                remote.unwrap_or_default()
            ))
        }
        "pairs" => Some(format!(
            "all pairs of {} {plural} were compared over {} numbers each",
            setting("streams")?,
            count(test.numbers / test.params.count("streams").ok()?)
        )),
        _ => None,
    }
}

pub fn clauses(run: &Run, set: &StreamSet) -> Vec<String> {
    let judged = || run.tests.iter().filter(|test| test.verdict != Verdict::Skipped);
    let is_cut = judged().all(|test| test.name != "copies");
    let own = judged().filter(|test| test.stage.as_deref() == Some("starts"));
    let walkers = (set.size > MOST_OPEN)
        .then(|| format!("the walkers and the battery took the first {MOST_OPEN} streams"));
    own.filter_map(|test| of_test(test, is_cut, set.names().plural())).chain(walkers).collect()
}
