//! What `calibrate` found, as text.

use rngprobe_base::text::numbers::{count, probability};

use super::document::Block;
use super::terminal::table;
use crate::results::{Calibration, PValueCounts, Shape, Statistic};

fn percentages(counts: &PValueCounts) -> String {
    let share = |index: usize| 100.0 * counts.below[index] as f64 / counts.count as f64;
    format!("{:4.1} {:4.2}", share(0), share(1))
}

pub(crate) fn shape(statistic: &Statistic) -> String {
    match (statistic.excess, statistic.first.shape, statistic.last.shape) {
        (Some(log10_p), ..) => format!("TOO SMALL, p = {}", probability(log10_p)),
        (_, Shape::Uniform, Shape::Uniform) => "uniform".to_owned(),
        (_, Shape::Conservative, Shape::Uniform) => "conservative at first".to_owned(),
        _ => "conservative".to_owned(),
    }
}

/// The tails of all the statistics together, which reach further than any one's.
fn pooled(calibration: &Calibration) -> Block {
    let row = |title: &str, looks: Vec<&PValueCounts>| {
        let below = (0..5).map(|index| looks.iter().map(|counts| counts.below[index]).sum());
        let counts =
            [looks.iter().map(|counts| counts.count).sum::<u64>()].into_iter().chain(below);
        [title.to_owned()].into_iter().chain(counts.map(|all| all.to_string())).collect::<Vec<_>>()
    };
    let (first, last) = calibration.statistics.iter().map(|each| (&each.first, &each.last)).unzip();
    let titles = ["all statistics", "p-values", "below 0.1", "0.01", "1e-3", "1e-4", "1e-5"];
    Block::table(titles, [row("first look", first), row("last look", last)])
}

pub(crate) fn text(calibration: &Calibration) -> String {
    let rows = calibration.statistics.iter().map(|statistic| {
        let Statistic { name, first, last, least, .. } = statistic;
        let (first, last) = (percentages(first), percentages(last));
        [name.clone(), first, last, probability(*least), shape(statistic)]
    });
    let listed = |seeds: &[u64]| match seeds {
        [] => "0".to_owned(),
        [seed] => format!("1 (seed {seed})"),
        [first, ..] => format!("{} (the first at seed {first})", seeds.len()),
    };
    let off = calibration.statistics.iter().filter(|statistic| statistic.excess.is_some()).count();
    let (runs, numbers, all) =
        (count(calibration.runs), count(calibration.numbers), calibration.statistics.len());
    let (failed, suspect) = (listed(&calibration.failures), listed(&calibration.suspects));
    let at_risk = listed(&calibration.at_risk);
    let key = "The percentages of p-values below 0.1 and 0.01, which should be 10 and 1 or less:";
    let mut blocks = vec![
        Block::Paragraph(key.to_owned()),
        Block::table(["statistic", "first look", "last look", "least p", "p-values are"], rows),
        pooled(calibration),
    ];
    blocks.extend(
        [
            format!(
                "Runs: {runs}, of up to {numbers} numbers. Failed: {failed}. Suspect: {suspect}. At risk: {at_risk}."
            ),
            format!("Statistics: {all}, of which {off} give too many small p-values at some look."),
            format!(
                "The calibration {}.",
                if calibration.holds() { "holds" } else { "DOES NOT HOLD" }
            ),
        ]
        .map(Block::Paragraph),
    );
    table::blocks(&blocks) + "\n"
}
