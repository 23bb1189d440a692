//! The runs so far, and which of their results can be compared.

use indexmap::IndexSet;
use rngprobe_base::stats::multiplicity::corrected;

use crate::results::Verdict;
use crate::results::trial::{
    AS_IT_STANDS, Calls, Cause, Finding, Order, Outcome, Purpose, samples,
};

/// The runs are doubled while something is suspect, and so are judged up to this many times.
pub(super) const LOOKS: u32 = 3;

pub(super) struct Record<'a> {
    pub(super) order: &'a Order,
    pub(super) outcomes: &'a [Outcome],
    /// The results that the seed decides, and that change with it.
    pub(super) random: Vec<&'a str>,
    /// Those that differ between two runs with one seed.
    pub(super) unrepeatable: Vec<&'a str>,
}

impl<'a> Record<'a> {
    /// The `outcomes` are in the order of their seeds.
    pub(super) fn new(order: &'a Order, outcomes: &'a [Outcome]) -> Self {
        let mut record = Self { order, outcomes, random: Vec::new(), unrepeatable: Vec::new() };
        let names: IndexSet<&str> =
            outcomes.iter().flat_map(|run| run.results.keys()).map(String::as_str).collect();
        for name in names {
            let is_seed = |run: &Outcome| run.value(name) == Some(run.seed as f64);
            let differs = |run: &Outcome| {
                record
                    .sample(&run.generator, run.seed)
                    .is_some_and(|it| it.value(name) != run.value(name))
            };
            let varies = |generator: &String| {
                record.values(name, generator).windows(2).any(|pair| pair[0] != pair[1])
            };
            // Threads and workers share a source that stands in, and draw from it in any order.
            let counts = |run: &&Outcome| {
                !order.replaces() || run.generator == AS_IT_STANDS || is_of_machine(name)
            };
            if record.with_purpose(Purpose::Repeat).filter(counts).any(differs) {
                record.unrepeatable.push(name);
            } else if order.generators.iter().any(varies)
                && !record.with_purpose(Purpose::Sample).all(is_seed)
            {
                record.random.push(name);
            }
        }
        record
    }

    pub(super) fn with_purpose(
        &self,
        purpose: Purpose,
    ) -> impl Iterator<Item = &'a Outcome> + use<'a> {
        self.outcomes.iter().filter(move |run| run.purpose == purpose)
    }

    pub(super) fn sample(&self, generator: &'a str, seed: u64) -> Option<&'a Outcome> {
        samples(self.outcomes, generator).find(|run| run.seed == seed)
    }

    /// The runs with the first generator, on which the seeding is checked.
    pub(super) fn own(&self) -> Vec<&'a Outcome> {
        samples(self.outcomes, &self.order.generators[0]).collect()
    }

    /// How those used the C library's generators, if they did.
    pub(super) fn calls(&self) -> Vec<&'a Calls> {
        let all = self.own().into_iter().filter_map(|run| run.calls.as_ref());
        all.filter(|calls| !calls.functions.is_empty()).collect()
    }

    pub(super) fn values(&self, result: &str, generator: &str) -> Vec<f64> {
        samples(self.outcomes, generator).filter_map(|run| run.value(result)).collect()
    }

    pub(super) fn agree(&self, one: &Outcome, other: &Outcome) -> bool {
        self.random.iter().all(|name| one.value(name) == other.value(name))
    }

    /// A finding that rests on a p-value, if that is small enough once it is corrected.
    pub(super) fn judged(&self, cause: Cause, log10_p: f64, text: String) -> Option<Finding> {
        let generators = self.order.generators.len();
        let of_each_result = generators * (generators - 1) / 2 + 1;
        let tries = self.random.len() * of_each_result + self.order.expected.len() * generators + 2;
        let log10_p = corrected(log10_p, tries * LOOKS as usize);
        let verdict = Verdict::of(log10_p);
        (verdict > Verdict::Pass)
            .then(|| Finding { log10_p: Some(log10_p), ..seen(cause, verdict, text) })
    }
}

/// A finding that needs no statistics.
pub(super) fn seen(cause: Cause, verdict: Verdict, text: String) -> Finding {
    Finding { cause, verdict, result: None, log10_p: None, relative_error: None, text }
}

/// Whether a name is like that of a timing.
pub(super) fn is_of_machine(name: &str) -> bool {
    let words =
        ["time", "sec", "elapsed", "wall", "cpu", "date", "pid", "speed", "took", "duration"];
    words.iter().any(|word| name.to_lowercase().contains(word))
}
