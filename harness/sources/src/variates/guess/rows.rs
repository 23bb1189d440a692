//! Whether some values come in rows that are permutations or unit vectors.

use super::fit::{Fit, Parameter};

/// The most dimensions that are tried.
const MOST_DIMENSIONS: usize = 1024;

/// Says whether the values make `least_rows` or more of this length, and `is_row` holds for each.
/// They may begin within a row.
fn has_rows(
    values: &[f64],
    row: usize,
    least_rows: usize,
    is_row: impl Fn(&[f64]) -> bool,
) -> bool {
    values.len() >= (least_rows + 1) * row
        && (0..row.min(64)).any(|start| values[start..].chunks_exact(row).all(&is_row))
}

fn of_permutations(values: &[f64]) -> Option<usize> {
    let least = values.iter().copied().reduce(f64::min)?;
    let most = values.iter().copied().reduce(f64::max)?;
    if values.iter().any(|x| x.fract() != 0.0)
        || !(1.0..values.len() as f64).contains(&(most - least))
    {
        return None;
    }
    let row = (most - least) as usize + 1;
    let has_each_once = |items: &[f64]| {
        let mut has_come = vec![false; row];
        items.iter().all(|x| !std::mem::replace(&mut has_come[(x - least) as usize], true))
    };
    // A generator that goes round its cycle gives such rows too, but they are all the same.
    let is_cycle = values[row..] == values[..values.len() - row];
    (!is_cycle && has_rows(values, row, (64 / row).max(2), has_each_once)).then_some(row)
}

fn of_directions(values: &[f64]) -> Option<usize> {
    let mean_square = values.iter().map(|x| x * x).sum::<f64>() / values.len() as f64;
    let row = mean_square.recip().round() as usize;
    let is_unit = |row: &[f64]| (row.iter().map(|x| x * x).sum::<f64>() - 1.0).abs() < 0.02;
    ((2..=MOST_DIMENSIONS).contains(&row) && has_rows(values, row, 12, is_unit)).then_some(row)
}

pub(super) fn fit(values: &[f64]) -> Option<Fit> {
    let (name, row) = match of_permutations(values) {
        Some(row) => ("permutation", row),
        None => ("sphere", of_directions(values)?),
    };
    Some(Fit { name, parameters: vec![Parameter::about("row", row as f64, 0.0)] })
}
