//! Which built-in generator an outside source is. No test's result depends on that.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::LazyLock;

use rngprobe_battery::{Law, Relation};
use rngprobe_sources::generators::find;
use rngprobe_sources::{KNOWN, facts_of};

use super::run::Run;

/// The places at which each rule is tried. A generator that lacks it passes with a chance below 1e-18.
const WINDOWS: usize = 192;

/// A rule that would need more numbers than this is not tried.
const MOST_NUMBERS: usize = 1 << 20;

/// How many first outputs must be the same.
const COMPARED: usize = 4;

/// The first outputs of each generator, for the seeds that people use most.
static BEGINNINGS: LazyLock<HashMap<Vec<String>, &str>> = LazyLock::new(|| {
    let mut beginnings = HashMap::new();
    for facts in KNOWN {
        for seed in [0, 1, 42, 5489, 12345] {
            if let Some(first) = beginning(facts.name, seed) {
                beginnings.entry(first).or_insert(facts.name);
            }
        }
    }
    beginnings
});

fn beginning(name: &str, seed: u64) -> Option<Vec<String>> {
    let (values, _) = find(name)?.first_values(seed, COMPARED)?;
    Some(values.iter().map(u64::to_string).collect())
}

/// Returns the built-in generator whose rules, or else whose very numbers, the source of `run` has.
pub(crate) fn resembled(run: &Run) -> Option<&'static str> {
    let is_built_in = facts_of(&run.source).is_some();
    if is_built_in || run.doubt.is_some() || run.split.is_some() {
        return None;
    }
    let whole = run.tests.iter().filter(|test| !test.finding.is_regrouped());
    let rules: Vec<&Relation> = whole
        .flat_map(|test| test.finding.relations())
        .filter(|rule| rule.holds_as_a_rule())
        .collect();
    let same_start = run.first_outputs.get(..COMPARED).and_then(|first| BEGINNINGS.get(first));
    if rules.is_empty() {
        return same_start.copied();
    }
    // The levels of RANLUX begin alike, so a start counts only if the rules agree with it.
    let mut names = same_start.copied().into_iter().chain(KNOWN.iter().map(|facts| facts.name));
    // A double is often made of two numbers, and takes its leading bits from one of them.
    names.find(|name| [1, 2].into_iter().any(|step| obeys_all(name, step, &rules)))
}

/// Whether every `step`th number of a built-in generator obeys the `rules`.
fn obeys_all(name: &str, step: usize, rules: &[&Relation]) -> bool {
    rules.iter().all(|rule| {
        let period = rule.period.max(1) as usize;
        let count = period.saturating_mul(WINDOWS).saturating_add(rule.span);
        let Some(numbers) = Numbers::of(name, count, step) else { return false };
        // The source may have begun anywhere in a block.
        (0..period).any(|offset| numbers.obey(rule, offset, period))
    })
}

struct Numbers {
    values: Vec<u64>,
    levels: f64,
}

impl Numbers {
    fn of(name: &str, count: usize, step: usize) -> Option<Self> {
        if count > MOST_NUMBERS {
            return None;
        }
        let (values, range) = find(name)?.first_values(1, count * step)?;
        Some(Self {
            values: values.into_iter().step_by(step).collect(),
            levels: *range.end() as f64 + 1.0,
        })
    }

    fn obey(&self, rule: &Relation, offset: usize, period: usize) -> bool {
        let terms = |window: usize| {
            let n = rule.span + offset + window * period;
            rule.terms.iter().map(move |&(lag, coefficient)| (self.values[n - lag], coefficient))
        };
        match rule.law {
            // The constant is left free, since a shift or another increment changes only that.
            Law::Sum { .. } => {
                let (mut x, mut y) = (0.0, 0.0);
                for window in 0..WINDOWS {
                    let sum: i128 = terms(window).map(|(v, c)| i128::from(v) * i128::from(c)).sum();
                    let (sine, cosine) = libm::sincos(TAU * (sum as f64 / self.levels).fract());
                    (x, y) = (x + cosine, y + sine);
                }
                libm::hypot(x, y) > 0.5 * WINDOWS as f64
            }
            Law::Xor { every_bit, .. } => {
                let xor = |window| terms(window).fold(0, |all, (value, _)| all ^ value);
                let first = xor(0);
                let varying = (1..WINDOWS).fold(0, |bits, window| bits | (xor(window) ^ first));
                if every_bit { varying == 0 } else { varying != 0 && varying & 1 == 0 }
            }
        }
    }
}
