//! Where in a text the values are and how they are written, from its start. Whatever could be meant
//! in two ways is an error that names the key to pass.

use anyhow::Result;

use super::columns::{column, numeric_columns};
use super::dieharder::Declared;
use super::head::Head;
use super::table::{Field, Row, Table, Width, share};
use super::{header, notation};
use crate::input::columns::{self, asked_column, value_columns};
use crate::input::layout::{Layout, Notation};
use crate::remarks::Remarks;

/// All that it takes to read the values of a text.
pub(crate) struct Dialect {
    pub separator: u8,
    /// The number of the first line of values, counted from 1.
    pub first_line: u64,
    /// For each column whether it holds values, or None if every cell does.
    pub columns: Option<Vec<bool>>,
    pub notation: Notation,
    pub declared: Declared,
    /// Clauses that tell the user which cells are read and which are left out.
    pub account: Vec<String>,
}

/// Returns the cells of `rows` that are not empty, in the chosen `columns` or else in all.
fn cells_in<'a>(rows: &'a [Row], columns: Option<&[bool]>) -> Vec<&'a Field> {
    let mut cells = Vec::new();
    for row in rows {
        for (index, cell) in row.cells.iter().enumerate() {
            let is_chosen = columns.is_none_or(|columns| columns.get(index) == Some(&true));
            if is_chosen && !cell.is_empty() {
                cells.push(cell);
            }
        }
    }
    cells
}

impl Dialect {
    /// Finds the dialect from the `head` of a text, or returns None if that holds no value. `given`
    /// is the notation that the user has named, if any.
    pub(crate) fn of(
        head: &Head,
        given: Option<Notation>,
        layout: &Layout,
        remarks: &Remarks,
    ) -> Result<Option<Self>> {
        let table = Table::of(head, layout.skip);
        let Width { usual: width, is_regular } = table.width();
        let asked = layout.asked_column();
        let has_columns = asked.is_some() || (is_regular && width > 1 && table.rows.len() > 1);
        let body = table.body();
        let is_numeric = |&index: &usize| share(column(body, index), Field::is_number) >= 0.5;
        let numeric: Vec<usize> = (0..width).filter(is_numeric).collect();

        let first_row = header::first_row(&table, if has_columns { Some(&numeric) } else { None });
        let Some(first_row) = first_row else { return Ok(None) };
        let (header, mut rows) = table.rows.split_at(first_row);
        let names = header::names(header, width).unwrap_or_default();
        let declared = Declared::by(header);
        let mut left_out = "the header";
        if let [first, below @ ..] = rows
            && !below.is_empty()
            && declared.count.is_none()
            && header::is_count(first, below, head.is_whole)
        {
            rows = below;
            left_out = "a count or a seed above them";
        }
        let first_line = rows[0].line;

        let holder = format!("line {first_line}");
        let chosen = match asked {
            Some(asked) => vec![asked_column(asked, &names, width, &holder)?],
            None if has_columns => {
                value_columns(numeric_columns(rows, &numeric, &names), &holder, layout, remarks)?
            }
            None => (0..width).collect(),
        };
        if has_columns {
            remarks.get().row = Some(chosen.len());
        }
        let columns: Option<Vec<bool>> = if chosen.len() < width {
            Some((0..width).map(|index| chosen.binary_search(&index).is_ok()).collect())
        } else {
            None
        };
        let cells = cells_in(rows, columns.as_deref());
        let notation = match given {
            Some(notation) => notation,
            None => notation::find(&cells, declared, layout)?,
        };

        let mut account = Vec::new();
        let with_commas = share(cells.iter().copied(), |cell| cell.text.contains(&b','));
        if notation == Notation::Reals && with_commas > 0.5 {
            account.push("with decimal commas".to_owned());
        }
        if columns.is_some() {
            account.push(columns::in_words(&chosen, width, asked.is_some()));
        }
        if chosen.len() > 1 {
            account.push("left to right".to_owned());
        }
        if first_line > 1 {
            account.push(format!("from line {first_line}, {left_out} left out"));
        }
        Ok(Some(Self {
            separator: table.separator,
            first_line,
            columns,
            notation,
            declared,
            account,
        }))
    }
}
