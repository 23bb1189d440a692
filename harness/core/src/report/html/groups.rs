//! Which tests share a plot.

use indexmap::IndexMap;
use rngprobe_battery::{CurvePlot, Drawing, Measure, Params, Plot};

use crate::results::{Run, TestReport};

/// Which of the page's figures a test's [`Drawing`] becomes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum FigureKind {
    Measures,
    ChiSquare,
    /// The chi-squares of a test that one run has at several lengths.
    Scan,
    Curves,
    Evidence,
    Map,
}

/// One source's part in a plot.
pub(super) struct Entry<'a> {
    pub source: &'a str,
    pub style: usize,
    pub test: &'a TestReport,
    pub drawing: Drawing,
}

/// By kind and title.
pub(super) type Groups<'a> = IndexMap<(FigureKind, String), Vec<Entry<'a>>>;

/// What the test asks to have drawn. One that this release does not have gets its measures.
fn plot(test: &TestReport) -> Plot {
    match test.definition() {
        Some(definition) => (definition.plot)(&test.params, &test.finding),
        None => Plot::default(),
    }
}

/// Whether the run has this test with another value of the parameter `key` too.
fn is_scanned(test: &TestReport, key: &str, run: &Run) -> bool {
    run.tests
        .iter()
        .any(|other| other.name == test.name && !other.params.is_same_in(&test.params, key))
}

/// The kind and the title of the plot that a test is in.
pub(super) fn key(test: &TestReport, run: &Run) -> (FigureKind, String) {
    let Plot { drawing, overlaid } = plot(test);
    let mut shared = test.params.only(|key| !overlaid.contains(&key));
    let kind = match drawing {
        Drawing::Measures { .. } => FigureKind::Measures,
        Drawing::ChiSquare { key, .. } if is_scanned(test, key, run) => {
            shared = shared.only(|other| other != key);
            FigureKind::Scan
        }
        Drawing::ChiSquare { .. } => FigureKind::ChiSquare,
        Drawing::Curves(_) => FigureKind::Curves,
        Drawing::Evidence { .. } => FigureKind::Evidence,
        Drawing::Map { .. } => FigureKind::Map,
    };
    let stage = test.stage.as_ref().map_or(String::new(), |stage| format!("{stage} "));
    (kind, stage + &shared.title(&test.name))
}

/// Each run comes with its source's name and style.
pub(super) fn of<'a>(runs: impl Iterator<Item = (&'a str, usize, &'a Run)>) -> Groups<'a> {
    let mut groups = Groups::new();
    for (source, style, run) in runs {
        // `locate` runs some tests twice, and the longer run shows more.
        let mut longest: IndexMap<_, &TestReport> = IndexMap::new();
        for test in run
            .tests
            .iter()
            .filter(|test| !test.finding.measures.is_empty() || !test.finding.curves.is_empty())
        {
            let kept = longest.entry((&test.stage, test.title())).or_insert(test);
            *kept = std::cmp::max_by_key(*kept, test, |test| test.numbers);
        }
        for test in longest.into_values() {
            let entry = Entry { source, style, test, drawing: plot(test).drawing };
            groups.entry(key(test, run)).or_default().push(entry);
        }
    }
    groups
}

impl Entry<'_> {
    /// The length and the chi-square, if that is what the test has drawn.
    pub(super) fn chi2(&self) -> Option<(f64, Measure)> {
        match self.drawing {
            Drawing::ChiSquare { length, chi2, .. } => Some((length, chi2?)),
            _ => None,
        }
    }

    /// The figures of curves that the test has drawn.
    pub(super) fn curves(&self) -> &[CurvePlot] {
        match &self.drawing {
            Drawing::Curves(curves) => curves,
            _ => &[],
        }
    }
}

/// The name of each entry: its source, with the parameters in which it differs from others in its
/// plot.
pub(super) fn names(group: &[Entry]) -> Vec<String> {
    // Thousands of runs mostly have the same few sets of parameters.
    let mut distinct: IndexMap<String, &Params> = IndexMap::new();
    for entry in group {
        let params = &entry.test.params;
        distinct.entry(params.without_samples().to_string()).or_insert(params);
    }
    let mut names = Vec::new();
    for entry in group {
        let params = &entry.test.params;
        let differs = |key: &str| distinct.values().any(|other| !other.is_same_in(params, key));
        let mut own = params.without_samples().only(differs);
        // The length is on the axis.
        if let Drawing::ChiSquare { key, .. } = entry.drawing {
            own = own.only(|other| other != key);
        }
        if own == Params::default() {
            names.push(entry.source.to_owned());
        } else {
            names.push(format!("{} {own}", entry.source));
        }
    }
    names
}
