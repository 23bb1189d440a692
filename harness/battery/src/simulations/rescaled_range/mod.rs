//! Hurst's rescaled range: how far the partial sums of tau + 1 numbers stray from their trend, in
//! units of their standard deviation, for tau = 4, 8, ... Its mean grows as sqrt(pi tau / 2).
//!
//! Dependence at any range bends that curve from the range on, so the curve is a fingerprint. Gammel
//! 1997, "Hurst's rescaled range statistical analysis for pseudorandom number generators used in
//! physical simulations".

mod lag;
mod parts;
mod ridge;
mod sums;
mod window;

use anyhow::{Result, ensure};
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::theory::{hurst, reference};

use self::lag::Lag;
use self::parts::{Joint, Separate};
use self::sums::Sums;
use crate::framework::{
    Context, Curve, CurvePlot, Definition, Detail, Drawing, Finding, Group, Measure, Parameter,
    Part, Plot, Quantity, SelfCheck, StateVisitor, Test, TestDefinition, Unjudged, detail,
    parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<RescaledRangeParams>();

parameters! {
    /// The parameters of `rescaled-range`.
    pub struct RescaledRangeParams {
        max_lag: u64 =
            Parameter::count("max-lag", "the longest lag, a power of two", 4, 1 << 22, &["2^22"]),
        min_lag: Option<u64> =
            Parameter::count("min-lag", "the shortest lag, 2 or 4; 4 unless given", 2, 4, &[]),
        samples: Option<u64> = Parameter::samples("windows at the longest lag"),
    }
}

detail! {
    /// What `rescaled-range` finds.
    pub struct RescaledRangeDetail {
        /// R2 at the least likely lag.
        worst: Option<Measure> = "r2",
        /// The mean rescaled range at each lag.
        rs: Curve,
        /// The paper's R1, the departure from the asymptotic law.
        r1: Curve,
        /// The paper's R2, the departure from its fitted trend.
        r2: Curve,
        /// The standard deviation of the rescaled range, over its mean.
        spread: Curve,
    }
}

impl TestDefinition for RescaledRangeParams {
    type Detail = RescaledRangeDetail;

    const NAME: &str = "rescaled-range";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str = "Hurst's rescaled range of windows of every length";
    const USUAL_NUMBERS: u64 = 1 << 30;
    const AT_RISK: &str = "time series and their scaling exponents";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["max-lag=512", "max-lag=16,samples=999", "max-lag=8,min-lag=2"],
        rejects: "ranlux0",
        rejects_with: "max-lag=128",
        ..SelfCheck::USUAL
    };

    fn check(&self) -> Result<()> {
        let max_lag = self.max_lag;
        ensure!(max_lag.is_power_of_two(), "max-lag={max_lag} is not a power of two");
        ensure!(self.min_lag != Some(3), "min-lag=3 is not a power of two");
        Ok(())
    }

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let max_lag = self.max_lag;
        let end = context.share_of(self.samples).map(|windows| windows * (max_lag + 1));
        let mut table = reference::rescaled_ranges()?.lags;
        table.push(hurst::of_three_numbers());
        let lags = (self.min_lag.unwrap_or(4).ilog2()..=max_lag.ilog2()).map(|power| Lag {
            reference: table
                .iter()
                .copied()
                .find(|row| row.lag == 1 << power)
                .unwrap_or(hurst::fitted(1 << power)),
            sums: Sums::default(),
        });
        let (mut short, mut long): (Vec<Lag>, Vec<Lag>) =
            lags.partition(|lag| lag.length() <= window::SHORT);
        let long = match context.kernels {
            Kernels::Tuned(level) if !long.is_empty() => Some(Joint::new(long, end, level)),
            _ => {
                short.append(&mut long);
                None
            }
        };
        let short = short.into_iter().map(|lag| Separate::new(lag, end, context.kernels)).collect();
        // Coarseness changes the mean by about the inverse square of the number of values.
        Ok(context.too_coarse_for(1 << 12).unwrap_or_else(|| Box::new(Lags { short, long })))
    }

    fn range(&self, detail: &RescaledRangeDetail) -> Option<String> {
        Some(format!("at a lag of {}", detail.worst?.at?))
    }

    fn quantities(&self, detail: &RescaledRangeDetail) -> Vec<Quantity> {
        let Some(lag) = detail.worst.and_then(|worst| worst.at) else { return Vec::new() };
        let name = "rescaled range of a time series";
        let quantity = Quantity::new(name, &format!("lag {lag}"), detail.rs.point(lag));
        quantity.map(Quantity::worst_of_many).into_iter().collect()
    }

    fn plot(&self, detail: &RescaledRangeDetail) -> Plot {
        let caption =
            "The rescaled range, less its fitted trend. Correlations bend it from their range on.";
        let linear = CurvePlot::new(&detail.r2, "lag", "R2", caption);
        Drawing::Curves(vec![CurvePlot { is_log_x: true, ..linear }]).into()
    }
}

/// A lag with fewer windows is left out.
const LEAST_WINDOWS: u64 = 8;

struct Lags {
    short: Vec<Separate>,
    long: Option<Joint>,
}

impl Test for Lags {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        let short = self.short.iter_mut().map(|part| part as &mut dyn Part);
        short.chain(self.long.iter_mut().map(|part| part as &mut dyn Part)).collect()
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        self.short.iter_mut().try_for_each(|part| part.visit_state(visitor))?;
        self.long.iter_mut().try_for_each(|part| part.visit_state(visitor))
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        const LEAST_SHORTEST: u64 = 200;
        let long = self.long.iter().flat_map(|part| &part.lags);
        let all: Vec<&Lag> = self.short.iter().map(|part| &part.lag).chain(long).collect();
        if all[0].sums.windows < LEAST_SHORTEST {
            return Err(Unjudged::too_few(LEAST_SHORTEST, 5 * LEAST_SHORTEST));
        }
        let lags = || all.iter().copied().filter(|lag| lag.sums.windows >= LEAST_WINDOWS);
        let curve = |point: &dyn Fn(&Lag) -> Option<Measure>| -> Curve {
            lags().filter_map(|lag| Some((lag.reference.lag as usize, point(lag)?))).collect()
        };
        let detail = RescaledRangeDetail {
            worst: Measure::worst_of(lags().map(Lag::judged)),
            rs: curve(&|lag| Some(lag.point(|_, mean| mean))),
            r1: curve(&|lag| Some(lag.point(hurst::r1))),
            r2: curve(&|lag| Some(lag.point(hurst::r2))),
            spread: curve(&Lag::spread),
        };
        Ok(detail.into_finding(all[all.len() - 1].sums.windows))
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_base::values::resolution::Resolution;
    use rngprobe_testing::assert_close;

    use super::*;
    use crate::framework::Numbers;
    use crate::testing::{context, feed, finding, start};

    #[test]
    fn the_widest_range_overflows_no_kernel() {
        for (lag, windows) in [(64, 20), (128, 20), (1024, 20), (1 << 22, 1)] {
            let step = [vec![u32::MAX; lag / 2], vec![0; lag / 2 + 1]].concat();
            // Half the window high and half low.
            assert_close(window::plain(&step), ((lag / 2 * (lag / 2 + 1)) as f64).sqrt(), 1e-6);
            let words = &step.repeat(windows)[..];
            let tallies = |(_, kernels)| {
                let context = Context { kernels, ..context(Resolution::FULL) };
                let mut test = start(&format!("rescaled-range:max-lag={lag}"), context);
                feed(test.as_mut(), Numbers { words, bits: &[] }, 0..words.len());
                let mut written = Vec::new();
                test.visit_state(&mut StateVisitor::Tallying(&mut written)).unwrap();
                written
            };
            let all: Vec<_> = Kernels::available().into_iter().map(tallies).collect();
            assert!(all.iter().all(|tallies| *tallies == all[0]), "{lag}");
        }
    }

    #[test]
    fn the_lag_2_has_its_exact_mean_and_spread() {
        let found = finding("chacha20", "rescaled-range:max-lag=4,min-lag=2,samples=1e6");
        for curve in ["rs", "spread"] {
            let point = found.curves[curve].point(2.0).unwrap();
            assert_close(point.value, point.expected.unwrap(), 3.5 * point.error.unwrap());
        }
    }

    /// An independent program gave these for ran3's recurrence, from 5e8 numbers a lag.
    #[test]
    fn ran3_bends_the_curve_from_its_lag_on() {
        let found = finding("ran3", "rescaled-range:max-lag=512,samples=4e5");
        for (lag, known, its_error) in
            [(32.0, 0.0, 0.0), (64.0, -4.2e-4, 0.8e-4), (512.0, -1.7e-3, 2e-4)]
        {
            let r2 = found.curves["r2"].point(lag).unwrap();
            assert_close(r2.value, known, 3.5 * libm::hypot(r2.error.unwrap(), its_error));
        }
        assert_close(found.curves["spread"].point(512.0).unwrap().value, 0.224, 0.002);
        assert!(found.log10_p() < -4.0);
    }
}
