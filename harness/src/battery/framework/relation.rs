//! A confirmed relation, as data and in a form that one can read.

use serde::{Deserialize, Serialize};

use crate::stats::binomial::Binomial;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Relation {
    pub text: String,
    #[serde(flatten)]
    pub law: Law,
    /// Each lag with its coefficient, from lag 0 up.
    pub terms: Vec<(usize, i32)>,
    pub norm: f64,
    /// The longest lag.
    pub span: usize,
    /// It holds where n is `offset` modulo `period`; the first number of the stream has n = 0.
    pub period: u64,
    pub offset: u64,
    #[serde(flatten)]
    pub record: Record,
    #[serde(rename = "weak")]
    pub is_weak: bool,
}

/// How a rule did on fresh numbers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub windows: u64,
    pub held: u64,
    /// At most this, in each window, for a perfect source.
    pub chance: f64,
}

impl Record {
    pub fn log10_p(self) -> f64 {
        Binomial { trials: self.windows, chance: self.chance }.upper(self.held)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Law {
    /// The sum of the terms is `constant` modulo 1, with the standard deviation `spread`.
    Sum { constant: f64, spread: f64 },
    /// The xor of one bit of the terms is `constant`. Bit 0 is the lowest of `width`.
    Xor { constant: u8, bit: u32, width: u32, every_bit: bool },
}

pub fn norm(terms: &[(usize, i32)]) -> f64 {
    terms.iter().map(|&(_, c)| f64::from(c).powi(2)).sum::<f64>().sqrt()
}

pub fn span(terms: &[(usize, i32)]) -> usize {
    terms.last().map_or(0, |&(lag, _)| lag)
}

impl Relation {
    /// One that holds at every n, and is weak if its norm is above `norm_limit`.
    pub fn new(law: Law, terms: &[(usize, i32)], record: Record, norm_limit: f64) -> Self {
        let (norm, span, terms) = (norm(terms), span(terms), terms.to_vec());
        let is_weak = norm > norm_limit;
        let bare = Self {
            text: String::new(),
            law,
            terms,
            norm,
            span,
            period: 1,
            offset: 0,
            record,
            is_weak,
        };
        bare.holding_at(0, 1)
    }

    pub fn holding_at(mut self, n: u64, period: u64) -> Self {
        (self.offset, self.period) = (n % period, period);
        self.text = self.written(usize::MAX);
        self
    }

    /// Some hold only in a share of the windows, and a multiple of them in all.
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

    /// With the middle left out, if there are more than `most` terms.
    pub fn written(&self, most: usize) -> String {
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
