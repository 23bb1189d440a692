//! Is the s-th difference of numbers 2^k apart uniform modulo 1? For a perfect source it is exactly.
//!
//! For a multiplier a modulo 2^m it vanishes once s reaches the potency of a^(2^k), and then a
//! lattice whose sweep takes 2^k numbers meets related numbers at each site. Filk, Marcu and
//! Fredenhagen 1985, "Long range correlations in random number generators and their influence on
//! Monte Carlo simulations".

use anyhow::Result;
use rngprobe_base::stats::fit::worst_cell;
use rngprobe_base::stats::multiplicity::{corrected, is_decisive};
use serde::{Deserialize, Serialize};

use crate::framework::{
    Context, Curve, Definition, Detail, Drawing, Extent, Finding, Flaw, Group, Limits, Measure,
    Numbers, Parameter, Part, Plot, SelfCheck, StateVisitor, Tally, Test, TestDefinition, Unjudged,
    detail, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<StrideParams>();

parameters! {
    /// The parameters of `stride`.
    pub struct StrideParams {
        stride: u64 =
            Parameter::count("stride", "the largest k, for numbers 2^k apart", 0, 30, &["24"]),
        samples: Option<u64> = Parameter {
            limits: Limits::Count(1, 1_000_000_000),
            ..Parameter::samples("tuples at the largest stride")
        },
    }
}

detail! {
    /// What `stride` finds.
    pub struct StrideDetail {
        /// The order of the first difference that fails, or else of the worst, at its k.
        order: Measure,
        /// The least k at which a difference fails.
        first_stride: Option<f64>,
        /// The least order that fails at that k.
        first_order: Option<f64>,
        /// At each k, the least order whose differences vanish, if any does.
        potency: Curve,
        /// For the orders 1, 2, ..., the log10 p at each k.
        log10_p: Vec<Curve>,
    }
}

impl TestDefinition for StrideParams {
    type Detail = StrideDetail;

    const NAME: &str = "stride";
    const GROUP: Group = Group::Rule;
    const SUMMARY: &str = "differences of numbers a power of two apart";
    const USUAL_NUMBERS: u64 = 1 << 28;
    const AT_RISK: &str = "lattices and parallel streams whose size is a power of two";
    const WANTS_POTENCY: bool = true;
    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["stride=10"],
        rejects: "ranf",
        rejects_with: "stride=10",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let levels = context.resolution.levels();
        let most = if context.resolution.is_even() && levels.is_multiple_of(BINS as u128) {
            u64::MAX
        } else {
            (levels.min(1 << 32).pow(2) >> 14) as u64 / context.replicas
        };
        let order = Order { bins: vec![0; BINS], tuples: 0, furthest: 0 };
        let level = |k: u64| Level {
            stride: 1 << k,
            tuples: vec![[0; _]; COLUMNS as usize],
            saved: std::array::from_fn(|_| order.clone()),
            most,
        };

        let mut test = Stride {
            levels: (0..=self.stride).map(level).collect(),
            position: 0,
            end: None,
            grain: context.resolution.grain(),
        };
        test.end = context
            .share_of(self.samples)
            .map(|tuples| test.levels[test.levels.len() - 1].numbers_for(tuples));
        Ok(context
            .too_uneven_for_differences(BINS as u128, 1 << 12)
            .unwrap_or_else(|| Box::new(test)))
    }

    fn range(&self, detail: &StrideDetail) -> Option<String> {
        Some(format!("between numbers 2^{} apart", detail.order.at?))
    }

    fn flaws(&self, detail: &StrideDetail) -> Vec<Flaw> {
        let Some(k) = detail.order.at else { return Vec::new() };
        let differences = match detail.order.value {
            1.0 => "the differences".to_owned(),
            order => format!("the differences of order {order}"),
        };
        let words = format!("{differences} of numbers 2^{k} apart are not uniform");
        vec![Flaw::new(words, Extent::Leading(BINS.ilog2()))]
    }

    fn plot(&self, detail: &StrideDetail) -> Plot {
        Plot::from(Drawing::Map {
            log10_p: detail.log10_p.clone(),
            x: "k, for numbers 2^k apart",
            y: "order s",
            caption: "The stride map: where the s-th differences of numbers 2^k apart are not \
                      uniform. A sound generator's is blank but for a stray cell.",
        })
    }
}

const ORDERS: usize = 8;

/// The tuples that are followed at a time. A linear rule shows in a handful, so most of the stream
/// is passed over and the test costs next to nothing.
const COLUMNS: u64 = 256;

/// A new set of tuples starts no more often than this.
const LEAST_PERIOD: u64 = 1 << 20;

const BINS: usize = 64;

struct Stride {
    levels: Vec<Level>,
    position: u64,
    end: Option<u64>,
    /// The width of the source's values, in words.
    grain: f64,
}

/// One k.
struct Level {
    stride: u64,
    /// For each tuple, its latest number and that number's backward differences.
    tuples: Vec<[u32; ORDERS + 1]>,
    /// For s = 1, 2, ...
    saved: [Order; ORDERS],
    /// Past this many tuples, the slight unevenness of an odd range might show.
    most: u64,
}

#[derive(Clone, Serialize, Deserialize)]
struct Order {
    /// The differences by their top bits. Histograms of disjoint tuples merge by addition.
    bins: Vec<u64>,
    tuples: u64,
    /// The greatest distance of a difference from 0.
    furthest: u32,
}

impl Level {
    /// A frame is 9 rows of `stride` numbers, and its first `width` columns are tuples.
    fn width(&self) -> u64 {
        self.stride.min(COLUMNS)
    }

    /// The numbers in the frames that hold one set of tuples.
    fn set_length(&self) -> u64 {
        (ORDERS as u64 + 1) * self.stride.max(COLUMNS)
    }

    fn period(&self) -> u64 {
        self.set_length().max(LEAST_PERIOD)
    }

    fn numbers_for(&self, tuples: u64) -> u64 {
        (tuples.div_ceil(COLUMNS) - 1) * self.period() + self.set_length()
    }

    /// `words` begin at `position`.
    fn take(&mut self, position: u64, words: &[u32]) {
        let (mut at, end) = (position, position + words.len() as u64);
        while at < end {
            let phase = at % self.period();
            let (row, column) =
                ((phase / self.stride % (ORDERS as u64 + 1)) as usize, phase % self.stride);
            if phase >= self.set_length() {
                at += self.period() - phase;
            } else if column >= self.width() {
                at += self.stride - column;
            } else {
                let count = (self.width() - column).min(end - at) as usize;
                for (column, &word) in
                    (column as usize..).zip(&words[(at - position) as usize..][..count])
                {
                    self.add(column, row, word);
                }
                at += count as u64;
            }
        }
    }

    /// Row s completes a tuple for order s, so the tuples of one order never overlap.
    fn add(&mut self, column: usize, row: usize, word: u32) {
        let mut difference = word;
        for earlier in &mut self.tuples[column][..row] {
            difference = difference.wrapping_sub(std::mem::replace(earlier, difference));
        }
        self.tuples[column][row] = difference;
        if let Some(order) = row
            .checked_sub(1)
            .map(|index| &mut self.saved[index])
            .filter(|order| order.tuples < self.most)
        {
            // Half a bin is added, so that a blurred zero stays in one bin.
            order.bins[(difference.wrapping_add(1 << 25) >> 26) as usize] += 1;
            order.tuples += 1;
            order.furthest = order.furthest.max((difference as i32).unsigned_abs());
        }
    }
}

impl Tally for Order {
    fn merge(&mut self, other: &Self) {
        self.bins.merge(&other.bins);
        self.tuples += other.tuples;
        self.furthest = self.furthest.max(other.furthest);
    }

    fn fits(&self, other: &Self) -> bool {
        self.bins.fits(&other.bins)
    }
}

impl Order {
    fn log10_p(&self) -> Option<f64> {
        let worst =
            worst_cell(&self.bins, &[1.0 / BINS as f64; BINS]).filter(|_| self.tuples >= COLUMNS);
        worst.map(|(_, log10_p)| log10_p)
    }
}

impl Part for Stride {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        self.levels.iter_mut().for_each(|level| level.take(self.position, words));
        self.position += words.len() as u64;
        words.len()
    }

    fn remaining(&self) -> Option<u64> {
        Some(self.end? - self.position)
    }
}

impl Test for Stride {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        vec![self]
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        for level in &mut self.levels {
            visitor.keep_slice("tuples", &mut level.tuples)?;
            level.saved.iter_mut().try_for_each(|order| visitor.sum("differences", order))?;
        }
        visitor.keep("position", &mut self.position)
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        // Each k, s and p, in that order.
        let mut cells = Vec::new();
        let mut potency = Curve::default();
        for (k, level) in self.levels.iter().enumerate() {
            cells.extend(
                (1..).zip(&level.saved).filter_map(|(s, order)| Some((k, s, order.log10_p()?))),
            );
            // Cutting the values to words blurs a zero by up to 2^s of their grain.
            let vanishes = |&(s, order): &(i32, &Order)| {
                order.tuples >= COLUMNS
                    && f64::from(order.furthest)
                        <= (self.grain * 2_f64.powi(s)).min(f64::from(1 << 25))
            };
            if let Some((s, _)) = (1..).zip(&level.saved).find(vanishes) {
                potency.push(k as f64, Measure::plain(s.into()));
            }
        }
        let Some(&worst) = cells.iter().min_by(|a, b| a.2.total_cmp(&b.2)) else {
            return Err(Unjudged::too_few(COLUMNS, self.levels[0].set_length()));
        };
        let first = cells.iter().find(|cell| is_decisive(corrected(cell.2, cells.len())));
        let (k, s, _) = *first.unwrap_or(&worst);
        let order = Measure {
            log10_p: Some(corrected(worst.2, cells.len())),
            ..Measure::plain(f64::from(s)).at(k)
        };
        let row = |s: u8| -> Curve {
            let of_order = cells.iter().filter(|cell| cell.1 == s);
            of_order.map(|&(k, _, log10_p)| (k, Measure::plain(log10_p))).collect()
        };
        let detail = StrideDetail {
            order,
            first_stride: first.map(|cell| cell.0 as f64),
            first_order: first.map(|cell| f64::from(cell.1)),
            potency,
            log10_p: (1..=ORDERS as u8).map(row).collect(),
        };
        Ok(detail.into_finding(self.levels[self.levels.len() - 1].saved[ORDERS - 1].tuples))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::finding;

    /// The paper's formula: the least s with s (k + 2) >= 48.
    #[test]
    fn ranf_shows_its_potencies() {
        let found = finding("ranf", "stride:stride=22,samples=256");
        let potency = &found.curves["potency"];
        assert_eq!(potency.x, (4..=22).map(f64::from).collect::<Vec<_>>());
        assert!(potency.x.iter().zip(&potency.y).all(|(k, &s)| s == (48.0 / (k + 2.0)).ceil()));
        // Where a difference vanishes the test must fail, if it has not already.
        assert!(found.measures["first_stride"].value <= 4.0 && found.log10_p() < -400.0);
    }

    #[test]
    fn a_prime_modulus_has_none() {
        let found = finding("ggl", "stride:stride=16,samples=4096");
        assert!(found.curves["potency"].x.is_empty() && found.log10_p() > -3.0);
    }
}
