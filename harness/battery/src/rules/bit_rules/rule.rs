//! An exact rule among the bits of a window, and how a report tells it.

use std::collections::BTreeSet;

use rngprobe_base::text::numbers::{count, listed, percent};
use serde::{Deserialize, Serialize};

use crate::framework::bits::xor_terms::{MOST_LISTED, bit_in_words, extent_of_bits};
use crate::framework::{Curve, Flaw, Measure, detail};

/// One bit of a window.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Place {
    pub number: usize,
    pub bit: u32,
}

/// The xor of these products of bits is `constant`.
#[derive(Serialize, Deserialize)]
pub(super) struct Rule {
    products: Vec<Vec<Place>>,
    constant: bool,
}

detail! {
    /// A rule, as a report holds it.
    pub(super) struct RuleDetail {
        /// The width of the source.
        bits: f64,
        /// The most bits in a product.
        degree: f64,
        /// How many bits and products are in the xor.
        products: f64,
        constant: f64,
        /// It holds for so many values of n in every `period`. Both are 0 if no period showed.
        phases: f64,
        period: f64,
        /// Each bit that takes part: the number within the window, and its bit.
        terms: Curve,
        /// For a short rule, each factor: the product that it is in, and its place among `terms`.
        factors: Curve,
    }
}

impl Rule {
    /// The xor of the `products` is 0. An empty product is 1.
    pub(super) fn new(mut products: Vec<Vec<Place>>) -> Self {
        let constant = products.iter().any(Vec::is_empty);
        products.retain(|product| !product.is_empty());
        Self { products, constant }
    }

    pub(super) fn degree(&self) -> usize {
        self.products.iter().map(Vec::len).max().unwrap_or(1)
    }

    pub(super) fn holds_in(&self, window: &[u64]) -> bool {
        let is_set = |place: &Place| window[place.number] >> place.bit & 1 == 1;
        let ones = self.products.iter().filter(|product| product.iter().all(is_set)).count();
        (ones % 2 == 1) == self.constant
    }

    /// `holds_at` says at which of the next values of n it holds too.
    pub(super) fn detail(&self, width: usize, holds_at: &[bool]) -> RuleDetail {
        let places: Vec<Place> =
            self.products.iter().flatten().copied().collect::<BTreeSet<_>>().into_iter().collect();
        let first = places.first().map_or(0, |place| place.number);
        let terms =
            places.iter().map(|place| (place.number - first, Measure::plain(place.bit.into())));
        let mut factors = Curve::default();
        if self.products.len() <= MOST_LISTED {
            for (index, product) in self.products.iter().enumerate() {
                for factor in product {
                    factors.push(
                        index as f64,
                        Measure::plain(places.partition_point(|place| place < factor) as f64),
                    );
                }
            }
        }
        let is_period = |&period: &usize| holds_at[period..] == holds_at[..holds_at.len() - period];
        let period = (1..=holds_at.len() / 2).find(is_period).unwrap_or(0);
        RuleDetail {
            bits: width as f64,
            degree: self.degree() as f64,
            products: self.products.len() as f64,
            constant: u8::from(self.constant).into(),
            phases: holds_at[..period].iter().filter(|&&holds| holds).count() as f64,
            period: period as f64,
            terms: terms.collect(),
            factors,
        }
    }
}

impl RuleDetail {
    /// How many numbers in a row it reaches over.
    pub(super) fn span(&self) -> f64 {
        self.terms.x.last().map_or(0.0, |last| last + 1.0)
    }

    /// Its products one by one. None for a long rule, or a damaged report.
    fn written(&self) -> Option<String> {
        let factors: Vec<(f64, Measure)> = self.factors.points().collect();
        let mut products = Vec::new();
        for product in factors.chunk_by(|a, b| a.0 == b.0) {
            let mut named = Vec::new();
            for (_, place) in product {
                let place = place.value as usize;
                named.push(bit_in_words(*self.terms.x.get(place)?, *self.terms.y.get(place)?));
            }
            let named = named.join(" and ");
            products.push(if product.len() == 1 { named } else { format!("({named})") });
        }
        match products.len() {
            0 => None,
            1 => products.pop(),
            _ => Some(format!("the xor of {}", listed(&products))),
        }
    }

    /// `held` is the share of the fresh windows in which it held.
    pub(super) fn flaw(&self, held: f64) -> Flaw {
        let what = self.written().unwrap_or_else(|| {
            let parts = if self.degree > 1.0 { "bits and products of bits" } else { "bits" };
            format!(
                "the xor of {} {parts}, from {} numbers in a row,",
                count(self.products as u64),
                self.span()
            )
        });
        let how = if held == 1.0 {
            format!("always {}", self.constant)
        } else {
            format!("{} in {} of the cases", self.constant, percent(held))
        };
        let place = match self.period {
            0.0 => ", for some values of n".to_owned(),
            1.0 => String::new(),
            period => format!(", for {} of every {period} values of n", self.phases),
        };
        Flaw::new(
            format!("{what} is {how}{place}"),
            extent_of_bits(&self.terms.y, self.bits, held == 1.0),
        )
    }
}
