//! Columns that repeat others. Read together they fail, however good the generator is.

use rngprobe_base::text::numbers::listed;

use super::column::{Column, correlation};

/// Every pair of columns is compared, so a wider table would take long.
const MOST_COLUMNS: usize = 128;

/// How many rows are compared. With fewer than the least, small integers could agree by chance.
const LEAST_ROWS: usize = 48;
const MOST_ROWS: usize = 128;

/// The most columns that are named.
const MOST_NAMED: usize = 6;

fn first_rows(column: &Column) -> &[f64] {
    &column.sizes[..column.sizes.len().min(MOST_ROWS)]
}

fn named(columns: &[&Column]) -> String {
    let names: Option<Vec<String>> = columns.iter().map(|column| column.name.clone()).collect();
    if let Some(names) = names {
        return listed(&names);
    }
    let numbers: Vec<String> = columns.iter().map(|column| column.number().to_string()).collect();
    format!("{} {}", if columns.len() > 1 { "columns" } else { "column" }, listed(&numbers))
}

/// Says in a clause which of the `columns` are copies of earlier ones, if any are.
pub(super) fn in_words(columns: &[Column]) -> Option<String> {
    let columns = &columns[..columns.len().min(MOST_COLUMNS)];
    let mut copies = Vec::new();
    let mut originals: Vec<&Column> = Vec::new();
    let mut are_exact = true;
    for (place, column) in columns.iter().enumerate() {
        let is_original = |earlier: &&Column| {
            earlier.sizes.len().min(column.sizes.len()) >= LEAST_ROWS
                && correlation(first_rows(earlier), first_rows(column)).abs() > 0.9999
        };
        let Some(original) = columns[..place].iter().find(is_original) else { continue };
        are_exact &= original.sizes.iter().zip(&column.sizes).all(|(a, b)| a == b);
        copies.push(column);
        if originals.iter().all(|known| known.index != original.index) {
            originals.push(original);
        }
        if copies.len() == MOST_NAMED {
            break;
        }
    }
    let verb = match copies.len() {
        0 => return None,
        1 => "is a copy",
        _ => "are copies",
    };
    let but = if are_exact { "" } else { ", but for a sign, a factor, a shift or rounding" };
    // A sentence may begin with this, and must not give a name a capital letter.
    Some(format!("among the columns, {} {verb} of {}{but}", named(&copies), named(&originals)))
}
