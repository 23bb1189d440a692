//! Where the header of a table ends, and what it says of the values below it.

use super::columns::sizes;
use super::numeral::{self, Look};
use super::table::{Field, Row, Table, are_hex, cells_of, share};
use crate::input::columns::is_index;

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

/// Says whether `row` gives the number of the values `below` it, the sides of their table or their
/// seed, and is no row of values itself. `is_whole` says that no more rows follow.
pub(crate) fn is_count(row: &Row, below: &[Row], is_whole: bool) -> bool {
    let integer = |cell: &Field| match cell.text[..] {
        [b'1'..=b'9', ..] if cell.look == Look::Decimal && cell.text.len() <= 12 => {
            numeral::real(&cell.text)
        }
        _ => None,
    };
    let Some(own) = row.cells.iter().map(integer).collect::<Option<Vec<f64>>>() else {
        return false;
    };
    let largest = own.iter().copied().fold(0.0, f64::max);
    if own.len() > 3 || largest < 10.0 || are_hex(cells_of(below)) {
        return false;
    }
    let values: Vec<f64> = cells_of(below).filter_map(|cell| numeral::real(&cell.text)).collect();
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    let most = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let counts = [own[0], own.iter().product()];
    let seen = [below.len() as f64, values.len() as f64];
    let is_exact = is_whole && counts.iter().any(|count| seen.contains(count));
    let could_count = is_exact || (!is_whole && counts[1] >= seen[0]);
    let is_apart = values.len() >= 40 && largest > most + (most - least) / 2.0;
    let is_over_reals = share(cells_of(below), |cell| cell.look == Look::Real) >= 0.4;
    // Among many possible integers, hardly any would equal the count by chance.
    let is_no_accident = is_over_reals || most - least >= 1e6;
    (is_apart && (could_count || is_over_reals)) || (is_exact && is_no_accident)
}
