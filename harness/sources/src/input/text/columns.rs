//! The cells of a text's table, taken column by column.

use super::numeral;
use super::table::{Field, Row, are_hex};
use crate::input::columns::Column;

/// Returns the cells of column number `index`, counted from 0.
pub(crate) fn column(rows: &[Row], index: usize) -> impl Iterator<Item = &Field> {
    rows.iter().filter_map(move |row| row.cells.get(index))
}

/// Returns the numbers in a column as reals, which is near enough to compare columns by.
pub(crate) fn sizes(rows: &[Row], index: usize) -> Vec<f64> {
    let is_hex = are_hex(column(rows, index));
    let size = |cell: &Field| {
        if is_hex {
            numeral::integer(&cell.text, 16).map(|value| value as f64)
        } else {
            numeral::real(&cell.text)
        }
    };
    column(rows, index).filter_map(size).filter(|size| size.is_finite()).collect()
}

/// Returns the columns with these `indices`. `names` is empty if the header gives none.
pub(crate) fn numeric_columns(rows: &[Row], indices: &[usize], names: &[&[u8]]) -> Vec<Column> {
    let mut columns = Vec::new();
    for &index in indices {
        let name = names.get(index).filter(|name| !name.is_empty());
        let name = name.map(|name| String::from_utf8_lossy(name).replace(char::is_control, " "));
        columns.push(Column { index, name, sizes: sizes(rows, index) });
    }
    columns
}
