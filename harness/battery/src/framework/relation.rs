//! A confirmed relation, as data and in a form that one can read.

use std::f64::consts::{FRAC_2_PI, LOG10_2, LOG10_E, PI};

use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::text::numbers::count;
use serde::{Deserialize, Serialize};

/// A linear rule that the numbers were found to obey.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Relation {
    /// The rule, written as a formula.
    pub text: String,
    /// How its terms are combined, and what they come to.
    #[serde(flatten)]
    pub law: Law,
    /// Each lag with its coefficient, from lag 0 up.
    pub terms: Vec<(usize, i32)>,
    /// The root of the sum of the squares of the coefficients.
    pub norm: f64,
    /// The longest lag.
    pub span: usize,
    /// It holds where n is `offset` modulo `period`; the first number of the stream has n = 0.
    pub period: u64,
    /// The remainder of n, modulo `period`, at which it holds.
    pub offset: u64,
    /// How it did on numbers that the search had not seen.
    #[serde(flatten)]
    pub record: Record,
    /// Whether its norm is too large for it to count as a failure.
    #[serde(rename = "weak")]
    pub is_weak: bool,
    /// How many samples a simulation would need to notice it.
    #[serde(default)]
    pub log10_samples: f64,
}

/// How a rule did on fresh numbers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The number of windows in which it was tried.
    pub windows: u64,
    /// The number of those in which it held.
    pub held: u64,
    /// The greatest chance that it holds in one window for a perfect source.
    pub chance: f64,
}

impl Record {
    /// Returns log10 of the chance that a perfect source obeys the rule in so many windows.
    pub fn log10_p(self) -> f64 {
        Binomial { trials: self.windows, chance: self.chance }.upper(self.held)
    }
}

/// How the terms of a rule are combined.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Law {
    /// The sum of the terms is `constant` modulo 1, with the standard deviation `spread`.
    Sum {
        /// The mean of the sum, from 0 to 1.
        constant: f64,
        /// The standard deviation of the sum.
        spread: f64,
    },
    /// The xor of one bit of the terms is `constant`. Bit 0 is the lowest of `width`.
    Xor {
        /// The value of the xor, 0 or 1.
        constant: u8,
        /// The bit in which the rule was found.
        bit: u32,
        /// The number of bits that the source has.
        width: u32,
        /// Whether the rule holds in all the other bits too.
        every_bit: bool,
    },
}

/// How much a rule matters. A simulation compares numbers with thresholds, so this is of the event of
/// that kind which the rule distorts most: each of its numbers falls in a chosen interval.
pub(crate) struct Distortion {
    /// The event's chance for a perfect source.
    pub log10_chance: f64,
    /// How much too often it comes, as a share of that.
    pub log10_excess: f64,
}

impl Distortion {
    pub(crate) fn of(rule: &Relation) -> Self {
        let (Record { windows, held, chance }, terms) = (rule.record, rule.terms.len() as f64);
        let share = (held as f64 / windows.max(1) as f64 - chance) / (1.0 - chance);
        let log10_share = libm::log10(share.max(1e-9));
        match rule.law {
            // Each interval is half a period of its term.
            Law::Sum { spread, .. } => {
                let periods =
                    rule.terms.iter().map(|&(_, c)| libm::log10(2.0 * f64::from(c).abs()));
                let blur = -2.0 * (PI * spread).powi(2) * LOG10_E;
                Self {
                    log10_chance: -periods.sum::<f64>(),
                    log10_excess: LOG10_2 + terms * libm::log10(FRAC_2_PI) + blur + log10_share,
                }
            }
            // An interval that fixes a bit is no longer than that bit's weight.
            Law::Xor { bit, width, .. } => {
                let depth = if rule.is_in_low_bits() { width - bit } else { 1 };
                Self {
                    log10_chance: -terms * f64::from(depth) * LOG10_2,
                    log10_excess: log10_share,
                }
            }
        }
    }

    /// The samples after which the event's count is five standard errors off.
    pub(crate) fn log10_samples(&self) -> f64 {
        libm::log10(25.0) - self.log10_chance - 2.0 * self.log10_excess
    }
}

pub(crate) fn norm(terms: &[(usize, i32)]) -> f64 {
    terms.iter().map(|&(_, c)| f64::from(c).powi(2)).sum::<f64>().sqrt()
}

pub(crate) fn span(terms: &[(usize, i32)]) -> usize {
    terms.last().map_or(0, |&(lag, _)| lag)
}

impl Relation {
    /// Returns a rule that holds at every n, and is weak if its norm is above `norm_limit`.
    pub(crate) fn new(law: Law, terms: &[(usize, i32)], record: Record, norm_limit: f64) -> Self {
        let (norm, span, terms) = (norm(terms), span(terms), terms.to_vec());
        let is_weak = norm > norm_limit;
        let mut bare = Self {
            text: String::new(),
            law,
            terms,
            norm,
            span,
            period: 1,
            offset: 0,
            record,
            is_weak,
            log10_samples: 0.0,
        };
        bare.fill_in_samples();
        bare.holding_at(0, 1)
    }

    /// Works out `log10_samples`, which an earlier release did not save.
    pub fn fill_in_samples(&mut self) {
        self.log10_samples = Distortion::of(self).log10_samples();
    }

    pub(crate) fn holding_at(mut self, n: u64, period: u64) -> Self {
        (self.offset, self.period) = (n % period, period);
        self.text = self.written(usize::MAX);
        self
    }

    /// Says whether it held in nine windows of ten. Some rules hold in fewer, and a multiple of them in all.
    pub fn holds_as_a_rule(&self) -> bool {
        10 * self.record.held >= 9 * self.record.windows
    }

    /// Whether it ties only bits that a simulation would hardly notice.
    pub fn is_in_low_bits(&self) -> bool {
        matches!(self.law, Law::Xor { bit, width, every_bit: false, .. } if bit + 1 < width)
    }

    /// Whether the search that finds such a rule has tried every shorter range first.
    ///
    /// The lattice search looks for small coefficients anywhere in its window, and says nothing of the
    /// range. An xor of many terms is what one bit shows of a state whose bits mix over a shorter one.
    pub fn is_shortest_of_its_kind(&self) -> bool {
        match self.law {
            Law::Sum { .. } => {
                self.terms.len() <= 3 && self.terms.iter().all(|(_, c)| c.abs() == 1)
            }
            Law::Xor { .. } => self.terms.len() <= 9,
        }
    }

    /// Returns the words that follow "the numbers obey". A long rule is described, and not written out.
    pub fn in_words(&self) -> String {
        const MOST_TERMS: usize = 9;
        if self.terms.len() <= MOST_TERMS {
            return self.written(MOST_TERMS);
        }
        let place = if self.is_in_low_bits() { ", in their lowest bit," } else { "" };
        let (terms, range) = (self.terms.len(), count((self.span as u64).saturating_add(1)));
        format!("a linear rule{place} that ties {terms} of every {range} in a row")
    }

    /// With the middle left out, if there are more than `most` terms.
    pub(crate) fn written(&self, most: usize) -> String {
        let (letter, plus, end) = match self.law {
            Law::Sum { constant, spread } => {
                ('u', "+", format!("{} mod 1", rounded(constant, spread)))
            }
            Law::Xor { constant: 0, every_bit: true, .. } => ('x', "xor", "0".to_owned()),
            Law::Xor { constant, bit, width, every_bit } => {
                let which = match bit {
                    _ if every_bit => "any one bit",
                    _ if bit + 1 == width => "the top bit",
                    _ => "the lowest bit",
                };
                ('b', "xor", format!("{constant}, where b is {which}"))
            }
        };
        let mut text = String::new();
        for (index, &(lag, c)) in self.terms.iter().enumerate() {
            if index + 1 >= most && index + 1 < self.terms.len() {
                text += &if index + 1 == most { format!(" {plus} ...") } else { String::new() };
                continue;
            }
            let sign = if index == 0 {
                String::new()
            } else {
                format!(" {} ", if c < 0 { "-" } else { plus })
            };
            let size = if c.abs() == 1 { String::new() } else { format!("{} ", c.abs()) };
            let back = if lag == 0 { String::new() } else { format!("-{lag}") };
            text += &format!("{sign}{size}{letter}[n{back}]");
        }
        let place = if self.period == 1 {
            String::new()
        } else {
            format!(", for n = {} mod {}", self.offset, self.period)
        };
        format!("{text} = {end}{place}")
    }
}

/// To the decimals that mean something.
fn rounded(constant: f64, spread: f64) -> f64 {
    let scale = libm::pow(10.0, (-libm::log10(4.0 * spread)).floor().clamp(1.0, 6.0));
    (constant * scale).round() % scale / scale
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 25 / (P r^2), worked by hand.
    #[test]
    fn a_rule_needs_more_samples_if_it_is_long_blurred_partial_or_low() {
        let samples = |law, terms: &[(usize, i32)], held| {
            let record = Record { windows: 400, held, chance: 0.5 };
            libm::pow(10.0, Relation::new(law, terms, record, 16.0).log10_samples).round()
        };
        let three = [(0, 1), (3, 1), (7, 1)];
        let xor = |bit| Law::Xor { constant: 0, bit, width: 4, every_bit: false };
        assert_eq!(samples(xor(3), &three, 400), 200.0);
        assert_eq!(samples(xor(3), &three, 300), 800.0);
        assert_eq!(samples(xor(0), &three, 400), 25.0 * 4096.0);
        let sum = |spread| Law::Sum { constant: 0.0, spread };
        assert_eq!(samples(sum(0.0), &three, 400), 751.0);
        assert_eq!(samples(sum(0.0), &[(0, 1), (3, -5), (7, 1)], 400), 3755.0);
        assert_eq!(samples(sum(0.1), &three, 400), 1115.0);
    }

    #[test]
    fn relations_read_as_formulas() {
        let record = Record { windows: 1, held: 1, chance: 0.5 };
        let terms = [(0, 1), (10, -1), (12, 7), (24, 1)];
        let sum =
            |constant| Relation::new(Law::Sum { constant, spread: 2e-4 }, &terms, record, 16.0);
        assert_eq!(sum(0.99999).text, "u[n] - u[n-10] + 7 u[n-12] + u[n-24] = 0 mod 1");
        assert_eq!(
            sum(0.12345).holding_at(50, 24).written(3),
            "u[n] - u[n-10] + ... + u[n-24] = 0.123 mod 1, for n = 2 mod 24"
        );
        let law = Law::Xor { constant: 1, bit: 0, width: 32, every_bit: false };
        assert_eq!(
            Relation::new(law, &[(0, 1), (1, 1)], record, 16.0).text,
            "b[n] xor b[n-1] = 1, where b is the lowest bit"
        );
    }
}
