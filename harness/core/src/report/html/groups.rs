//! Which tests share a plot.

use indexmap::IndexMap;
use rngprobe_battery::{Group, Params};

use crate::results::{Run, TestReport};

/// It follows from what a test returned, so a new test gets a plot without a word here.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Resonances,
    RescaledRange,
    Walkers,
    StrideMap,
    Thermal,
    /// Of streams, at each position.
    Positions,
    /// One run has the test at several lengths.
    Scan,
    ChiSquare,
    Measures,
}

/// One source's part in a plot.
pub struct Entry<'a> {
    pub source: &'a str,
    pub style: usize,
    pub test: &'a TestReport,
}

/// By kind and title.
pub type Groups<'a> = IndexMap<(Kind, String), Vec<Entry<'a>>>;

fn kind(test: &TestReport, run: &Run) -> Kind {
    let has = |curve: &str| test.finding.curves.contains_key(curve);
    let is_of_a_length = test.params.count("n").is_ok();
    let is_another_length =
        |other: &TestReport| other.name == test.name && !other.params.is_same_in(&test.params, "n");
    match () {
        () if has("delta_p") => Kind::Resonances,
        () if has("r2") => Kind::RescaledRange,
        () if has("running_exponent") => Kind::Walkers,
        () if test.finding.curves.get("log10_p").is_some_and(|curve| !curve.x.is_empty())
            && test.is_in(Group::Streams) =>
        {
            Kind::Positions
        }
        () if has("log10_p_1") => Kind::StrideMap,
        () if test.params.real("to").is_ok() && !test.finding.curves.is_empty() => Kind::Thermal,
        () if is_of_a_length && run.tests.iter().any(is_another_length) => Kind::Scan,
        () if is_of_a_length => Kind::ChiSquare,
        () => Kind::Measures,
    }
}

/// The kind and the title of the plot that a test is in.
pub fn key(test: &TestReport, run: &Run) -> (Kind, String) {
    let kind = kind(test, run);
    let shared = test.params.only(|key| match kind {
        Kind::Thermal => !["size", "omit", "samples", "controls", "steps"].contains(&key),
        Kind::Scan => key != "n",
        Kind::Measures => !["stride", "omit", "update", "controls"].contains(&key),
        _ => true,
    });
    let stage = test.stage.as_ref().map_or(String::new(), |stage| format!("{stage} "));
    (kind, stage + &shared.title(&test.name))
}

/// Each run comes with its source's name and style.
pub fn of<'a>(runs: impl Iterator<Item = (&'a str, usize, &'a Run)>) -> Groups<'a> {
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
            groups.entry(key(test, run)).or_default().push(Entry { source, style, test });
        }
    }
    groups
}

impl Entry<'_> {
    /// Its source, with the parameters in which it differs from others in its plot.
    pub fn name(&self, group: &[Entry]) -> String {
        let differs = |key: &str| {
            group.iter().any(|other| !other.test.params.is_same_in(&self.test.params, key))
        };
        let own = self.test.params.only(|key| !["n", "samples"].contains(&key) && differs(key));
        if own == Params::default() {
            self.source.to_owned()
        } else {
            format!("{} {own}", self.source)
        }
    }
}
