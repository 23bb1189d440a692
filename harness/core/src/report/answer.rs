//! What a run means for a simulation, as every form of the report opens with it.

use rngprobe_base::text::numbers::listed;

use super::document::{Block, Cell};
use super::matrix::Column;
use crate::results::{Run, SimulationVerdict, Verdict};

/// The answer and what it rests on, the flaw, and the next step.
pub(super) fn blocks(run: &Run) -> Vec<Block> {
    let (found, verdict) = (&run.simulations, run.simulations.verdict);
    let answer =
        Cell::toned(format!("Simulations: {}. {}", verdict.word(), found.answer), verdict.tone());
    let labelled = |label: &str, text: &Option<String>| Some(format!("{label}{}", text.as_ref()?));
    let rest = [("", &found.evidence), ("Flaw: ", &found.flaw), ("Next: ", &found.next_step)];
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

/// Which of several sources to take, if some are better than others.
pub(super) fn choice(columns: &[Column]) -> Option<String> {
    const MOST_NAMED: usize = 6;
    // Fewer bits are easier to pass with, so a coarse source is never preferred to a finer one.
    let finest = columns.iter().filter_map(|column| column.run.bits).fold(0.0, f64::max);
    let is_sound = |Column { run, .. }: &&Column| {
        let is_coarser = run.coarse_levels().is_some() && run.bits < Some(finest);
        run.simulations.verdict == SimulationVerdict::NoBiasFound && !is_coarser
    };
    let sound: Vec<&Column> = columns.iter().filter(is_sound).collect();
    let has_passed = |column: &&&Column| column.run.verdict == Verdict::Pass;
    let passed: Vec<&Column> = sound.iter().filter(has_passed).copied().collect();
    let (best, why) = match passed.is_empty() {
        false => (passed, "passed every test that could judge"),
        true => (sound, "biased no simulation"),
    };
    let mut names: Vec<String> = best.iter().take(MOST_NAMED).map(|c| c.title.clone()).collect();
    names.extend((best.len() > MOST_NAMED).then(|| format!("{} more", best.len() - MOST_NAMED)));
    (1..columns.len())
        .contains(&best.len())
        .then(|| format!("Next: prefer {}, which {why}.", listed(&names)))
}
