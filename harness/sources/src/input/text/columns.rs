//! Which columns of a table hold the values, and which an index or labels.

use anyhow::{Context, Result, bail};

use super::numeral;
use super::table::{Field, Row, are_hex};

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

/// Says whether nearly all of a column's `sizes` rise by one step, as a counter or a clock does.
pub(crate) fn is_index(sizes: &[f64]) -> bool {
    let steps: Vec<f64> = sizes.windows(2).map(|pair| pair[1] - pair[0]).collect();
    if steps.len() < 2 {
        return false;
    }
    let step = steps[steps.len() / 2];
    let regular = steps.iter().filter(|&&other| (other - step).abs() <= 1e-6 * step).count();
    step > 0.0 && 10 * regular >= 9 * steps.len()
}

/// Returns the mean of the `sizes`, and the variance of that mean.
fn mean_and_variance(sizes: &[f64]) -> (f64, f64) {
    let count = sizes.len() as f64;
    let mean = sizes.iter().sum::<f64>() / count;
    let squares: f64 = sizes.iter().map(|size| (size - mean).powi(2)).sum();
    (mean, squares / (count * count))
}

/// Says whether two columns are too far apart in their means or spreads to be of one kind.
fn differ(one: &[f64], other: &[f64]) -> bool {
    if one.len().min(other.len()) < 16 {
        return false;
    }
    let (mean, variance) = mean_and_variance(one);
    let (other_mean, other_variance) = mean_and_variance(other);
    let ratio = variance.max(other_variance) / variance.min(other_variance);
    (mean - other_mean).powi(2) > 64.0 * (variance + other_variance) || ratio > 100.0
}

/// Says whether the names differ in more than a number, as V1 and V2 do not.
fn are_distinct<'a>(names: impl Iterator<Item = &'a [u8]>) -> bool {
    let stem = |name: &[u8]| -> Vec<u8> {
        name.iter().copied().filter(|byte| !byte.is_ascii_digit()).collect()
    };
    let stems: Vec<_> = names.filter(|name| !name.is_empty()).map(stem).collect();
    stems.iter().any(|other| *other != stems[0])
}

/// Returns the index of the column that the user has `asked` for, by its number or by its name.
/// `line` is the first line of values, for the error.
pub(crate) fn asked_column(
    asked: &str,
    names: Option<&[&[u8]]>,
    width: usize,
    line: u64,
) -> Result<usize> {
    let index = match asked.parse::<usize>() {
        Ok(number) if (1..=width).contains(&number) => Some(number - 1),
        Ok(_) => None,
        Err(_) => {
            let names = names.unwrap_or_default();
            names.iter().position(|name| name.eq_ignore_ascii_case(asked.as_bytes()))
        }
    };
    index.with_context(|| {
        format!(
            "line {line} has no column '{asked}'; pass a number from 1 to {width}, a name in the header, or all"
        )
    })
}

/// A column of numbers, by its index in the table.
struct Numeric {
    index: usize,
    sizes: Vec<f64>,
}

/// Returns those of the `numeric` columns that hold values and are no index. Columns that seem to
/// hold different things are an error, unless the user `takes_all`.
pub(crate) fn value_columns(
    rows: &[Row],
    numeric: &[usize],
    names: Option<&[&[u8]]>,
    takes_all: bool,
) -> Result<Vec<usize>> {
    let mut columns: Vec<Numeric> =
        numeric.iter().map(|&index| Numeric { index, sizes: sizes(rows, index) }).collect();
    if columns.iter().any(|column| !is_index(&column.sizes)) {
        columns.retain(|column| !is_index(&column.sizes));
    }
    let indices: Vec<usize> = columns.iter().map(|column| column.index).collect();
    let are_unlike = columns.iter().any(|column| differ(&column.sizes, &columns[0].sizes));
    let are_named =
        names.is_some_and(|names| are_distinct(indices.iter().map(|&index| names[index])));
    if (are_unlike || are_named) && !takes_all {
        let line = rows[0].line;
        let why =
            if are_unlike { "whose values differ in kind" } else { "with names of their own" };
        let last = indices[indices.len() - 1] + 1;
        bail!(
            "line {line} has {} columns of numbers {why}; pass column={last} or another, or column=all to read them left to right",
            indices.len()
        );
    }
    Ok(indices)
}
