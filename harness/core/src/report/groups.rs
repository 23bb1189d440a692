//! A run's tests by group, with those that did not pass.

use indexmap::IndexMap;

use super::document::Cell;
use super::matrix::verdict_and_p;
use crate::results::{Run, TestReport, Verdict, evidence};

pub(super) const HEADER: [&str; 3] = ["test", "verdict, p", "evidence"];

pub(super) struct GroupResult<'a> {
    pub title: String,
    tests: Vec<&'a TestReport>,
}

/// A test that did not pass, with one or more of its settings.
pub(super) struct Objection<'a> {
    pub worst: &'a TestReport,
    /// How many of its settings have the verdict of the worst, and how many there are.
    alike: (usize, usize),
}

pub(super) fn of(run: &Run) -> Vec<GroupResult<'_>> {
    let mut groups: IndexMap<&str, Vec<&TestReport>> = IndexMap::new();
    for test in &run.tests {
        groups.entry(&test.group).or_default().push(test);
    }
    let titled = |(group, tests): (&str, _)| GroupResult {
        title: format!("{} tests", group.trim_end_matches('s')),
        tests,
    };
    groups.into_iter().map(titled).collect()
}

/// Too few numbers are told once for all tests, and not for each.
fn is_objection(test: &TestReport) -> bool {
    test.verdict != Verdict::Pass && test.needs.is_none()
}

impl<'a> GroupResult<'a> {
    fn verdict(&self) -> Verdict {
        self.tests.iter().map(|test| test.verdict).max().unwrap_or(Verdict::Skipped)
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.tests.iter().filter(|test| test.verdict == verdict).count()
    }

    /// As in "3 failed, 25 passed".
    fn tally(&self) -> String {
        let kinds = [
            (Verdict::Fail, "failed"),
            (Verdict::Structure, "found structure"),
            (Verdict::Suspect, "suspect"),
            (Verdict::Pass, "passed"),
            (Verdict::Skipped, "skipped"),
        ];
        let counts = kinds.map(|(verdict, word)| (self.count(verdict), word));
        let present = counts.iter().filter(|(count, _)| *count > 0);
        present.map(|(count, word)| format!("{count} {word}")).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn row(&self) -> [Cell; 3] {
        let title = Cell { is_of_group: true, ..self.title.clone().into() };
        [title, Cell::verdict(self.verdict()), self.tally().into()]
    }

    /// As in "FAIL 3 of 28".
    pub(super) fn cell(&self) -> Cell {
        let (verdict, all) = (self.verdict(), self.tests.len());
        Cell::toned(format!("{} {} of {all}", verdict.word(), self.count(verdict)), verdict)
    }

    /// Of the settings of the test `name`.
    pub(super) fn worst(&self, name: &str) -> Option<&'a TestReport> {
        let own = self.tests.iter().copied().filter(|test| test.name == name);
        // The first to fail, since p has no meaning that a reader could use once it is tiny.
        own.min_by_key(|test| (std::cmp::Reverse(test.verdict), test.first_failed_at))
    }

    pub(super) fn objections(&self) -> Vec<Objection<'a>> {
        let names: indexmap::IndexSet<&str> = self.tests.iter().map(|test| &*test.name).collect();
        let objection = |name: &str| {
            let own = || self.tests.iter().copied().filter(|test| test.name == name);
            let worst = self.worst(name).filter(|worst| is_objection(worst));
            let worst = worst.or(own().find(|test| is_objection(test)))?;
            let alike = own().filter(|test| test.verdict == worst.verdict).count();
            Some(Objection { worst, alike: (alike, own().count()) })
        };
        names.into_iter().filter_map(objection).collect()
    }
}

pub(super) fn evidence_of(test: &TestReport, run: &Run) -> String {
    match run.failed_on_repeats(test) {
        true => "the stream repeats".to_owned(),
        false => evidence::in_brief(test),
    }
}

impl Objection<'_> {
    pub(super) fn row(&self, run: &Run) -> [Cell; 3] {
        let title = match self.alike {
            (_, 1) => format!("  {}", self.worst.name),
            (alike, all) => format!("  {} {alike}/{all}", self.worst.name),
        };
        [title.into(), verdict_and_p(Some(self.worst)), evidence_of(self.worst, run).into()]
    }
}
