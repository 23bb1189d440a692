//! Several sources on the terminal: the best first, and then what else is to be said of each.

use indexmap::{IndexMap, IndexSet};

use super::{comparison, overview, table};
use crate::report::document::Block;
use crate::report::matrix::Matrix;
use crate::report::{answer, choice, peers, ranking};
use crate::results::ranking::Ranking;
use crate::results::{Ending, Run, SimulationVerdict, evidence, summary};

/// How many rows a long ranking shows, unless all are asked for.
const MOST_ROWS: usize = 20;

/// With more sources than this, no table has a row for each test.
const MOST_COLUMNS: usize = 64;

/// A finding in the table is cut to so many letters, unless all is asked for.
const MOST_LETTERS: usize = 90;

/// What the table does not say of a run.
fn remarks(run: &Run, is_one_of_few: bool, lists_all: bool) -> Vec<String> {
    let mut remarks = Vec::new();
    let is_grave = run.simulations.verdict == SimulationVerdict::Biased || run.doubt.is_some();
    if is_one_of_few || is_grave {
        remarks.extend(answer::finding(run));
    }
    remarks.extend(summary::reading(run));
    // The score says how far a run has got.
    let is_plain_end = matches!(run.ending, Ending::FirstFailure | Ending::Time);
    remarks.extend(summary::remarks(run).skip(usize::from(is_plain_end && !is_one_of_few)));
    if lists_all && run.numbers > 0 {
        for test in run.tests.iter().filter(|test| test.needs.is_none()) {
            remarks.extend(evidence::shortfall(test).map(|why| format!("{} {why}", test.title())));
        }
    }
    remarks
}

/// The remarks on the `shown` runs. What is true of several is said once.
fn all_remarks(shown: &Matrix, is_few: bool, lists_all: bool) -> Vec<String> {
    let mut whose: IndexMap<String, Vec<&str>> = IndexMap::new();
    for column in &shown.columns {
        for remark in remarks(column.run, is_few, lists_all) {
            whose.entry(remark).or_default().push(&column.title);
        }
    }
    let said = whose.iter().map(|(remark, titles)| match titles.len() {
        all if all == shown.columns.len() && all > 1 => format!("each: {remark}"),
        _ => format!("{}: {remark}", titles.join(", ")),
    });
    said.collect()
}

fn heading(runs: &[&Run]) -> String {
    let mut seeds = IndexSet::new();
    for run in runs.iter().filter(|run| !run.is_seedless) {
        // The later seeds of a source follow from its first.
        seeds.insert(run.repeats.first().map_or(&run.seed, |first| &first.seed).as_str());
    }
    let later = if runs.iter().any(|run| !run.repeats.is_empty()) { " and on" } else { "" };
    let seeds = match seeds.len() {
        1..=8 => format!("seed {}{later}; ", seeds.into_iter().collect::<Vec<_>>().join(", ")),
        _ => String::new(),
    };
    format!("{seeds}p is corrected for every statistic and every look")
}

/// `lists_all` gives every source and every test a row.
pub(super) fn text(runs: &[&Run], swept: &[String], lists_all: bool) -> String {
    let ranking = Ranking::of(runs, swept);
    let (rows, letters) =
        if lists_all { (usize::MAX, usize::MAX) } else { (MOST_ROWS, MOST_LETTERS) };
    let shown = &ranking.candidates[..runs.len().min(rows)];
    let mut in_detail: Vec<_> = shown.iter().take(MOST_COLUMNS).collect();
    in_detail.sort_by_key(|candidate| candidate.index);
    let matrix = Matrix::of(&in_detail.iter().map(|own| own.run).collect::<Vec<_>>());
    let is_few = runs.len() <= overview::MOST_COLUMNS && swept.is_empty();

    let mut key = ranking::KEY.to_owned();
    if shown.len() < runs.len() {
        key = format!("{} These are the best {}. {key}", ranking::tally(&ranking), shown.len());
    }
    let mut parts = vec![
        table::wrapped(&heading(runs)),
        table::blocks(&[ranking::table(&ranking, shown, letters), Block::Paragraph(key)]),
    ];
    if lists_all && !matrix.rows.is_empty() {
        parts.push(comparison::text(&matrix));
    } else if is_few && !matrix.rows.is_empty() {
        parts.extend(overview::side_by_side(&matrix.columns));
    }
    if runs.iter().any(|run| !run.peers.is_empty()) {
        parts.push(table::blocks(&peers::overview(&matrix.columns)));
    }
    let mut closing = all_remarks(&matrix, is_few, lists_all);
    closing.extend(choice::advice(&ranking));
    if shown.len() < runs.len() {
        closing.push("--all lists every source, and --table FILE writes them as CSV.".to_owned());
    } else if !lists_all {
        closing.push("--all lists every test.".to_owned());
    }
    parts.push(table::blocks(&closing.into_iter().map(Block::Paragraph).collect::<Vec<_>>()));
    parts.join("\n\n").trim_end().to_owned()
}
