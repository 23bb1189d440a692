//! The matrix on the terminal: in full if it fits, and else with a few marks for each cell.

use super::overview;
use super::table::{self, TITLE_ROOM};
use crate::report::document::{Block, Cell};
use crate::report::matrix::{Matrix, verdict_and_p};
use crate::results::{TestReport, Verdict};

const KEY: &str = "The columns are the sources listed below. A dot is a pass, F a failure, s suspect, \
                   S structure and a dash skipped. F23 has p = 1e-23, and F++ p below 1e-99.";

/// A mark and the space before the next.
const MARK_WIDTH: usize = 4;

fn in_full(matrix: &Matrix) -> comfy_table::Table {
    let header = overview::header("test", &matrix.columns);
    let line = |title: &str, cells: Vec<Cell>| [vec![title.into()], cells].concat();
    let cells = |tests: &[Option<&TestReport>]| tests.iter().copied().map(verdict_and_p).collect();
    let mut rows: Vec<_> =
        matrix.rows.iter().map(|row| line(&row.title, cells(&row.tests))).collect();
    rows.push(vec![Cell::default()]);
    rows.extend(overview::total_rows(&matrix.columns));
    table::set(&header, &rows)
}

fn mark(test: Option<&TestReport>) -> Cell {
    let Some(test) = test else { return "-".into() };
    let exponent = match test.log10_p.map_or(0.0, |log10_p| -log10_p) {
        99.5.. => "++".to_owned(),
        exponent => format!("{exponent:.0}"),
    };
    let mark = match test.verdict {
        Verdict::Skipped => "-".to_owned(),
        Verdict::Pass => ".".to_owned(),
        Verdict::Suspect => format!("s{exponent}"),
        Verdict::Structure => "S".to_owned(),
        Verdict::Fail | Verdict::Error => format!("F{exponent}"),
    };
    Cell::toned(mark, test.verdict)
}

fn in_marks(matrix: &Matrix, width: usize) -> String {
    let (all, mut parts) = (matrix.columns.len(), Vec::new());
    let at_once = all.div_ceil(all.div_ceil((width - TITLE_ROOM - 2) / MARK_WIDTH));
    for first in (0..all).step_by(at_once) {
        let shown = first..all.min(first + at_once);
        let numbers = shown.clone().map(|index| format!("{:<3}", index + 1));
        let header: Vec<String> = ["test".to_owned()].into_iter().chain(numbers).collect();
        let rows = matrix.rows.iter().map(|row| {
            let marks = row.tests[shown.clone()].iter().copied().map(mark);
            [row.title.clone().into()].into_iter().chain(marks).collect()
        });
        let room = width - at_once * MARK_WIDTH - 1;
        let mut table = table::with_titles_in(room, &header, &rows.collect::<Vec<_>>());
        table.set_content_arrangement(comfy_table::ContentArrangement::Disabled);
        table.column_iter_mut().for_each(|column| _ = column.set_padding((1, 0)));
        table.column_mut(0).map(|column| column.set_padding((0, 0)));
        parts.push(table.trim_fmt());
    }
    let sources = overview::by_source(&matrix.columns, |index, column| {
        format!("{:<2} {}", index + 1, column.title)
    });
    let [marks, totals] = [KEY, overview::KEY].map(|key| Block::Paragraph(key.to_owned()));
    parts.push(table::blocks(&[marks, sources, totals]));
    parts.join("\n\n")
}

pub(super) fn text(matrix: &Matrix) -> String {
    let table = in_full(matrix);
    match table::width().filter(|&width| table::natural_width(&table) > width) {
        Some(width) if !matrix.columns.is_empty() => in_marks(matrix, width),
        _ => table.trim_fmt(),
    }
}
