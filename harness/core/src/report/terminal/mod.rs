//! The report as text.

mod comparison;
pub(crate) mod lists;
pub(crate) mod news;
mod overview;
mod pictures;
pub(crate) mod plugin_checks;
mod ranked;
mod single;
mod streams;
pub(crate) mod table;

use self::single::{Detail, heading, notes};
use super::document::Block;
use super::location::location_blocks;
use super::matrix::Matrix;
use super::reproduction::{paper_blocks, tally};
use super::{answer, findings, ranking, trial};
use crate::results::{Layout, Report, Run, SimulationVerdict, summary};

/// Papers, trials, locations and streams each stand alone, and all other runs stand side by side.
/// `lists_all` gives every test a row.
pub(crate) fn text(reports: &[Report], lists_all: bool) -> String {
    let (mut parts, mut plain, mut layout) = (Vec::new(), Vec::new(), Layout::Verdicts);
    for report in reports {
        let runs: Vec<&Run> = report.runs.iter().collect();
        if report.reproduction.is_some() {
            parts.push(reproduction(report));
        } else if let (Some(tried), [run]) = (&report.trial, &runs[..]) {
            let heading = Block::Paragraph(format!("{}: {} runs", run.label, tried.outcomes.len()));
            let mut sections = vec![
                vec![heading],
                answer::blocks(run),
                trial::blocks(tried),
                notes(run).collect(),
            ];
            sections.retain(|blocks| !blocks.is_empty());
            parts
                .push(sections.iter().map(|it| table::blocks(it)).collect::<Vec<_>>().join("\n\n"));
        } else if report.layout == Layout::Pictures {
            parts.extend(runs.into_iter().map(pictures::text));
        } else if report.layout == Layout::Location || runs.iter().any(|run| run.location.is_some())
        {
            parts.extend(runs.into_iter().map(location));
        } else if runs.iter().any(|run| run.split.is_some()) {
            parts.push(streams::text(report, &Matrix::of(&runs), lists_all));
        } else {
            plain.extend(runs);
            layout = report.layout;
        }
    }
    match plain[..] {
        [] => {}
        // The error says all that there is to say.
        [run]
            if layout != Layout::Comparison
                && run.error.is_some()
                && run.tests.is_empty()
                && run.peers.is_empty() => {}
        [run] if layout != Layout::Comparison => {
            let detail = match layout {
                Layout::Measures => Detail::Measures,
                _ if lists_all => Detail::Tests,
                _ => Detail::Groups,
            };
            parts.push(single::text(run, detail))
        }
        _ => parts.push(ranked::text(&plain, &ranking::swept_keys(reports), lists_all)),
    }
    if reports.iter().flat_map(|report| &report.runs).any(|run| run.baseline.is_some()) {
        parts.push(table::blocks(&findings::against_baseline(&ranking::of_reports(reports))));
    }
    parts.iter().map(|part| format!("{part}\n")).collect::<Vec<_>>().join("\n")
}

fn location(run: &Run) -> String {
    let mut blocks = Vec::new();
    if run.simulations.verdict >= SimulationVerdict::AtRisk {
        blocks.extend(answer::blocks(run).into_iter().take(1));
    }
    if let Some(location) = &run.location {
        blocks.extend(run.repetition.and(run.summary.first().cloned()).map(Block::Paragraph));
        blocks.extend(location.relation.iter().map(summary::rule).map(Block::Paragraph));
        let shorter = location.relation.as_ref().and_then(|told| summary::shorter_rule(run, told));
        blocks.extend(shorter.map(Block::Paragraph));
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
