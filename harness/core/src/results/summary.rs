//! What the tests of a run found, in a few plain sentences. They state what was measured, and no more.

use std::cmp::Reverse;
use std::collections::HashSet;

use rngprobe_base::text::numbers::{count, magnitude, probability};
use rngprobe_battery::Relation;

use super::ending::Ending;
use super::evidence;
use super::run::{Repetition, Run};
use super::test_report::TestReport;
use super::verdict::Verdict;

/// How many tests get a sentence of their own.
const TOLD: usize = 3;

/// The run's verdict, then its most notable findings, then what its verdicts do not show.
pub(crate) fn sentences(run: &Run) -> Vec<String> {
    if run.verdict == Verdict::Error {
        let cause = match run.peers.iter().find(|peer| peer.verdict == Verdict::Error) {
            Some(peer) => format!("{} did not come to its end", peer.title()),
            None => "the numbers could not be read to the end".to_owned(),
        };
        return vec![format!("ERROR: {cause}, so there is no verdict.")];
    }
    let mut sentences = vec![headline(run)];
    sentences.extend(findings(run));
    sentences.extend(caveats(run));
    sentences
}

/// What the verdicts of the tests do not show.
pub(crate) fn caveats(run: &Run) -> impl Iterator<Item = String> {
    [on_repeats(run), skipped(run)].into_iter().flatten()
}

/// Counts tests, as in "1 test" or "3 tests".
fn tests(count: usize) -> String {
    format!("{count} test{}", if count == 1 { "" } else { "s" })
}

fn headline(run: &Run) -> String {
    if run.doubt.is_some() {
        return "FAIL as the numbers were read, which is no verdict on the generator.".to_owned();
    }
    if let Some(repetition) = run.repetition {
        return format!("FAIL: {}.", repeating(repetition));
    }
    let peer = run.peers.iter().find(|peer| peer.verdict == run.verdict);
    if let Some(peer) = peer.filter(|_| run.has_only_peers() || run.worst_verdict() < run.verdict) {
        return match run.verdict {
            Verdict::Pass => "pass: no statistic failed. That is evidence, not proof.".to_owned(),
            verdict => format!("{}: in {}, {}.", verdict.word(), peer.title(), peer.finding()),
        };
    }
    let count_with = |verdict| run.tests.iter().filter(|test| test.verdict == verdict).count();
    let share = format!("{} of {}", count_with(run.verdict), tests(run.tests.len()));
    let skipped = match count_with(Verdict::Skipped) {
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
            format!(
                "suspect: {share} gave p below 1e-3{skipped}. That is no failure, but worth more numbers."
            )
        }
        (Verdict::Pass, _) => format!(
            "pass: {share} passed, on {numbers} numbers{skipped}. That is evidence, not proof, and it says nothing about cryptographic safety."
        ),
    }
}

/// A clause that names the repetition.
pub(crate) fn repeating(
    Repetition { period, is_periodic, is_mirrored, first, .. }: Repetition,
) -> String {
    let mut shown = count(period);
    if shown.contains('^') {
        shown = format!("{} ({shown})", indicatif::HumanCount(period));
    }
    let [here, there] = [first, first.saturating_add(period)].map(indicatif::HumanCount);
    if is_mirrored {
        format!(
            "a stretch of the stream comes again {shown} numbers later as its mirror image, as 1 - u \
             is of u or -z of z: the numbers at position {here} are mirrored at {there}"
        )
    } else if is_periodic {
        format!(
            "the stream repeats itself, with a period of {shown} numbers. The generator has used up \
             its cycle, or it was seeded again, or the same numbers were written more than once"
        )
    } else {
        format!(
            "one stretch of the stream comes twice, {shown} numbers apart: the numbers at position \
             {here} come again at {there}. The generator may have been seeded again, or the same \
             numbers written twice"
        )
    }
}

/// Says how many tests may have failed only because the stream was repeating.
fn on_repeats(run: &Run) -> Option<String> {
    let repetition = run.repetition?;
    let failed_on_repeats = run.tests.iter().filter(|test| run.failed_on_repeats(test)).count();
    if failed_on_repeats == 0 {
        return None;
    }
    Some(format!(
        "{} objected only after {} numbers, when the stream may already have been repeating. \
         Repeated numbers fail most tests, so that shows no other flaw.",
        tests(failed_on_repeats),
        count(repetition.sound_until)
    ))
}

/// Says why tests were skipped, and what would let them judge. After a failure that hardly matters.
fn skipped(run: &Run) -> Option<String> {
    let mut needs = Vec::new();
    let mut unsuited = 0;
    for test in run.tests.iter().filter(|test| test.verdict == Verdict::Skipped) {
        match test.needs {
            Some(numbers) => needs.push(numbers),
            None => unsuited += 1,
        }
    }
    let mut reasons = Vec::new();
    if let Some(&most) = needs.iter().max() {
        let enough = match run.replicas.as_ref().map_or(1, Vec::len) as u64 {
            ..=1 => count(most),
            replicas => format!(
                "{} for each replica, or {} in all,",
                count(most),
                count(most.saturating_mul(replicas))
            ),
        };
        reasons.push(format!(
            "{} had too few numbers, and about {enough} would be enough",
            tests(needs.len())
        ));
    }
    if unsuited > 0 {
        reasons.push(format!("{} cannot judge this source", tests(unsuited)));
    }
    if reasons.is_empty() || run.verdict >= Verdict::Fail {
        return None;
    }
    Some(format!("Skipped, and so not checked: {}.", reasons.join("; ")))
}

/// The tests that objected, one of each name, with the most telling first.
fn notable_tests(run: &Run) -> Vec<&TestReport> {
    let mut notable: Vec<&TestReport> = run.tests.iter().collect();
    notable.retain(|test| test.verdict > Verdict::Pass && !run.failed_on_repeats(test));
    // A test of how streams start, and one that found a rule, name the cause and so come first.
    // Then come the worst verdicts, and among those the soonest failures.
    notable.sort_by_key(|test| {
        let is_of_starts = test.stage.as_deref() == Some("starts");
        let has_rule = evidence::strongest_rule(test).is_some();
        (Reverse((is_of_starts, has_rule, test.verdict)), test.first_failed_at)
    });
    let mut seen_names = HashSet::new();
    notable.retain(|test| seen_names.insert(&test.name));
    notable
}

/// A sentence for each of the most telling tests, and the names of the others that objected.
fn findings(run: &Run) -> Vec<String> {
    let notable = notable_tests(run);
    let (told, others) = notable.split_at(notable.len().min(TOLD));
    let mut sentences: Vec<String> = told.iter().map(|test| about(test)).collect();
    for (lead, verdict) in [("Also failed", Verdict::Fail), ("Suspect", Verdict::Suspect)] {
        let with_verdict = others.iter().filter(|test| test.verdict == verdict);
        let names: Vec<&str> = with_verdict.map(|test| test.name.as_str()).collect();
        if !names.is_empty() {
            sentences.push(format!("{lead}: {}.", names.join(", ")));
        }
    }
    sentences
}

fn about(test: &TestReport) -> String {
    let name = match &test.stage {
        Some(stage) if stage != "starts" => format!("{} ({stage})", test.name),
        _ => test.name.clone(),
    };
    let evidence = evidence::in_full(test);
    match (test.first_failed_at.map(count), evidence::strongest_rule(test)) {
        (Some(after), Some(relation)) => {
            format!("{name} failed after {after} numbers. {}", rule(relation))
        }
        (Some(after), None) => match &test.range {
            // A flaw says by itself where it lies.
            Some(range) if evidence::flaws(test).is_empty() => {
                format!("{name} failed after {after} numbers, {range}: {evidence}.")
            }
            _ => format!("{name} failed after {after} numbers: {evidence}."),
        },
        (None, Some(relation)) if test.verdict == Verdict::Structure => rule(relation),
        (None, _) => format!(
            "{name} is suspect, with p = {}: {evidence}.",
            test.log10_p.map(probability).unwrap_or_default()
        ),
    }
}

/// Sentences that give a rule, how well it held, and how soon a simulation could notice it.
pub(crate) fn rule(relation: &Relation) -> String {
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

/// A sentence that gives the run's shortest rule, if that is shorter than the one that was `told`.
pub(crate) fn shorter_rule(run: &Run, told: &Relation) -> Option<String> {
    let shortest = run.shortest_rule.as_ref().filter(|shortest| shortest.span < told.span)?;
    Some(format!("The shortest rule that was found is {}.", shortest.in_words()))
}

/// Says how a file or a pipe was understood.
pub(crate) fn reading(run: &Run) -> Option<String> {
    run.reading.as_ref().map(|reading| format!("read as {reading}"))
}

/// How the run ended and was put together, and what the source had to say.
pub(crate) fn remarks(run: &Run) -> impl Iterator<Item = String> {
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
    // The answer has told of a doubt already.
    let told = run.doubt.as_ref().map(|misreading| misreading.doubt.note());
    let notes = run.notes.iter().filter(move |&note| Some(note) != told.as_ref());
    [ending, about_replicas(run)].into_iter().flatten().chain(notes.cloned())
}

fn about_replicas(run: &Run) -> Option<String> {
    let replicas = run.replicas.as_ref()?.len();
    if replicas <= 1 {
        return None;
    }
    let mut remark = format!("merged from {replicas} replicas, each with its own seed");
    if run.verdict > Verdict::Pass {
        remark +=
            "; badly seeded copies can themselves cause a failure, so try without --replicas too";
    }
    Some(remark)
}
