//! Is the mean of u(n) u(n - k) u(n - p) one eighth, for every k < p up to a limit?
//!
//! Where the three are tied by xor it is 3/28, and a lattice whose size fits p then loses its up-down
//! symmetry. Schmid and Wilding 1995, "Errors in Monte Carlo simulations using shift register
//! random number generators". The product is taken about 1/2, which leaves the three-point part
//! alone and a sixth of the scatter.

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::stats::mean::Mean;
use rngprobe_base::stats::multiplicity::corrected;

use crate::framework::{
    Context, Curve, Definition, Group, Measure, Parameter, Quantity, Sampled, SelfCheck, Test,
    TestDefinition, detail, most_significant, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<TripletParams>();

parameters! {
    /// The parameters of `triplet`.
    struct TripletParams {
        max_lag: u64 = Parameter::count("max-lag", "the longest lag", 2, 2048, &["512"]),
        samples: Option<u64> = Parameter::samples("windows"),
    }
}

detail! {
    /// What `triplet` finds.
    struct TripletDetail {
        /// The least likely mean product, at its shorter lag.
        worst: Measure = "triplet",
        /// The longer lag of that product.
        lag: f64,
        variance: Measure,
        /// The mean product at each shorter lag, with that longer one.
        products: Curve = "triplet",
    }
}

impl TestDefinition for TripletParams {
    type Detail = TripletDetail;

    const NAME: &str = "triplet";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str = "the mean product of three numbers, at every pair of lags";
    const USUAL_NUMBERS: u64 = 1 << 24;
    const AT_RISK: &str =
        "single-spin updates on lattices whose size is a multiple of the longer lag";

    const SELF_CHECK: SelfCheck =
        SelfCheck { cases: &["max-lag=40,samples=3000"], rejects: "r250", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let max_lag = self.max_lag as usize;
        let test =
            Triplet { max_lag, unevenness: 8.0 / context.resolution.levels().min(1 << 24) as f64 };
        Ok(context
            .too_uneven_for(256, 1 << 12)
            .unwrap_or_else(|| test.into_test(self.samples, context)))
    }

    fn range(&self, detail: &TripletDetail) -> Option<String> {
        let (_, first) = most_significant([((), detail.worst), ((), detail.variance)])?;
        Some(format!("at the lags {} and {}", first.at?, detail.lag))
    }

    fn quantities(&self, detail: &TripletDetail) -> Vec<Quantity> {
        let product = detail.worst.at.and_then(|short| {
            let setting = format!("lags {short} and {}", detail.lag);
            Quantity::new("mean product of three numbers", &setting, detail.worst)
        });
        let variance = Quantity::new("variance of the numbers", "one by one", detail.variance);
        product.map(Quantity::worst_of_many).into_iter().chain(variance).collect()
    }
}

/// u - 1/2 is taken to the middle of one of 256 cells, in this unit.
const UNIT: f64 = 1.0 / 512.0;

/// The mean square of the odd numbers from -255 to 255.
const SQUARE: f64 = 65535.0 / 3.0;

struct Triplet {
    max_lag: usize,
    /// By what share the mean square of a perfect source of this resolution may be off.
    unevenness: f64,
}

/// Where the sums for the lag p begin, with k = 1. Before them all stands the sum of the squares.
fn row(p: usize) -> usize {
    1 + (p - 1) * (p - 2) / 2
}

impl Sampled for Triplet {
    type Detail = TripletDetail;
    type Tally = Vec<i64>;
    const LEAST_SAMPLES: u64 = 100;

    fn sample_length(&self) -> usize {
        self.max_lag + 1
    }

    fn empty_tally(&self) -> Vec<i64> {
        vec![0; row(self.max_lag + 1)]
    }

    fn count(&self, words: &[u32], sums: &mut Vec<i64>) {
        for window in words.chunks_exact(self.sample_length()) {
            let by_lag: Vec<i32> =
                window.iter().rev().map(|word| 2 * (word >> 24) as i32 - 255).collect();
            sums[0] += i64::from(by_lag[0].pow(2));
            vectorized(
                #[inline(always)]
                || {
                    for p in 2..=self.max_lag {
                        let ends = by_lag[0] * by_lag[p];
                        for (sum, middle) in sums[row(p)..].iter_mut().zip(&by_lag[1..p]) {
                            *sum += i64::from(ends.wrapping_mul(*middle));
                        }
                    }
                },
            );
        }
    }

    fn judge(&self, sums: &Vec<i64>, windows: u64) -> TripletDetail {
        let mean = |index: usize, variance| Mean {
            samples: windows as f64,
            value: sums[index] as f64 / windows as f64,
            variance,
        };
        let product = |p: usize, k: usize| mean(row(p) + k - 1, SQUARE.powi(3));
        let triplet = |mean: Mean| {
            Measure::estimate(0.125 + mean.value * UNIT.powi(3), mean.error() * UNIT.powi(3))
                .expecting(0.125)
        };
        let pairs = (2..=self.max_lag).flat_map(|p| (1..p).map(move |k| (p, k)));
        let (p, k) = pairs.max_by_key(|&(p, k)| sums[row(p) + k - 1].abs()).unwrap_or((2, 1));
        let log10_p = corrected(product(p, k).compare(0.0, 0.0, 0.0), sums.len() - 1);
        // The errors above take this for granted.
        let square = mean(0, 0.8 * SQUARE * SQUARE);
        let variance = Measure::estimate(square.value * UNIT * UNIT, square.error() * UNIT * UNIT)
            .judged(SQUARE * UNIT * UNIT, square.compare(SQUARE, SQUARE * self.unevenness, 0.0));
        TripletDetail {
            worst: triplet(product(p, k)).with_p(log10_p).at(k),
            lag: p as f64,
            variance,
            products: (1..p).map(|k| (k, triplet(product(p, k)))).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use crate::testing::finding;

    #[test]
    fn r250_has_three_twenty_eighths_at_its_lags() {
        let found = finding("r250", "triplet:max-lag=260,samples=20000");
        let triplet = found.measures["triplet"];
        assert_eq!((triplet.at, found.measures["lag"].value), (Some(103.0), 250.0));
        assert_close(triplet.value, 3.0 / 28.0, 5e-4);
    }
}
