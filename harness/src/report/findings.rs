//! What a page says before its matrix, and after its plots. Markdown and HTML share this.

use super::document::Block;
use super::location::location_blocks;
use super::matrix::{Column, Matrix, TOTALS};
use super::reproduction::{differences, tally};
use crate::results::{Report, summary};

pub fn title(reports: &[Report], matrix: &Matrix) -> String {
    let papers = reports.iter().flat_map(|report| &report.reproduction).map(|paper| &paper.name);
    let labels = matrix.columns.iter().map(|column| &column.run.label);
    let names: indexmap::IndexSet<&str> = papers.chain(labels).map(String::as_str).collect();
    match names.len() {
        6.. => format!("{} sources", names.len()),
        _ => names.into_iter().collect::<Vec<_>>().join(", "),
    }
}

/// The verdicts, and then each source's findings in words.
pub fn opening(reports: &[Report], matrix: &Matrix) -> Vec<Block> {
    let mut blocks = Vec::new();
    for paper in reports.iter().flat_map(|report| &report.reproduction) {
        blocks.extend([paper.paper.clone(), tally(paper)].map(Block::Paragraph));
        blocks.extend(differences(paper));
    }
    if !matrix.columns.is_empty() {
        let row =
            |column: &Column| [column.title.clone().into()].into_iter().chain(column.totals());
        blocks.push(Block::table(
            ["source"].into_iter().chain(TOTALS),
            matrix.columns.iter().map(row),
        ));
    }
    for column in &matrix.columns {
        let run = column.run;
        blocks.push(Block::Heading(column.title.clone()));
        let said = run.summary.iter().cloned().chain(run.error.clone());
        let notes = summary::reading(run).into_iter().chain(summary::remarks(run));
        blocks.extend(said.chain(notes.map(|note| format!("Note: {note}."))).map(Block::Paragraph));
        blocks.extend(run.location.iter().flat_map(|location| location_blocks(location, run)));
    }
    blocks
}

/// The seed and the version, to stand under the command.
pub fn provenance(report: &Report) -> String {
    let of_runs = report.runs.first().map(|run| &run.seed);
    let seed = report.reproduction.as_ref().map(|paper| &paper.seed).or(of_runs);
    format!("Seed {}; rngprobe {}.", seed.map_or("none", String::as_str), report.version)
}
