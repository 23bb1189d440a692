//! One test within a run: its share of the numbers, and its record over the looks.

use std::ops::Range;

use anyhow::Result;

use super::Plan;
use crate::battery::{Context, Finding, Part, Pattern, Test, TestSpec, Unjudged};
use crate::report::{Look, TestReport, Verdict};
use crate::stats::multiplicity::{LOOKS, corrected};

pub struct Slot {
    spec: TestSpec,
    test: Box<dyn Test>,
    appetite: Appetite,
    /// How many numbers each part has taken.
    taken: Vec<u64>,
    looks: Vec<Look>,
    latest: Result<Finding, Unjudged>,
    numbers_at_latest: u64,
}

/// The positions of the stream that a test would see.
#[derive(Clone, Copy)]
pub struct Appetite {
    pattern: Pattern,
    end: u64,
}

impl Appetite {
    /// The first of them from `position` on that lie in a row.
    pub fn next_run(self, position: u64) -> Option<Range<u64>> {
        let (start, length) = self.pattern.next_run(position);
        (start < self.end).then(|| start..start.saturating_add(length).min(self.end))
    }
}

/// Gives one part of a test the words that the test is to see.
pub struct Feeder<'a> {
    part: &'a mut dyn Part,
    taken: &'a mut u64,
    pub appetite: Appetite,
}

impl Feeder<'_> {
    /// `words` begin at `position` in the stream.
    pub fn feed(&mut self, position: u64, words: &[u32]) {
        let (mut at, end) = (position, position + words.len() as u64);
        while let Some(run) = self.appetite.next_run(at).filter(|run| run.start < end) {
            at = run.end.min(end);
            *self.taken +=
                self.part.feed(&words[(run.start - position) as usize..(at - position) as usize])
                    as u64;
        }
    }
}

impl Slot {
    pub fn new(spec: &TestSpec, plan: &Plan, context: &Context) -> Result<Self> {
        let mut test = spec.start(context)?;
        let taken = vec![0; test.parts().len()];
        let end = plan.numbers_for(spec).unwrap_or(u64::MAX);
        let (appetite, latest) =
            (Appetite { pattern: Pattern::share(spec.share), end }, test.judge());
        Ok(Self {
            spec: spec.clone(),
            test,
            appetite,
            taken,
            looks: Vec::new(),
            latest,
            numbers_at_latest: 0,
        })
    }

    fn numbers(&self) -> u64 {
        self.taken.iter().copied().max().unwrap_or(0)
    }

    /// About how far the stream must be read for this test; `u64::MAX` if there is no limit.
    pub fn wanted_until(&mut self) -> u64 {
        let Appetite { pattern, end } = self.appetite;
        let wanted = self.test.parts().into_iter().zip(&self.taken).map(|(part, taken)| {
            part.remaining()
                .map_or(u64::MAX, |remaining| pattern.span(taken.saturating_add(remaining)))
        });
        wanted.max().unwrap_or(0).min(end)
    }

    /// The parts that want more.
    pub fn feeders(&mut self) -> impl Iterator<Item = Feeder<'_>> {
        let parts = self.test.parts().into_iter().zip(&mut self.taken);
        let hungry = parts.filter(|(part, _)| part.remaining() != Some(0));
        hungry.map(|(part, taken)| Feeder { part, taken, appetite: self.appetite })
    }

    /// Judges the test, as one of `tests`, unless it has seen nothing new.
    pub fn look(&mut self, tests: usize) {
        let numbers = self.numbers();
        if std::mem::replace(&mut self.numbers_at_latest, numbers) == numbers {
            return;
        }
        self.latest = self.test.judge();
        if let Ok(finding) = &self.latest {
            let log10_p = corrected(finding.log10_p(), tests * LOOKS);
            self.looks.push(Look { numbers: self.appetite.pattern.span(numbers), log10_p });
        }
    }

    fn first_failed_at(&self) -> Option<u64> {
        let failed = self.looks.iter().find(|look| Verdict::of(look.log10_p) == Verdict::Fail);
        failed.map(|look| look.numbers)
    }

    pub fn has_failed(&self) -> bool {
        self.first_failed_at().is_some()
    }

    pub fn into_report(self) -> TestReport {
        let log10_p = self.looks.iter().map(|look| look.log10_p).reduce(f64::min);
        let (reason, needs) = match &self.latest {
            Ok(_) => (None, None),
            Err(Unjudged::Unsuited(reason)) => (Some(reason.clone()), None),
            Err(Unjudged::TooFew { samples, numbers }) => {
                let numbers = self.appetite.pattern.span(*numbers);
                (
                    Some(format!("needs {samples} samples, from about {numbers} numbers")),
                    Some(numbers),
                )
            }
        };
        TestReport {
            name: self.spec.name(),
            numbers: self.numbers(),
            verdict: log10_p.map_or(Verdict::Skipped, Verdict::of),
            log10_p,
            first_failed_at: self.first_failed_at(),
            reason,
            needs,
            params: self.spec.params,
            finding: self.latest.unwrap_or_default(),
            looks: self.looks,
        }
    }
}
