//! What a run means for a simulation, as every form of the report opens with it.

use super::document::{Block, Cell};
use crate::results::{Run, SimulationVerdict, Verdict};

/// The answer and what it rests on, the flaw, how far it holds, and the next step.
pub(super) fn blocks(run: &Run) -> Vec<Block> {
    let (found, verdict) = (&run.simulations, run.simulations.verdict);
    let answer =
        Cell::toned(format!("Simulations: {}. {}", verdict.word(), found.answer), verdict.tone());
    let labelled = |label: &str, text: &Option<String>| Some(format!("{label}{}", text.as_ref()?));
    let rest = [
        ("", &found.evidence),
        ("Flaw: ", &found.flaw),
        ("Generator: ", &found.generator),
        ("Limits: ", &found.limits),
        ("Next: ", &found.next_step),
    ];
    let rest = rest.into_iter().filter_map(|(label, text)| labelled(label, text));
    [Block::Answer(answer)].into_iter().chain(rest.map(Block::Paragraph)).collect()
}

/// The first bias and the flaw, a sentence each. None if nothing was found.
pub(super) fn finding(run: &Run) -> Option<String> {
    let found = &run.simulations;
    if let Some(misreading) = &run.doubt {
        return Some(format!("No verdict on the generator: {}.", misreading.doubt.note()));
    }
    let bias = found.evidence.as_ref().filter(|_| found.verdict == SimulationVerdict::Biased);
    let first = |text: &String| text.split_inclusive(". ").next().unwrap_or("").trim().to_owned();
    let sentences: Vec<String> = bias.into_iter().chain(&found.flaw).map(first).collect();
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// How a run differs from the baseline, if it was set against one. `title` names it among others.
pub(super) fn against_baseline(run: &Run, title: Option<&str>) -> Option<Block> {
    let change = run.baseline.as_ref()?;
    let answer = run.simulations.verdict;
    let whose = title.map_or(String::new(), |title| format!(", {title}"));
    let text = format!("Against the baseline{whose}: {}", change.in_words(answer));
    let is_worse = !change.new_failures.is_empty() || change.is_worse(answer);
    Some(Block::Answer(Cell::toned(text, if is_worse { Verdict::Fail } else { Verdict::Pass })))
}
