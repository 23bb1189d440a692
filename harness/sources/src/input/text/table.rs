//! The start of a text as rows of cells, with the separator that makes the best sense of it.

use super::numeral::{Look, bare, look};
use super::scanner::Scanner;

/// In order of preference. A comma is last, since it may be a decimal one.
const SEPARATORS: [u8; 5] = *b"\t;| ,";

pub struct Row {
    pub line: u64,
    /// Without the empty ones at its end.
    pub cells: Vec<(Vec<u8>, Look)>,
}

pub struct Table {
    pub separator: u8,
    pub rows: Vec<Row>,
}

pub fn is_number(look: Look) -> bool {
    matches!(look, Look::Decimal | Look::Real | Look::Hex)
}

impl Row {
    fn numbers(&self) -> usize {
        self.cells.iter().filter(|(_, look)| is_number(*look)).count()
    }
}

impl Table {
    /// `head` may stop in the middle of a cell, unless it `is_whole`.
    pub fn of(head: &[u8], is_whole: bool, skip: u64) -> Self {
        let used = SEPARATORS
            .into_iter()
            .filter(|separator| *separator == b' ' || head.contains(separator));
        let mut tables: Vec<Self> =
            used.map(|separator| Self::with(head, is_whole, skip, separator)).collect();
        let best = tables.iter().map(Self::sense).max().unwrap_or(0);
        // In "1, 2" spaces find the same numbers as commas do, but not the same names above them.
        let numbers = |table: &Self| table.rows.iter().map(Row::numbers).sum::<usize>();
        let by_commas = tables.last().filter(|table| table.separator == b',').map(numbers);
        let is_twin = |table: &Self| {
            table.separator == b' '
                && by_commas
                    .is_some_and(|count| (numbers(table)..=numbers(table) * 5 / 4).contains(&count))
        };
        let is_fit = |table: &Self| 10 * table.sense() >= 7 * best && !is_twin(table);
        let chosen = tables.iter().position(is_fit);
        tables.swap_remove(chosen.unwrap_or(0))
    }

    fn with(head: &[u8], is_whole: bool, skip: u64, separator: u8) -> Self {
        let (mut scanner, mut rows) = (Scanner::new(head, separator), Vec::<Row>::new());
        // A slice cannot fail to be read, and the head is within the limit on gaps.
        while let Ok(Some(cell)) = scanner.next() {
            if rows.last().is_none_or(|row| row.line != cell.line) {
                rows.push(Row { line: cell.line, cells: Vec::new() });
            }
            // The first piece of a long cell stands for it.
            if let Some(row) = rows.last_mut().filter(|row| row.cells.len() == cell.column) {
                row.cells.push((bare(cell.text).to_vec(), look(bare(cell.text))));
            }
        }
        if let Some(last) = rows.last_mut().filter(|row| !is_whole && row.cells.len() > 1) {
            last.cells.pop();
        }
        for row in &mut rows {
            row.cells.truncate(
                row.cells
                    .iter()
                    .rposition(|(_, look)| *look != Look::Empty)
                    .map_or(0, |last| last + 1),
            );
        }
        rows.retain(|row| row.line > skip && !row.cells.is_empty());
        Self { separator, rows }
    }

    /// The last rows, which hold half of the numbers and so no header.
    pub fn body(&self) -> &[Row] {
        let (all, mut before) = (self.rows.iter().map(Row::numbers).sum::<usize>(), 0);
        let first = self.rows.iter().position(|row| {
            before += row.numbers();
            2 * before > all
        });
        &self.rows[first.unwrap_or(0)..]
    }

    /// How many bytes it makes numbers of.
    fn sense(&self) -> usize {
        let numbers =
            self.rows.iter().flat_map(|row| &row.cells).filter(|(_, look)| is_number(*look));
        numbers.map(|(text, _)| text.len() + 1).sum()
    }

    /// The number of cells in most rows of the body, and whether nearly all have it.
    pub fn width(&self) -> (usize, bool) {
        let mut widths: Vec<usize> = self.body().iter().map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        let commonest = widths.chunk_by(usize::eq).max_by_key(|run| run.len()).unwrap_or(&[1]);
        (commonest[0], 5 * (commonest.len() + 1) >= 4 * widths.len())
    }
}
