//! Where in a text the values are and how they are written, from its start. Whatever could be meant
//! in two ways is an error that names the key to pass.

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::values::distribution::Family;

use super::numeral::{self, Look};
use super::table::{Row, Table, is_number};
use crate::input::layout::{Layout, Notation};

pub struct Dialect {
    pub separator: u8,
    pub first_line: u64,
    /// For each column whether it holds values; None if every cell does.
    pub columns: Option<Vec<bool>>,
    pub notation: Notation,
    /// Which cells are read and which are left out, as clauses.
    pub account: Vec<String>,
}

type Cell = (Vec<u8>, Look);

fn share<'a>(cells: impl Iterator<Item = &'a Cell>, is: impl Fn(&Cell) -> bool) -> f64 {
    let (such, all) = cells.fold((0, 0), |(such, all), cell| (such + u32::from(is(cell)), all + 1));
    f64::from(such) / f64::from(all.max(1))
}

fn is_hex<'a>(cells: impl Iterator<Item = &'a Cell>) -> bool {
    share(cells, |(_, look)| *look == Look::Hex) >= 0.2
}

fn column(rows: &[Row], index: usize) -> impl Iterator<Item = &Cell> + Clone {
    rows.iter().filter_map(move |row| row.cells.get(index))
}

/// Near enough to compare columns by.
fn sizes(rows: &[Row], index: usize) -> Vec<f64> {
    let hex = is_hex(column(rows, index));
    let size = |(text, _): &Cell| {
        if hex { numeral::integer(text, 16).map(|value| value as f64) } else { numeral::real(text) }
    };
    column(rows, index).filter_map(size).filter(|size| size.is_finite()).collect()
}

/// Whether nearly all of them rise by one step, as a counter or a clock does.
fn is_index(sizes: &[f64]) -> bool {
    let steps: Vec<f64> = sizes.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let step = steps.get(steps.len() / 2).copied().unwrap_or(0.0);
    let regular = steps.iter().filter(|&&other| (other - step).abs() <= 1e-6 * step).count();
    step > 0.0 && steps.len() >= 2 && 10 * regular >= 9 * steps.len()
}

fn are_alike(one: &[f64], other: &[f64]) -> bool {
    let moments = |sizes: &[f64]| {
        let (count, sum) = (sizes.len() as f64, sizes.iter().sum::<f64>());
        (
            sum / count,
            sizes.iter().map(|size| (size - sum / count).powi(2)).sum::<f64>() / (count * count),
        )
    };
    let [(mean, variance), (other_mean, other_variance)] = [one, other].map(moments);
    let ratio = variance.max(other_variance) / variance.min(other_variance);
    one.len().min(other.len()) < 16
        || !((mean - other_mean).powi(2) > 64.0 * (variance + other_variance) || ratio > 100.0)
}

/// Whether the names differ in more than a number, as V1 and V2 do not.
fn are_distinct(names: &[&[u8]]) -> bool {
    let stem = |name: &[u8]| {
        name.iter().copied().filter(|byte| !byte.is_ascii_digit()).collect::<Vec<_>>()
    };
    let stems: Vec<_> =
        names.iter().filter(|name| !name.is_empty()).map(|name| stem(name)).collect();
    stems.iter().any(|other| *other != stems[0])
}

/// What pandas writes above columns that have no names.
fn is_default_header(row: &Row, below: &[Row]) -> bool {
    let counts_up = row
        .cells
        .iter()
        .enumerate()
        .all(|(index, (text, _))| *text == index.to_string().as_bytes());
    let is_like_values =
        share(below.iter().take(20).flat_map(|row| &row.cells), |(text, _)| text.len() <= 2) > 0.2;
    let is_over_reals =
        share(below.iter().take(20).flat_map(|row| &row.cells), |(_, look)| *look == Look::Real)
            > 0.5;
    counts_up && !is_like_values && (row.cells.len() > 1 || is_over_reals)
}

/// Whether a row that is not all numbers is a damaged first row of values, and no header: its cell
/// in this column starts the index, or is a long number that no word such as "seed" stands beside.
fn belongs_above(row: &Row, below: &[Row], index: usize) -> bool {
    let Some((text, look)) = row.cells.get(index) else { return false };
    let sizes = sizes(&below[..below.len().min(20)], index);
    if is_index(&sizes) {
        return numeral::real(text) == Some(2.0 * sizes[0] - sizes[1]);
    }
    let is_name = |(text, _): &Cell| {
        text.iter().any(u8::is_ascii_alphabetic) && !text.iter().any(u8::is_ascii_digit)
    };
    is_number(*look) && text.len() > 6 && !row.cells.iter().any(is_name)
}

/// The index of the first row of values. `numeric` is None for a list that has no columns.
fn first_row(table: &Table, numeric: Option<&[usize]>) -> Option<usize> {
    let hex =
        is_hex(table.body().iter().flat_map(|row| &row.cells).filter(|(_, look)| is_number(*look)));
    // A word such as "face" is a value only among others like it.
    let is_value = |(text, look): &Cell| match look {
        Look::Hex => hex || text.starts_with(b"0"),
        look => !matches!(look, Look::Word | Look::Empty),
    };
    let is_data = |row: &Row| match numeric {
        Some(numeric) => {
            2 * numeric.iter().filter(|&&index| row.cells.get(index).is_some_and(is_value)).count()
                > numeric.len()
        }
        None => share(row.cells.iter().filter(|(_, look)| *look != Look::Empty), is_value) > 0.5,
    };
    let is_title =
        |row: &Row| row.cells[0].1 == Look::Empty && table.body()[0].cells[0].1 != Look::Empty;
    let first = table.rows.iter().position(|row| is_data(row) && !is_title(row))?;
    if is_default_header(&table.rows[first], &table.rows[first + 1..]) {
        return Some(first + 1);
    }
    let is_damaged = |row: &Row| {
        numeric.into_iter().flatten().any(|&index| belongs_above(row, &table.rows[first..], index))
    };
    Some(first - table.rows[..first].last().map_or(0, |row| usize::from(is_damaged(row))))
}

/// The header's cells over each column. R writes none over its row names.
fn names(header: Option<&Row>, width: usize) -> Option<Vec<&[u8]>> {
    let cells = &header.filter(|row| (width - 1..=width).contains(&row.cells.len()))?.cells;
    // "count: 240" is no row of names.
    if cells.iter().any(|(_, look)| matches!(look, Look::Decimal | Look::Real)) {
        return None;
    }
    Some(
        std::iter::repeat_n(&[][..], width - cells.len())
            .chain(cells.iter().map(|(text, _)| &text[..]))
            .collect(),
    )
}

fn asked_column(asked: &str, names: Option<&[&[u8]]>, width: usize, line: u64) -> Result<usize> {
    let by_name = || names?.iter().position(|name| name.eq_ignore_ascii_case(asked.as_bytes()));
    let index = asked
        .parse::<usize>()
        .map_or_else(|_| by_name(), |number| number.checked_sub(1).filter(|&index| index < width));
    index.with_context(|| format!("line {line} has no column '{asked}'; pass a number from 1 to {width}, a name in the header, or all"))
}

/// Of the `numeric` columns, those that hold the values.
fn value_columns(
    rows: &[Row],
    numeric: &[usize],
    names: Option<&[&[u8]]>,
    takes_all: bool,
) -> Result<Vec<usize>> {
    let mut columns: Vec<(usize, Vec<f64>)> =
        numeric.iter().map(|&index| (index, sizes(rows, index))).collect();
    if columns.iter().any(|(_, sizes)| !is_index(sizes)) {
        columns.retain(|(_, sizes)| !is_index(sizes));
    }
    let indices: Vec<usize> = columns.iter().map(|&(index, _)| index).collect();
    let differ = columns.iter().any(|(_, sizes)| !are_alike(sizes, &columns[0].1));
    let are_named = names.is_some_and(|names| {
        are_distinct(&indices.iter().map(|&index| names[index]).collect::<Vec<_>>())
    });
    if (differ || are_named) && !takes_all {
        let (line, why) = (
            rows[0].line,
            if differ { "whose values differ in kind" } else { "with names of their own" },
        );
        let last = indices[indices.len() - 1] + 1;
        bail!(
            "line {line} has {} columns of numbers {why}; pass column={last} or another, or column=all to read them left to right",
            indices.len()
        );
    }
    Ok(indices)
}

/// The base that a header in dieharder's style gives.
fn declared_base(header: &[Row]) -> Option<u32> {
    let letters = |row: &Row| -> Vec<u8> {
        row.cells
            .iter()
            .flat_map(|(text, _)| text)
            .copied()
            .filter(u8::is_ascii_alphanumeric)
            .collect()
    };
    header.iter().find_map(|row| match letters(row).strip_prefix(b"type")? {
        b"o" => Some(8),
        b"x" | b"X" => Some(16),
        _ => None,
    })
}

fn notation(cells: &[&Cell], header: &[Row], layout: &Layout) -> Result<Notation> {
    let of = |is: &dyn Fn(&[u8], Look) -> bool| {
        share(cells.iter().copied(), |(text, look)| is(text, *look))
    };
    let is_binary =
        |text: &[u8]| numeral::without_prefix(text, 2).iter().all(|byte| b"01".contains(byte));
    let are_digits = |least: usize| {
        let is_digit = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
        let is_real = |text: &[u8]| text.contains(&b'.') && cells.len() > 1 && text.len() < 60;
        of(&|text, _| text.len() >= least && text.iter().all(is_digit) && !is_real(text)) >= 0.5
    };
    let is_of_digits =
        layout.max == Some(9) && layout.min.unwrap_or(0) == 0 && !layout.has_variates();
    Ok(if let Some(base) = declared_base(header) {
        Notation::Integers(base)
    } else if layout.family.is_some_and(|family| family != Family::Uniform) {
        Notation::Reals
    } else if is_of_digits && are_digits(2) {
        Notation::Digits(10)
    } else if of(&|text, _| is_binary(text)) >= 0.9 {
        // Numerals of their own lose their leading zeros, and so begin with 1.
        let are_numerals =
            of(&|text, _| text.len() <= 64 && (text.starts_with(b"1") || text == b"0")) == 1.0
                && of(&|text, _| text.len() > 1) > 0.5;
        if are_numerals && cells.len() > 32 || of(&|text, _| text.starts_with(b"0b")) > 0.5 {
            Notation::Integers(2)
        } else {
            Notation::Digits(2)
        }
    } else if is_hex(cells.iter().copied()) {
        if of(&|text, _| numeral::without_prefix(text, 16).len() > 17) >= 0.5 {
            Notation::Digits(16)
        } else {
            Notation::Integers(16)
        }
    } else if are_digits(40) {
        bail!(
            "these strings of decimal digits are too long for integers; pass max=9 to take each digit as a value"
        )
    } else if of(&|_, look| look == Look::Real) < 0.2 {
        Notation::Integers(10)
    } else if of(&|text, _| numeral::real(text).is_some_and(|x| x.abs() > 1.0 && x.fract() == 0.0))
        > 0.5
        && !layout.has_variates()
    {
        let are_round =
            of(&|text, _| numeral::whole_real(text).is_none_or(|value| value % 10 == 0)) > 0.5;
        ensure!(
            !are_round || cells.len() < 20,
            "the integers were printed as reals, and have lost their last digits; save them in full"
        );
        Notation::Integers(10)
    } else {
        Notation::Reals
    })
}

impl Dialect {
    /// None if the head holds no value.
    pub fn of(
        head: &[u8],
        is_whole: bool,
        given: Option<Notation>,
        layout: &Layout,
    ) -> Result<Option<Self>> {
        let table = Table::of(head, is_whole, layout.skip);
        let (asked, (width, is_regular)) = (layout.column.as_deref(), table.width());
        let takes_all = asked == Some("all");
        let asked = asked.filter(|_| !takes_all);
        let has_columns = asked.is_some() || is_regular && width > 1 && table.rows.len() > 1;
        let is_numeric = |&index: &usize| {
            share(column(table.body(), index), |(_, look)| is_number(*look)) >= 0.5
        };
        let numeric: Vec<usize> = (0..width).filter(is_numeric).collect();
        let Some(first) = first_row(&table, has_columns.then_some(&numeric))
            .filter(|&first| first < table.rows.len())
        else {
            return Ok(None);
        };
        let (header, rows) = table.rows.split_at(first);
        let (names, first_line) = (names(header.last(), width), rows[0].line);
        let chosen = match asked {
            Some(asked) => vec![asked_column(asked, names.as_deref(), width, first_line)?],
            None if has_columns => value_columns(rows, &numeric, names.as_deref(), takes_all)?,
            None => (0..width).collect(),
        };
        let columns = (chosen.len() < width)
            .then(|| (0..width).map(|index| chosen.contains(&index)).collect::<Vec<_>>());
        let is_chosen =
            |index: usize| columns.as_ref().is_none_or(|columns| columns.get(index) == Some(&true));
        let cells = rows.iter().flat_map(|row| row.cells.iter().enumerate());
        let cells: Vec<&Cell> = cells
            .filter(|(index, (_, look))| is_chosen(*index) && *look != Look::Empty)
            .map(|(_, cell)| cell)
            .collect();
        let notation = given.map_or_else(|| notation(&cells, header, layout), Ok)?;

        let mut account = Vec::new();
        if notation == Notation::Reals
            && share(cells.iter().copied(), |(text, _)| text.contains(&b',')) > 0.5
        {
            account.push("with decimal commas".to_owned());
        }
        if columns.is_some() {
            let listed: Vec<String> = chosen.iter().map(|index| (index + 1).to_string()).collect();
            let others =
                if asked.is_some() { "" } else { ", the rest left out as an index or labels" };
            account.push(format!(
                "column{} {} of {width}{others}",
                if chosen.len() > 1 { "s" } else { "" },
                listed.join(", ")
            ));
        }
        if chosen.len() > 1 {
            account.push("left to right".to_owned());
        }
        if first_line > 1 {
            account.push(format!("from line {first_line}, the header left out"));
        }
        Ok(Some(Self { separator: table.separator, first_line, columns, notation, account }))
    }
}
