//! Counting the event that a rule distorts most, to set the measured error beside the predicted one.

use rngprobe_base::values::resolution::WORDS;
use serde::{Deserialize, Serialize};

use super::relation::{Distortion, Law, Relation};
use super::test::{Numbers, Part};

/// A rule's event, counted on numbers that came after the rule was confirmed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    /// The rule's lags, each with its coefficient.
    pub terms: Vec<(usize, i32)>,
    /// The number of places at which the event was looked for.
    pub samples: u64,
    /// The event's chance for a perfect source.
    pub chance: f64,
    /// How much too often it should come, as a share of `chance`.
    pub predicted: f64,
    /// How much too often it did come, as a share of `chance`.
    pub measured: f64,
    /// The standard error of `measured`.
    pub error: f64,
}

/// A rule that needs more samples than this is not measured, since that would slow the run.
const MOST_SAMPLES: u64 = 1 << 28;

/// A part that counts the event of one confirmed rule, as the stream goes on.
#[derive(Clone, Serialize, Deserialize)]
pub struct EventCounter {
    rule: Relation,
    /// For each term: its lag, and the first word and the length of its interval.
    intervals: Vec<(usize, u32, u32)>,
    /// The latest words, as far back as the rule reaches.
    words: Vec<u32>,
    /// The positions of the first of those, and of the next u(n) to try.
    start: u64,
    next: u64,
    wanted: u64,
    samples: u64,
    hits: u64,
}

/// The intervals in which the terms agree with the rule.
fn intervals(rule: &Relation) -> Vec<(usize, u32, u32)> {
    let interval = |(index, &(lag, c)): (usize, &(usize, i32))| match rule.law {
        Law::Xor { constant, .. } => (lag, u32::from(index == 0 && constant == 1) << 31, 1 << 31),
        Law::Sum { constant, .. } => {
            let (c, middle) = (f64::from(c), if index == 0 { constant } else { 0.0 });
            let first = ((middle - 0.25 * c.signum()) / c).rem_euclid(1.0);
            (lag, (first * WORDS) as u32, (0.5 / c.abs() * WORDS) as u32)
        }
    };
    rule.terms.iter().enumerate().map(interval).collect()
}

impl EventCounter {
    /// Makes a counter for the numbers from `position` on, unless the event is too rare to count.
    pub fn new(rule: &Relation, position: u64) -> Option<Self> {
        let needed = libm::pow(10.0, rule.log10_samples) as u64;
        let first = position + rule.span as u64;
        (needed <= MOST_SAMPLES && !rule.is_in_low_bits()).then(|| Self {
            rule: rule.clone(),
            intervals: intervals(rule),
            words: Vec::new(),
            start: position,
            next: first + (rule.offset + rule.period - first % rule.period) % rule.period,
            wanted: (16 * needed).clamp(1 << 20, MOST_SAMPLES),
            samples: 0,
            hits: 0,
        })
    }

    /// Says whether this counts the event of that rule.
    pub fn is_for(&self, rule: &Relation) -> bool {
        let own = &self.rule;
        (&own.terms, own.period, own.offset) == (&rule.terms, rule.period, rule.offset)
    }

    /// Returns the count, once the predicted excess would be three standard errors.
    pub fn event(&self) -> Option<Event> {
        let Distortion { log10_chance, log10_excess } = Distortion::of(&self.rule);
        let [chance, predicted] = [log10_chance, log10_excess].map(|power| libm::pow(10.0, power));
        let expected = chance * self.samples as f64;
        (predicted * expected.sqrt() >= 3.0).then(|| Event {
            terms: self.rule.terms.clone(),
            samples: self.samples,
            chance,
            predicted,
            measured: self.hits as f64 / expected - 1.0,
            error: (self.hits.max(1) as f64).sqrt() / expected,
        })
    }
}

impl Part for EventCounter {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        self.words.extend(words);
        while self.next < self.start + self.words.len() as u64 && self.samples < self.wanted {
            let n = (self.next - self.start) as usize;
            // With no early exit, since no branch on a random number can be foreseen.
            let is_hit = self.intervals.iter().fold(true, |all, &(lag, first, length)| {
                all & (self.words[n - lag].wrapping_sub(first) < length)
            });
            self.hits += u64::from(is_hit);
            self.samples += 1;
            self.next += self.rule.period;
        }
        let unneeded = self.words.len().saturating_sub(self.rule.span);
        self.words.drain(..unneeded);
        self.start += unneeded as u64;
        words.len()
    }

    fn remaining(&self) -> Option<u64> {
        Some((self.wanted - self.samples) * self.rule.period)
    }
}
