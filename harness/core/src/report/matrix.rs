//! Runs side by side: a column for each, and a row for each test that any of them has.

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};
use rngprobe_base::text::numbers::{count, magnitude, probability};

use super::document::Cell;
use super::ranking::{self, speed};
use crate::results::{Report, Run, TestReport, Verdict};

pub(super) struct Matrix<'a> {
    pub columns: Vec<Column<'a>>,
    pub rows: Vec<Row<'a>>,
}

pub(super) struct Column<'a> {
    /// No other column has the same.
    pub title: String,
    pub run: &'a Run,
}

pub(super) struct Row<'a> {
    pub title: String,
    pub tests: Vec<Option<&'a TestReport>>,
}

/// What stands under each column. A comparison's speeds are of the source alone.
pub(super) const TOTALS: [&str; 8] = [
    "verdict",
    "simulations",
    "samples to see a rule",
    "tests skipped",
    "first failure after",
    "numbers",
    "seconds",
    "source, ns a number",
];

/// How many sources are shown in detail: all up to the first, and otherwise the second.
const MOST_SHOWN: usize = 64;
const BEST_SHOWN: usize = 6;

fn row_title(test: &TestReport) -> String {
    // In `streams` the parameters of some stages differ from column to column.
    match test.stage.as_deref() {
        Some("interleaved") => format!("interleaved {}", test.title()),
        Some(stage) => format!("{stage} {}", test.name),
        None => test.title(),
    }
}

/// Numbers the second and later of equal names.
pub(super) fn told_apart(names: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = IndexSet::new();
    let mut latest_numbers: HashMap<String, usize> = HashMap::new();
    for name in names {
        let number = latest_numbers.entry(name.clone()).or_insert(1);
        let mut fresh = name.clone();
        while seen.contains(&fresh) {
            *number += 1;
            fresh = format!("{name} ({number})");
        }
        seen.insert(fresh);
    }
    seen.into_iter().collect()
}

pub(super) fn columns<'a>(runs: &[&'a Run]) -> Vec<Column<'a>> {
    let is_one_source = runs.iter().all(|run| run.label == runs[0].label);
    let name = |run: &Run| match &run.split {
        Some(split) if is_one_source => split.scheme.clone(),
        Some(split) => format!("{} {}", run.label, split.scheme),
        None => run.label.clone(),
    };
    let mut seeds: HashMap<String, HashSet<&str>> = HashMap::new();
    for run in runs {
        seeds.entry(name(run)).or_default().insert(&run.seed);
    }
    let title = |run: &&Run| {
        let has_twin = seeds[&name(run)].len() > 1;
        if has_twin { format!("{}, seed {}", name(run), run.seed) } else { name(run) }
    };
    let titles = told_apart(runs.iter().map(title));
    titles.into_iter().zip(runs).map(|(title, &run)| Column { title, run }).collect()
}

impl<'a> Matrix<'a> {
    /// Of all the runs but a paper's experiments, which have tables of their own. Of very many
    /// sources it has only the best, since the ranking has a row for each.
    pub(super) fn of_reports(reports: &'a [Report]) -> Self {
        let tested = reports.iter().filter(|report| report.reproduction.is_none());
        let runs: Vec<&Run> = tested.flat_map(|report| &report.runs).collect();
        let is_sweep = reports.iter().any(|report| report.is_race || !report.swept.is_empty());
        let most = if is_sweep { BEST_SHOWN } else { MOST_SHOWN };
        if runs.len() <= most || runs.iter().any(|run| run.split.is_some()) {
            return Self::of(&runs);
        }
        let ranking = ranking::of_reports(reports);
        Self::of(&ranking.candidates[..BEST_SHOWN].iter().map(|own| own.run).collect::<Vec<_>>())
    }

    pub(super) fn of(runs: &[&'a Run]) -> Self {
        let mut rows: IndexMap<String, Vec<Option<&TestReport>>> = IndexMap::new();
        for (column, run) in runs.iter().enumerate() {
            let titles = told_apart(run.tests.iter().map(row_title));
            for (title, test) in titles.into_iter().zip(&run.tests) {
                rows.entry(title).or_insert_with(|| vec![None; runs.len()])[column] = Some(test);
            }
        }
        let rows = rows.into_iter().map(|(title, tests)| Row { title, tests }).collect();
        Self { columns: columns(runs), rows }
    }
}

impl Column<'_> {
    /// In the order of [`TOTALS`].
    pub(super) fn totals(&self) -> [Cell; 8] {
        let (run, or_dash) = (self.run, |text: Option<String>| text.unwrap_or("-".to_owned()));
        let found = &run.simulations;
        let skipped = run.tests.iter().filter(|test| test.verdict == Verdict::Skipped).count();
        [
            Cell::verdict(run.verdict),
            Cell::toned(found.verdict.word(), found.verdict.tone()),
            or_dash(found.log10_samples.map(magnitude)).into(),
            skipped.to_string().into(),
            or_dash(run.first_failed_at().map(count)).into(),
            count(run.numbers).into(),
            format!("{:.2}", run.seconds).into(),
            or_dash(run.source_ns.map(speed)).into(),
        ]
    }
}

/// The verdict, with p where that says more.
pub(super) fn verdict_and_p(test: Option<&TestReport>) -> Cell {
    let Some(test) = test else { return "-".into() };
    match test.log10_p.filter(|_| matches!(test.verdict, Verdict::Suspect | Verdict::Fail)) {
        Some(log10_p) => {
            Cell::toned(format!("{} {}", test.verdict.word(), probability(log10_p)), test.verdict)
        }
        None => Cell::verdict(test.verdict),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_of_one_name_are_told_apart() {
        let runs = [("a", 1), ("a", 2), ("b", 1), ("b (2)", 1), ("b", 1)];
        let runs = runs.map(|(label, seed)| Run::new(label, label, seed));
        let titles = columns(&runs.each_ref()).into_iter().map(|column| column.title);
        assert!(titles.eq(["a, seed 1", "a, seed 2", "b", "b (2)", "b (3)"]));
    }
}
