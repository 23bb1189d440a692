//! What the tests of a run found, in a few plain sentences. They state what was measured, and no more.

use rngprobe_base::text::numbers::{count, magnitude, probability};
use rngprobe_battery::Relation;

use super::evidence;
use super::run::{Ending, Repetition, Run};
use super::test_report::TestReport;
use super::verdict::Verdict;

/// How many tests get a sentence of their own.
const TOLD: usize = 3;

pub fn sentences(run: &Run) -> Vec<String> {
    if run.verdict == Verdict::Error {
        return vec!["ERROR: the source broke, so there is no verdict.".to_owned()];
    }
    [headline(run)].into_iter().chain(findings(run)).chain(caveats(run)).collect()
}

/// What the verdicts of the tests do not show.
pub fn caveats(run: &Run) -> impl Iterator<Item = String> {
    on_repeats(run).into_iter().chain(skipped(run))
}

fn tests(count: usize) -> String {
    format!("{count} test{}", if count == 1 { "" } else { "s" })
}

fn headline(run: &Run) -> String {
    if let Some(repetition) = run.repetition {
        return format!("FAIL: {}.", repeating(repetition));
    }
    let with = |verdict| run.tests.iter().filter(|test| test.verdict == verdict).count();
    let share = format!("{} of {}", with(run.verdict), tests(run.tests.len()));
    let skipped = match with(Verdict::Skipped) {
        0 => String::new(),
        1 => "; 1 was skipped".to_owned(),
        skipped => format!("; {skipped} were skipped"),
    };
    let numbers = count(run.numbers);
    match (run.verdict, run.first_failed_at()) {
        (Verdict::Skipped | Verdict::Error, _) => {
            "no verdict: no test had what it needs.".to_owned()
        }
        (Verdict::Fail, None) => "FAIL: the stream is stuck.".to_owned(),
        (Verdict::Fail, Some(first)) => {
            format!("FAIL: {share} failed, the first after {} numbers{skipped}.", count(first))
        }
        (Verdict::Structure, _) => format!(
            "structure: no test failed in {numbers} numbers, but they obey a linear rule{skipped}."
        ),
        (Verdict::Suspect, _) => {
            format!("suspect: {share} gave p below 1e-3{skipped}. More numbers will settle it.")
        }
        (Verdict::Pass, _) => format!(
            "pass: {share} passed, on {numbers} numbers{skipped}. That is evidence, not proof, and it says nothing about cryptographic safety."
        ),
    }
}

/// A clause that names the repetition.
pub fn repeating(Repetition { period, is_periodic, .. }: Repetition) -> String {
    let shown = match count(period) {
        power if power.contains('^') => format!("{} ({power})", indicatif::HumanCount(period)),
        plain => plain,
    };
    if is_periodic {
        format!(
            "the stream repeats itself, with a period of {shown} numbers. The generator has used up \
             its cycle, or it was seeded again, or the same numbers were written more than once"
        )
    } else {
        format!(
            "part of the stream repeats itself {shown} numbers later. The generator may have been \
             seeded again, or the same numbers written twice"
        )
    }
}

fn on_repeats(run: &Run) -> Option<String> {
    let (on_repeats, until) = (
        run.tests.iter().filter(|test| run.failed_on_repeats(test)).count(),
        run.repetition?.sound_until,
    );
    (on_repeats > 0).then(|| {
        format!(
            "{} objected only after {} numbers, when the stream may already have been repeating. \
             Repeated numbers fail most tests, so that shows no other flaw.",
            tests(on_repeats),
            count(until)
        )
    })
}

/// Why tests were skipped, and what would let them judge.
fn skipped(run: &Run) -> Option<String> {
    let skipped = || run.tests.iter().filter(|test| test.verdict == Verdict::Skipped);
    let needs: Vec<u64> = skipped().filter_map(|test| test.needs).collect();
    let unsuited = skipped().count() - needs.len();
    let too_few = needs.iter().max().map(|&most| {
        format!(
            "{} had too few numbers, and about {} would be enough",
            tests(needs.len()),
            count(most)
        )
    });
    let unsuited = (unsuited > 0).then(|| format!("{} cannot judge this source", tests(unsuited)));
    let causes: Vec<String> = too_few.into_iter().chain(unsuited).collect();
    let matters = !causes.is_empty() && run.verdict < Verdict::Fail;
    matters.then(|| format!("Skipped, and so not checked: {}.", causes.join("; ")))
}

fn findings(run: &Run) -> Vec<String> {
    // Related streams and a relation name the cause, so they come first; then the worst, and the soonest of those.
    let is_notable =
        |test: &&TestReport| test.verdict > Verdict::Pass && !run.failed_on_repeats(test);
    let mut notable: Vec<&TestReport> = run.tests.iter().filter(is_notable).collect();
    notable.sort_by_key(|test| {
        (
            test.stage.as_deref() != Some("starts"),
            evidence::strongest_rule(test).is_none(),
            std::cmp::Reverse(test.verdict),
            test.first_failed_at,
        )
    });
    let mut named = std::collections::HashSet::new();
    notable.retain(|test| named.insert(&test.name));
    let (told, others) = notable.split_at(notable.len().min(TOLD));
    let others = [("Also failed", Verdict::Fail), ("Suspect", Verdict::Suspect)]
        .into_iter()
        .filter_map(|(lead, verdict)| {
            let names: Vec<&str> = others
                .iter()
                .filter(|test| test.verdict == verdict)
                .map(|test| &*test.name)
                .collect();
            (!names.is_empty()).then(|| format!("{lead}: {}.", names.join(", ")))
        });
    told.iter().map(|test| about(test)).chain(others).collect()
}

fn about(test: &TestReport) -> String {
    let stage = test
        .stage
        .as_ref()
        .filter(|&stage| stage != "starts")
        .map_or(String::new(), |stage| format!(" ({stage})"));
    let (name, evidence) = (&test.name, evidence::in_full(test));
    match (test.first_failed_at.map(count), evidence::strongest_rule(test)) {
        (Some(after), Some(relation)) => {
            format!("{name}{stage} failed after {after} numbers. {}", rule(relation))
        }
        (Some(after), None) => {
            let range = test.range.as_ref().map_or(String::new(), |range| format!(", {range}"));
            format!("{name}{stage} failed after {after} numbers{range}: {evidence}.")
        }
        (None, Some(relation)) if test.verdict == Verdict::Structure => rule(relation),
        (None, _) => format!(
            "{name}{stage} is suspect, with p = {}: {evidence}.",
            test.log10_p.map(probability).unwrap_or_default()
        ),
    }
}

pub fn rule(relation: &Relation) -> String {
    let record = relation.record;
    let by_chance = format!(", where chance gives {:.0}", record.chance * record.windows as f64);
    format!(
        "The numbers obey {}. It held in {} of {} fresh windows{}, and a simulation could notice it \
         in about {} samples.",
        relation.in_words(),
        record.held,
        record.windows,
        if relation.holds_as_a_rule() { "" } else { &by_chance },
        magnitude(relation.log10_samples),
    )
}

pub fn reading(run: &Run) -> Option<String> {
    run.reading.as_ref().map(|reading| format!("read as {reading}"))
}

/// How the run ended and was put together, and what the source had to say.
pub fn remarks(run: &Run) -> impl Iterator<Item = String> {
    let numbers = count(run.numbers);
    let ending = match run.ending {
        Ending::Complete | Ending::Constant | Ending::Error => None,
        Ending::InputEnded => Some(format!("the input ended after {numbers} numbers")),
        Ending::Time => Some(format!("the time ran out after {numbers} numbers")),
        Ending::Unfinished => {
            Some(format!("unfinished: the run had read {numbers} numbers so far"))
        }
        Ending::Interrupted => Some(format!("interrupted after {numbers} numbers")),
        Ending::FirstFailure => Some("stopped at the first failure".to_owned()),
    };
    let replicas = run.replicas.as_ref().filter(|seeds| seeds.len() > 1).map(|seeds| {
        let doubt = if run.verdict > Verdict::Pass {
            "; badly seeded copies can themselves cause a failure, so try without --replicas too"
        } else {
            ""
        };
        format!("merged from {} replicas, each with its own seed{doubt}", seeds.len())
    });
    ending.into_iter().chain(replicas).chain(run.notes.iter().cloned())
}
