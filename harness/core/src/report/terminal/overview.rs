//! Several runs in brief: a column for each of a few, and a row for each of many.

use indexmap::{IndexMap, IndexSet};
use rngprobe_battery::Group;

use super::table;
use crate::report::document::{Block, Cell};
use crate::report::groups::{self, GroupResult};
use crate::report::matrix::{Column, TOTALS, verdict_and_p};
use crate::results::Verdict;

pub(super) const MOST_COLUMNS: usize = 4;

/// Of the tests that did not pass, in one group.
const MOST_ROWS: usize = 4;

/// The answer first, and then the verdict.
pub(super) fn total_rows(columns: &[Column]) -> Vec<Vec<Cell>> {
    let totals: Vec<_> = columns.iter().map(Column::totals).collect();
    let row = |(index, title): (usize, &str)| {
        [title.into()].into_iter().chain(totals.iter().map(|own| own[index].clone())).collect()
    };
    let mut rows: Vec<Vec<Cell>> = TOTALS.into_iter().enumerate().map(row).collect();
    rows.swap(0, 1);
    rows
}

fn group_rows(columns: &[Column]) -> Vec<Vec<Cell>> {
    let all: Vec<Vec<GroupResult>> = columns.iter().map(|column| groups::of(column.run)).collect();
    let mut by_title: IndexMap<&str, Vec<Option<&GroupResult>>> = IndexMap::new();
    for (column, group) in
        all.iter().enumerate().flat_map(|(at, own)| own.iter().map(move |g| (at, g)))
    {
        by_title.entry(&group.title).or_insert_with(|| vec![None; all.len()])[column] = Some(group);
    }
    let mut rows = Vec::new();
    for (title, own) in by_title {
        let row = |title: String, cell: &dyn Fn(&GroupResult) -> Cell| -> Vec<Cell> {
            let cells = own.iter().map(|group| group.map_or("-".into(), cell));
            [title.into()].into_iter().chain(cells).collect()
        };
        rows.push(row(title.to_owned(), &|group| group.cell()));
        let objections = own.iter().flatten().flat_map(|group| group.objections());
        let objections =
            objections.map(|found| found.worst).filter(|test| test.verdict > Verdict::Pass);
        // Related streams fail most other tests too, and those say no more.
        let is_of_streams = columns.iter().all(|column| column.run.split.is_some());
        let objections = objections.filter(|test| !is_of_streams || test.is_in(Group::Streams));
        let names: IndexSet<&str> = objections.map(|test| &*test.name).collect();
        for name in names.iter().take(MOST_ROWS) {
            rows.push(row(format!("  {name}"), &|group| verdict_and_p(group.worst(name))));
        }
        if names.len() > MOST_ROWS {
            rows.push(vec![format!("  and {} more", names.len() - MOST_ROWS).into()]);
        }
    }
    rows
}

pub(super) fn header(first: &str, columns: &[Column]) -> Vec<String> {
    [first.to_owned()]
        .into_iter()
        .chain(columns.iter().map(|column| column.title.clone()))
        .collect()
}

/// With `title` for the name of each.
pub(super) fn by_source(columns: &[Column], title: impl Fn(usize, &Column) -> String) -> Block {
    let row = |(index, column): (usize, &Column)| {
        let [verdict, answer, samples, skipped, first, _, _, speed] = column.totals();
        [title(index, column).into(), answer, verdict, samples, first, skipped, speed]
    };
    let header = ["source", "simulations", "verdict", "rule", "failed at", "skipped", "ns"];
    Block::table(header, columns.iter().enumerate().map(row))
}

pub(super) const KEY: &str = "rule: the samples that a simulation would need to notice one. failed at: the \
                       numbers read by then. ns: the source's time for a number.";

/// A column for each run, or None if there is no room for that.
pub(super) fn side_by_side(columns: &[Column]) -> Option<String> {
    let mut rows = total_rows(columns);
    rows.splice(2..2, group_rows(columns));
    let set = table::with_titles_in(usize::MAX, &header("", columns), &rows);
    let fits = table::width().is_none_or(|width| table::natural_width(&set) <= width);
    (fits && columns.len() <= MOST_COLUMNS).then(|| set.trim_fmt())
}

pub(super) fn text(columns: &[Column]) -> String {
    side_by_side(columns).unwrap_or_else(|| {
        let table = by_source(columns, |_, column| column.title.clone());
        table::blocks(&[table, Block::Paragraph(KEY.to_owned())])
    })
}
