//! The start of a text as rows of cells, with the separator that makes the best sense of it.

use super::head::Head;
use super::numeral::{Look, bare, look};
use super::scanner::Scanner;

/// The separators, in order of preference. A comma is last, since it may be a decimal one.
const SEPARATORS: [u8; 5] = *b"\t;| ,";

/// The text of one cell of a table, and what it looks like.
pub(crate) struct Field {
    pub text: Vec<u8>,
    pub look: Look,
}

/// A line of the text that has something in it.
pub(crate) struct Row {
    /// The number of the line, counted from 1.
    pub line: u64,
    /// The cells of the line, without the empty ones at its end.
    pub cells: Vec<Field>,
}

/// The first lines of a text, cut into cells at one separator.
pub(crate) struct Table {
    pub separator: u8,
    pub rows: Vec<Row>,
}

/// How many cells the rows of a table have.
pub(crate) struct Width {
    /// The number of cells in most rows of the body.
    pub usual: usize,
    /// Whether nearly all those rows have that number.
    pub is_regular: bool,
}

impl Field {
    pub(crate) fn is_number(&self) -> bool {
        matches!(self.look, Look::Decimal | Look::Real | Look::Hex)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.look == Look::Empty
    }
}

/// Returns the share of `cells` for which `is` holds, or 0 if there are none.
pub(crate) fn share<'a>(
    cells: impl Iterator<Item = &'a Field>,
    is: impl Fn(&Field) -> bool,
) -> f64 {
    let mut such = 0;
    let mut all = 0;
    for cell in cells {
        such += u32::from(is(cell));
        all += 1;
    }
    f64::from(such) / f64::from(all.max(1))
}

/// Says whether so many of the `cells` need letters that all of them must be hexadecimal.
pub(crate) fn are_hex<'a>(cells: impl Iterator<Item = &'a Field>) -> bool {
    share(cells, |cell| cell.look == Look::Hex) >= 0.2
}

/// Returns all the cells of `rows`, from left to right.
pub(crate) fn cells_of(rows: &[Row]) -> impl Iterator<Item = &Field> {
    rows.iter().flat_map(|row| &row.cells)
}

impl Row {
    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_number()).count()
    }
}

impl Table {
    /// Cuts `head` at the first separator that makes nearly the best sense of it, and leaves out
    /// the first `skip` lines.
    pub(crate) fn of(head: &Head, skip: u64) -> Self {
        let mut tables = Vec::new();
        for separator in SEPARATORS {
            if separator == b' ' || head.text.contains(&separator) {
                tables.push(Self::with(head, skip, separator));
            }
        }
        let best = tables.iter().map(Self::sense).max().unwrap_or(0);
        // In "1, 2" spaces find the same numbers as commas do, but not the same names above them.
        let by_commas = tables.iter().find(|table| table.separator == b',').map(Self::numbers);
        let yields_to_commas = |table: &Self| {
            let Some(by_commas) = by_commas else { return false };
            let own = table.numbers();
            table.separator == b' ' && (own..=own * 5 / 4).contains(&by_commas)
        };
        let is_fit = |table: &Self| 10 * table.sense() >= 7 * best && !yields_to_commas(table);
        let chosen = tables.iter().position(is_fit);
        tables.swap_remove(chosen.unwrap_or(0))
    }

    fn with(head: &Head, skip: u64, separator: u8) -> Self {
        let mut scanner = Scanner::new(&head.text[..], separator, head.line);
        let mut rows = Vec::<Row>::new();
        // A slice cannot fail to be read, and the head is within the limit on gaps.
        while let Ok(Some(cell)) = scanner.next() {
            if rows.last().is_none_or(|row| row.line != cell.line) {
                rows.push(Row { line: cell.line, cells: Vec::new() });
            }
            // The first piece of a long cell stands for it.
            if let Some(row) = rows.last_mut()
                && row.cells.len() == cell.column
            {
                let text = bare(cell.text);
                row.cells.push(Field { text: text.to_vec(), look: look(text) });
            }
        }
        if !head.is_whole
            && let Some(last) = rows.last_mut()
            && last.cells.len() > 1
        {
            last.cells.pop();
        }
        for row in &mut rows {
            while row.cells.last().is_some_and(Field::is_empty) {
                row.cells.pop();
            }
        }
        rows.retain(|row| row.line > skip && !row.cells.is_empty());
        Self { separator, rows }
    }

    fn numbers(&self) -> usize {
        self.rows.iter().map(Row::numbers).sum()
    }

    /// Returns the last rows, which hold half of the numbers and so no header.
    pub(crate) fn body(&self) -> &[Row] {
        let all = self.numbers();
        let mut so_far = 0;
        for (index, row) in self.rows.iter().enumerate() {
            so_far += row.numbers();
            if 2 * so_far > all {
                return &self.rows[index..];
            }
        }
        &self.rows
    }

    /// Returns how many bytes of the text this separator makes numbers of.
    fn sense(&self) -> usize {
        let numbers = cells_of(&self.rows).filter(|cell| cell.is_number());
        numbers.map(|cell| cell.text.len() + 1).sum()
    }

    pub(crate) fn width(&self) -> Width {
        let mut widths: Vec<usize> = self.body().iter().map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        let commonest = widths.chunk_by(usize::eq).max_by_key(|run| run.len()).unwrap_or(&[1]);
        Width { usual: commonest[0], is_regular: 5 * (commonest.len() + 1) >= 4 * widths.len() }
    }
}
