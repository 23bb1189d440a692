//! The search for an xor rule with any number of taps, in one bit of each number.

use anyhow::Result;
use rngprobe_base::values::resolution::{Bits, Fit};
use serde::{Deserialize, Serialize};

use super::search::{Outcome, Search, Settings};
use crate::framework::pace::{self, AT_ONCE};
use crate::framework::{Law, Numbers, Part, Record, Relation, ShiftRegister, StateVisitor, span};

/// The bits that a register must predict to be proposed.
const PREDICTED: usize = 64;

pub(crate) struct XorSearch {
    settings: Settings,
    /// The source's own bits, or else the top one of the word.
    has_own_bits: bool,
    bit: u32,
    values: Vec<u64>,
    register: ShiftRegister,
    trial: Option<Trial>,
}

#[derive(Serialize, Deserialize)]
struct Trial {
    terms: Vec<(usize, i32)>,
    constant: u64,
    /// The first n whose terms are all fresh.
    first: usize,
    held: u64,
    /// The bits that have broken the rule.
    broken: u64,
}

/// The xor of the terms, where the last of `values` is x(n).
fn xor(terms: &[(usize, i32)], values: &[u64]) -> u64 {
    terms.iter().fold(0, |sum, (lag, _)| sum ^ values[values.len() - 1 - lag])
}

/// A rule whose constant is 1 is first found as its difference from one n to the next. This undoes
/// that, if it leaves fewer terms.
fn without_difference(lags: Vec<usize>) -> Vec<usize> {
    let (pairs, odd) = lags.as_chunks::<2>();
    let undone: Vec<usize> = pairs.iter().flat_map(|&[from, to]| from..to).collect();
    if odd.is_empty() && undone.len() < lags.len() { undone } else { lags }
}

impl XorSearch {
    /// For the top bit, and for the lowest if the source has whole bits.
    pub(crate) fn at_each_end(settings: Settings) -> impl Iterator<Item = Self> {
        let Bits { width, fit } = settings.resolution.bits();
        let has_own_bits = fit != Fit::Over;
        let bits = if has_own_bits && width > 1 { vec![width - 1, 0] } else { vec![0] };
        let register = move || ShiftRegister::new(Self::searched(settings));
        bits.into_iter().map(move |bit| Self {
            settings,
            has_own_bits,
            bit,
            values: Vec::new(),
            register: register(),
            trial: None,
        })
    }

    fn searched(settings: Settings) -> usize {
        2 * (settings.max_lag + 1) + PREDICTED
    }

    fn width(&self) -> u32 {
        if self.has_own_bits { self.settings.resolution.bits().width } else { 1 }
    }

    /// How many values are kept that the search has yet to take.
    fn waiting(&self) -> usize {
        let kept = self.values.len().min(Self::searched(self.settings));
        if self.trial.is_some() { 0 } else { kept - self.register.seen() }
    }

    fn add(&mut self, value: u64) {
        self.values.push(value);
        match &mut self.trial {
            Some(trial) => trial.add(&self.values, self.bit),
            None if self.values.len() <= AT_ONCE => self.search_next(),
            None => {}
        }
    }

    /// Gives the register one more value, and tries what it proposes on those kept since.
    fn search_next(&mut self) {
        self.register.push(self.values[self.register.seen()] >> self.bit & 1 == 1);
        let seen = self.register.seen();
        if seen < 2 * self.register.length() + PREDICTED {
            return;
        }
        let lags = without_difference(self.register.lags());
        let terms: Vec<(usize, i32)> = lags.into_iter().map(|lag| (lag, 1)).collect();
        let constant = xor(&terms, &self.values[..seen]) >> self.bit & 1;
        let first = seen + span(&terms);
        let mut trial = Trial { terms, constant, first, held: 0, broken: 0 };
        self.values.truncate(first + self.settings.windows as usize);
        (first..self.values.len()).for_each(|n| trial.add(&self.values[..=n], self.bit));
        self.trial = Some(trial);
    }

    fn lacking(&self) -> usize {
        let (searched, windows) = (Self::searched(self.settings), self.settings.windows as usize);
        let needed = match &self.trial {
            Some(trial) => trial.first + windows,
            // A search that is put off cannot ask for more later, so it keeps enough for any trial.
            None if searched > AT_ONCE && self.register.seen() < searched => {
                searched + self.settings.max_lag + 1 + windows
            }
            None => searched,
        };
        needed.saturating_sub(self.values.len())
    }
}

impl Trial {
    /// The last of `values` is x(n).
    fn add(&mut self, values: &[u64], bit: u32) {
        if values.len() > self.first {
            let wrong = xor(&self.terms, values) ^ self.constant.wrapping_neg();
            self.held += !wrong >> bit & 1;
            self.broken |= wrong;
        }
    }
}

impl Part for XorSearch {
    fn take(&mut self, Numbers { words, bits }: Numbers) -> usize {
        let mut taken = 0;
        while taken < words.len() && self.lacking() > 0 {
            self.add(if self.has_own_bits { bits[taken] } else { (words[taken] >> 31).into() });
            taken += 1;
        }
        taken
    }

    fn do_deferred(&mut self, position: u64) -> bool {
        let due = pace::due(self.register.seen(), self.waiting(), position);
        for _ in 0..due {
            if self.trial.is_none() {
                self.search_next();
            }
        }
        due > 0
    }

    fn wants_bits(&self) -> bool {
        self.has_own_bits
    }

    fn remaining(&self) -> Option<u64> {
        Some(self.lacking() as u64)
    }
}

impl Search for XorSearch {
    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("values", &mut self.values)?;
        visitor.keep("register", &mut self.register)?;
        visitor.keep("trial", &mut self.trial)
    }

    fn outcome(&self) -> Option<Outcome> {
        let Some(Trial { terms, constant, first, held, broken }) = &self.trial else {
            return (self.register.seen() == Self::searched(self.settings))
                .then_some(Outcome::NOTHING);
        };
        // Words that were scaled from fewer bits end in a stuck one, which would hide their own rule.
        if terms.len() == 1 && self.bit + 1 < self.width() {
            return Some(Outcome::NOTHING);
        }
        let (windows, width) = (self.values.len().saturating_sub(*first) as u64, self.width());
        let every_bit = width > 1 && broken << (64 - width) == 0;
        let law = Law::Xor { constant: *constant as u8, bit: self.bit, width, every_bit };
        // Whatever came before, x(n) has at most this chance to fit.
        let chance = 0.5 + (self.settings.resolution.exact_chance_below(0.5) - 0.5).abs();
        let record = Record { windows, held: *held, chance };
        let relation = Relation::new(law, terms, record, self.settings.norm_limit);
        // Independent bits that lean this far would obey the rule with that much of an excess.
        let ones = self.values.iter().filter(|&value| value >> self.bit & 1 == 1).count();
        let leaning = (2.0 * ones as f64 / self.values.len() as f64 - 1.0).abs();
        let excess = 2.0 * *held as f64 / windows.max(1) as f64 - 1.0;
        let is_unevenness = terms.len() == 1 || leaning.powi(terms.len() as i32) > 0.5 * excess;
        Some(Outcome { log10_p: record.log10_p(), relation: Some(relation), is_unevenness })
    }
}
