//! Where the header of a table ends, and what it says of the values below it.

use super::columns::{is_index, sizes};
use super::numeral::{self, Look};
use super::table::{Field, Row, Table, are_hex, cells_of, share};

/// Returns as many of the rows `below` a doubtful one as it is compared with.
fn nearest(below: &[Row]) -> &[Row] {
    &below[..below.len().min(20)]
}

/// Says whether `row` is the 0, 1, 2, ... that pandas writes above columns that have no names.
fn is_default_header(row: &Row, below: &[Row]) -> bool {
    let counts_up =
        row.cells.iter().enumerate().all(|(index, cell)| cell.text == index.to_string().as_bytes());
    let is_like_values = share(cells_of(nearest(below)), |cell| cell.text.len() <= 2) > 0.2;
    let is_over_reals = share(cells_of(nearest(below)), |cell| cell.look == Look::Real) > 0.5;
    counts_up && !is_like_values && (row.cells.len() > 1 || is_over_reals)
}

/// Says whether a row that is not all numbers is a damaged first row of values, and no header. Its
/// cell in column `index` must start the index below it, or be a long number that no word such as
/// "seed" stands beside.
fn belongs_above(row: &Row, below: &[Row], index: usize) -> bool {
    let Some(cell) = row.cells.get(index) else { return false };
    let sizes = sizes(nearest(below), index);
    if is_index(&sizes) {
        return numeral::real(&cell.text) == Some(2.0 * sizes[0] - sizes[1]);
    }
    let is_name = |Field { text, .. }: &Field| {
        text.iter().any(u8::is_ascii_alphabetic) && !text.iter().any(u8::is_ascii_digit)
    };
    cell.is_number() && cell.text.len() > 6 && !row.cells.iter().any(is_name)
}

/// Returns the index of the first row of values, or None if there is none. `numeric` has the
/// columns that hold numbers, or is None for a list that has no columns.
pub(crate) fn first_row(table: &Table, numeric: Option<&[usize]>) -> Option<usize> {
    let body = table.body();
    let is_hex = are_hex(cells_of(body).filter(|cell| cell.is_number()));
    let is_value = |cell: &Field| match cell.look {
        // A word such as "face" is a value only among others like it.
        Look::Hex => is_hex || cell.text.starts_with(b"0"),
        Look::Decimal | Look::Real | Look::Bad => true,
        Look::Word | Look::Empty => false,
    };
    let is_data = |row: &Row| match numeric {
        Some(numeric) => {
            let cells = numeric.iter().filter_map(|&index| row.cells.get(index));
            2 * cells.filter(|cell| is_value(cell)).count() > numeric.len()
        }
        None => share(row.cells.iter().filter(|cell| !cell.is_empty()), is_value) > 0.5,
    };
    let is_title = |row: &Row| row.cells[0].is_empty() && !body[0].cells[0].is_empty();
    let first = table.rows.iter().position(|row| is_data(row) && !is_title(row))?;
    let (above, rows) = table.rows.split_at(first);
    if is_default_header(&rows[0], &rows[1..]) {
        return if rows.len() > 1 { Some(first + 1) } else { None };
    }
    if let Some(row) = above.last()
        && let Some(numeric) = numeric
        && numeric.iter().any(|&index| belongs_above(row, rows, index))
    {
        return Some(first - 1);
    }
    Some(first)
}

/// Returns the name of each of `width` columns, if the last row of the `header` gives them.
pub(crate) fn names(header: &[Row], width: usize) -> Option<Vec<&[u8]>> {
    let cells = &header.last()?.cells;
    // "count: 240" is no row of names.
    if cells.iter().any(|cell| matches!(cell.look, Look::Decimal | Look::Real)) {
        return None;
    }
    let mut names: Vec<&[u8]> = cells.iter().map(|cell| &cell.text[..]).collect();
    // R writes no name over its row names.
    if names.len() + 1 == width {
        names.insert(0, b"");
    }
    if names.len() == width { Some(names) } else { None }
}

/// Returns the base that a header in dieharder's style gives, unless that is 10.
pub(crate) fn declared_base(header: &[Row]) -> Option<u32> {
    for row in header {
        let bytes = row.cells.iter().flat_map(|cell| &cell.text).copied();
        let letters: Vec<u8> = bytes.filter(u8::is_ascii_alphanumeric).collect();
        match &letters[..] {
            b"typeo" => return Some(8),
            b"typex" | b"typeX" => return Some(16),
            _ => {}
        }
    }
    None
}
