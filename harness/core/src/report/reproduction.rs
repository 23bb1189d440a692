//! A paper's results beside the measured ones, as tables.

use super::document::{Block, Cell};
use crate::results::{Agreement, Figure, Reproduction, Row, Section, Verdict};

fn cell(status: Agreement) -> Cell {
    match status {
        Agreement::Agrees => Cell::toned("agrees", Verdict::Pass),
        Agreement::Differs => Cell::toned("differs", Verdict::Fail),
        Agreement::TooFewSamples => Cell::toned("too few samples", Verdict::Skipped),
    }
}

fn table<'a>(rows: impl Iterator<Item = &'a Row> + Clone) -> Option<Block> {
    let has_theory = rows.clone().map(|row| row.theory.is_some()).max()?;
    let titles = ["source", "quantity", "published", "theory", "measured", "status"];
    let cells = |row: &'a Row| {
        let figures =
            [Some(&row.published), has_theory.then_some(&row.theory), Some(&row.measured)];
        let text = |figure: &'a Option<Figure>| figure.as_ref().map_or("-", |figure| &figure.text);
        let texts = [&*row.source, &row.quantity]
            .into_iter()
            .chain(figures.into_iter().flatten().map(text));
        texts.map(Cell::from).chain([cell(row.status)])
    };
    Some(Block::table(
        titles.into_iter().filter(|&title| has_theory || title != "theory"),
        rows.map(cells),
    ))
}

pub(super) fn paper_blocks(paper: &Reproduction) -> Vec<Block> {
    let mut blocks = Vec::new();
    for Section { title, note, grid, rows, .. } in &paper.sections {
        blocks.extend([Block::Heading(title.clone()), Block::Paragraph(note.clone())]);
        blocks.extend(grid.split_first().map(|(header, lines)| Block::table(header, lines)));
        blocks.extend(table(rows.iter()));
    }
    blocks
}

/// The rows that differ from the paper, under the titles of their sections.
pub(super) fn differences(paper: &Reproduction) -> Vec<Block> {
    let of_section = |section: &Section| {
        let table = table(section.rows.iter().filter(|row| row.status == Agreement::Differs))?;
        Some([Block::Heading(format!("What differs in {}", section.title)), table])
    };
    paper.sections.iter().filter_map(of_section).flatten().collect()
}

pub(super) fn tally(paper: &Reproduction) -> String {
    let rows = || paper.sections.iter().flat_map(|section| &section.rows);
    let [agree, differ, few] = [Agreement::Agrees, Agreement::Differs, Agreement::TooFewSamples]
        .map(|status| rows().filter(|row| row.status == status).count());
    let hint = if few > 0 && !paper.full { " --full uses the paper's sample sizes." } else { "" };
    format!("Rows: {agree} agree, {differ} differ, {few} have too few samples.{hint}")
}
