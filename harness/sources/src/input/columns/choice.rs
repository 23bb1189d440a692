//! The columns that are read: those that the user has asked for, or all that hold values.

use anyhow::{Context, Result, bail};

use super::column::{Column, is_index};
use super::{copies, trial};
use crate::doubt::Doubt;
use crate::input::layout::Layout;
use crate::remarks::Remarks;
use crate::variates::guess::Guess;

/// Says whether the names differ in more than a number, as V1 and V2 do not.
fn have_own_names(columns: &[Column]) -> bool {
    let names = columns.iter().filter_map(|column| column.name.as_ref());
    let stems: Vec<String> =
        names.map(|name| name.replace(|c: char| c.is_ascii_digit(), "")).collect();
    stems.iter().any(|other| *other != stems[0])
}

/// Returns the index of the column that the user has `asked` for, by its number or by one of the
/// `names`. `holder` is what has the columns, for the error.
pub(crate) fn asked_column(
    asked: &str,
    names: &[&[u8]],
    width: usize,
    holder: &str,
) -> Result<usize> {
    let index = match asked.parse::<usize>() {
        Ok(number) if (1..=width).contains(&number) => Some(number - 1),
        Ok(_) => None,
        Err(_) => names.iter().position(|name| name.eq_ignore_ascii_case(asked.as_bytes())),
    };
    let by_name = if names.is_empty() { "" } else { ", a name in the header," };
    index.with_context(|| {
        format!("{holder} has no column '{asked}'; pass a number from 1 to {width}{by_name} or all")
    })
}

/// Returns the indices of those `columns` that hold values and are no index. Columns that seem to
/// hold different things are an error, unless the user has asked for all. `holder` is what has the
/// columns, for that error.
pub(crate) fn value_columns(
    mut columns: Vec<Column>,
    holder: &str,
    layout: &Layout,
    remarks: &Remarks,
) -> Result<Vec<usize>> {
    // Among many columns of a few rows, some rise evenly by chance.
    let is_narrow = columns.len() <= 8;
    let counts =
        |column: &Column| (is_narrow || column.sizes.len() >= 12) && is_index(&column.sizes);
    if !columns.iter().all(counts) {
        columns.retain(|column| !counts(column));
    }
    let indices = columns.iter().map(|column| column.index).collect();
    if layout.has_rows {
        return Ok(indices);
    }
    let are_unlike = columns.iter().skip(1).any(|column| column.differs_from(&columns[0]));
    let copies = copies::in_words(&columns);
    let must_choose = layout.column.is_none() && (are_unlike || have_own_names(&columns));
    if !must_choose && !are_unlike && copies.is_none() {
        return Ok(indices);
    }

    if copies.is_some() && !are_unlike {
        // Of equally good columns the last is advised, and that should be an original.
        columns.reverse();
    }
    let keys = trial::best_keys(&columns, layout);
    let advice = match &keys {
        Some(keys) => format!("choose one column, such as {keys}"),
        None => "column= chooses one, but none looks like independent random numbers".to_owned(),
    };
    if must_choose {
        let rows = columns.iter().map(|column| column.sizes.len()).min().unwrap_or(0);
        let by_rows: Vec<f64> =
            (0..rows).flat_map(|row| columns.iter().map(move |column| column.sizes[row])).collect();
        if let Some(guess) = Guess::of_discrete(&by_rows).filter(Guess::has_rows) {
            bail!(guess.hint());
        }
        let why =
            if are_unlike { "whose values differ in kind" } else { "with names of their own" };
        let count = columns.len();
        let rest = match copies {
            Some(copies) => format!(", and {copies}; {advice}"),
            None if are_unlike => format!("; {advice}"),
            None => format!("; {advice}, or pass column=all to read them left to right"),
        };
        bail!("{holder} has {count} columns of numbers {why}{rest}");
    }
    remarks.doubt(match copies {
        Some(finding) => {
            let advice = format!(
                "if they should be independent, look for a seed or a buffer that is used twice; to test the generator, {advice}"
            );
            Doubt { finding, advice, keys, is_of_low_bits: false }
        }
        None => Doubt { finding: "the columns hold values of different kinds".to_owned(), advice, keys, is_of_low_bits: false },
    });
    Ok(indices)
}

/// Says in a clause which of `width` columns were `chosen`, and why unless the user asked for them.
pub(crate) fn in_words(chosen: &[usize], width: usize, were_asked_for: bool) -> String {
    let numbers: Vec<String> = chosen.iter().map(|index| (index + 1).to_string()).collect();
    let noun = if chosen.len() > 1 { "columns" } else { "column" };
    let others = if were_asked_for { "" } else { ", the rest left out as an index or labels" };
    format!("{noun} {} of {width}{others}", numbers.join(", "))
}
