//! One test within a run: its share of the numbers, and its record over the looks.

use anyhow::Result;

use super::Plan;
use crate::battery::{Context, Finding, Test, TestSpec, Unjudged};
use crate::report::{Look, TestReport, Verdict};
use crate::stats::multiplicity::{LOOKS, corrected};

pub struct Slot {
    spec: TestSpec,
    test: Box<dyn Test>,
    numbers: u64,
    most: Option<u64>,
    looks: Vec<Look>,
    latest: Result<Finding, Unjudged>,
    numbers_at_latest: u64,
}

impl Slot {
    pub fn new(spec: &TestSpec, plan: &Plan, context: &Context) -> Result<Self> {
        let test = spec.start(context)?;
        let (most, latest) = (plan.numbers_for(spec), test.judge());
        Ok(Self {
            spec: spec.clone(),
            test,
            numbers: 0,
            most,
            looks: Vec::new(),
            latest,
            numbers_at_latest: 0,
        })
    }

    fn allowance(&self) -> u64 {
        self.most.map_or(u64::MAX, |most| most - self.numbers)
    }

    /// About how many more numbers it wants; `u64::MAX` if there is no limit.
    pub fn remaining(&self) -> u64 {
        self.test.remaining().unwrap_or(u64::MAX).min(self.allowance())
    }

    pub fn feed(&mut self, words: &[u32]) {
        let allowed = self.allowance().min(words.len() as u64) as usize;
        self.numbers += self.test.feed(&words[..allowed]) as u64;
    }

    /// Judges the test, as one of `tests`, unless it has seen nothing new.
    pub fn look(&mut self, tests: usize) {
        if std::mem::replace(&mut self.numbers_at_latest, self.numbers) == self.numbers {
            return;
        }
        self.latest = self.test.judge();
        if let Ok(finding) = &self.latest {
            let log10_p = corrected(finding.log10_p(), tests * LOOKS);
            self.looks.push(Look { numbers: self.numbers, log10_p });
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
            Err(Unjudged::TooFew { samples, numbers }) => (
                Some(format!("needs {samples} samples, from about {numbers} numbers")),
                Some(*numbers),
            ),
        };
        TestReport {
            name: self.spec.name(),
            numbers: self.numbers,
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
