//! The report as text.

mod comparison;
pub(crate) mod lists;
pub(crate) mod news;
mod overview;
pub(crate) mod plugin_checks;
mod single;
mod streams;
pub(crate) mod table;

use indexmap::{IndexMap, IndexSet};

use self::single::{Detail, heading, notes};
use super::answer;
use super::document::Block;
use super::location::location_blocks;
use super::matrix::Matrix;
use super::reproduction::{paper_blocks, tally};
use crate::results::{Layout, Report, Run, SimulationVerdict, evidence, summary};

/// Papers, locations and streams each stand alone, and all other runs stand side by side.
/// `lists_all` gives every test a row.
pub(crate) fn text(reports: &[Report], lists_all: bool) -> String {
    let (mut parts, mut plain, mut layout) = (Vec::new(), Vec::new(), Layout::Verdicts);
    for report in reports {
        let runs: Vec<&Run> = report.runs.iter().collect();
        if report.reproduction.is_some() {
            parts.push(reproduction(report));
        } else if report.layout == Layout::Location || runs.iter().any(|run| run.location.is_some())
        {
            parts.extend(runs.into_iter().map(location));
        } else if runs.iter().any(|run| run.split.is_some()) {
            parts.push(streams::text(report, side_by_side(&Matrix::of(&runs), lists_all)));
        } else {
            plain.extend(runs);
            layout = report.layout;
        }
    }
    match plain[..] {
        [] => {}
        // The error says all that there is to say.
        [run] if layout != Layout::Comparison && run.error.is_some() && run.tests.is_empty() => {}
        [run] if layout != Layout::Comparison => {
            let detail = match layout {
                Layout::Measures => Detail::Measures,
                _ if lists_all => Detail::Tests,
                _ => Detail::Groups,
            };
            parts.push(single::text(run, detail))
        }
        _ => parts.push(comparison_text(&plain, lists_all)),
    }
    parts.iter().map(|part| format!("{part}\n")).collect::<Vec<_>>().join("\n")
}

fn side_by_side(matrix: &Matrix, lists_all: bool) -> String {
    if lists_all { comparison::text(matrix) } else { overview::text(&matrix.columns) }
}

fn comparison_text(runs: &[&Run], lists_all: bool) -> String {
    let matrix = Matrix::of(runs);
    // What is true of several sources is said once.
    let mut remarks: IndexMap<String, Vec<&str>> = IndexMap::new();
    let findings =
        matrix.columns.iter().filter_map(|column| Some((answer::finding(column.run)?, column)));
    let notes = matrix.columns.iter().flat_map(|column| {
        let run = column.run;
        let skips = run.tests.iter().filter(|_| lists_all && run.numbers > 0);
        let skips = skips.filter(|test| test.needs.is_none());
        let skips = skips
            .filter_map(|test| Some(format!("{} {}", test.title(), evidence::shortfall(test)?)));
        let notes = summary::reading(run).into_iter().chain(summary::remarks(run)).chain(skips);
        notes.map(move |note| (note, column))
    });
    for (remark, column) in findings.chain(notes) {
        remarks.entry(remark).or_default().push(&column.title);
    }
    let said = remarks.iter().map(|(remark, titles)| match titles.len() {
        all if all == runs.len() && all > 1 => format!("each: {remark}"),
        _ => format!("{}: {remark}", titles.join(", ")),
    });
    let more = (!lists_all).then(|| "--all lists every test.".to_owned());
    let closing = said.chain(answer::choice(&matrix.columns)).chain(more).map(Block::Paragraph);
    let seeds: IndexSet<&str> =
        runs.iter().filter(|run| !run.is_seedless).map(|run| run.seed.as_str()).collect();
    let seeds = seeds.into_iter().collect::<Vec<_>>().join(", ");
    let seeds = if seeds.is_empty() { seeds } else { format!("seed {seeds}; ") };
    let heading = format!("{seeds}p is corrected for every statistic and every look");
    let parts = [
        table::wrapped(&heading),
        side_by_side(&matrix, lists_all),
        table::blocks(&closing.collect::<Vec<_>>()),
    ];
    parts.join("\n\n").trim_end().to_owned()
}

fn location(run: &Run) -> String {
    let mut blocks = Vec::new();
    if run.simulations.verdict >= SimulationVerdict::AtRisk {
        blocks.extend(answer::blocks(run).into_iter().take(1));
    }
    if let Some(location) = &run.location {
        blocks.extend(run.repetition.and(run.summary.first().cloned()).map(Block::Paragraph));
        blocks.extend(location.relation.iter().map(summary::rule).map(Block::Paragraph));
        blocks.extend(location_blocks(location, run));
    }
    blocks.extend(notes(run));
    [heading(run), blocks].map(|blocks| table::blocks(&blocks)).join("\n\n").trim_end().to_owned()
}

fn reproduction(report: &Report) -> String {
    let Some(paper) = &report.reproduction else { return String::new() };
    let mut blocks = vec![Block::Heading(paper.paper.clone())];
    blocks.push(Block::Paragraph(format!("seed {}", paper.seed)));
    blocks.extend(paper_blocks(paper));
    blocks.push(Block::Heading(tally(paper)));
    blocks.extend(report.runs.first().and_then(|run| run.replicas.as_ref()).map(|seeds| {
        let count = seeds.len();
        Block::Paragraph(format!(
            "Each experiment was split over {count} replicas, each with its own seed."
        ))
    }));
    table::blocks(&blocks)
}
