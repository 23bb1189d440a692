//! A Brownian particle in a harmonic well, x' = (1 - h) x + sqrt(2 h) g, with a Gaussian kick g.
//!
//! At this finite step h its temperature, the mean of x^2, is exactly 1 / (1 - h / 2), and its
//! autocorrelation after m steps is that times (1 - h)^m. Each sample starts from the stationary
//! state, so the samples are independent and need no warm-up. The step is that of Ermak and McCammon
//! 1978, "Brownian dynamics with hydrodynamic interactions".

use anyhow::Result;
use rngprobe_base::stats::mean::Mean;
use rngprobe_base::values::distribution::Family;

use crate::framework::quantiles::{self, LEAST_LEVELS};
use crate::framework::{
    Context, Definition, Group, LikelyCause, Measure, Parameter, Quantity, Sampled, SelfCheck,
    Test, TestDefinition, detail, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<LangevinParams>();

parameters! {
    /// The parameters of `langevin`.
    struct LangevinParams {
        step: f64 = Parameter::real(
            "step",
            "the time step, in units of the relaxation time",
            1.0 / 1024.0,
            0.5,
            &["1/8"],
        ),
        samples: Option<u64> = Parameter::samples("trajectories of 32 relaxation times"),
    }
}

detail! {
    /// What `langevin` finds.
    struct LangevinDetail {
        temperature: Measure,
        /// After one relaxation time.
        autocorrelation: Measure,
    }
}

impl TestDefinition for LangevinParams {
    type Detail = LangevinDetail;

    const NAME: &str = "langevin";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str =
        "the temperature and the memory of a Brownian particle in a harmonic well";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = "Langevin and Brownian dynamics, and stochastic thermostats";
    const CAUSE: LikelyCause = LikelyCause::Variates;
    const SELF_CHECK: SelfCheck =
        SelfCheck { cases: &["step=1/4"], rejects: "lcg:a=5,c=1,m=2^32", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let step = self.step;
        Ok(context.too_coarse_for(LEAST_LEVELS).unwrap_or_else(|| {
            let cells = quantiles::cells(Family::Normal);
            let sd = cells.iter().map(|(chance, z)| chance * z * z).sum::<f64>().sqrt();
            let kicks = cells.iter().map(|(_, z)| z / sd).collect();
            Langevin { step, lag: step.recip().round() as usize, kicks }
                .into_test(self.samples, context)
        }))
    }

    fn quantities(&self, detail: &LangevinDetail) -> Vec<Quantity> {
        let setting = format!("harmonic well, time step {}", self.step);
        let quantities = [
            Quantity::new("temperature of a Langevin particle", &setting, detail.temperature),
            Quantity::new(
                "autocorrelation of a Langevin particle",
                &setting,
                detail.autocorrelation,
            ),
        ];
        quantities.into_iter().flatten().collect()
    }
}

const RELAXATION_TIMES: usize = 32;

/// A sample's means are rounded to this, so that their sums are whole.
const UNIT: f64 = 1.0 / (1 << 24) as f64;

struct Langevin {
    step: f64,
    /// The steps in one relaxation time.
    lag: usize,
    /// For each cell of words, with a mean of exactly 0 and a variance of exactly 1.
    kicks: Vec<f64>,
}

impl Langevin {
    fn temperature(&self) -> f64 {
        (1.0 - self.step / 2.0).recip()
    }
}

impl Sampled for Langevin {
    type Detail = LangevinDetail;
    /// For each of the two means, its sum and the sum of its squares.
    type Tally = Vec<i128>;
    const LEAST_SAMPLES: u64 = 100;

    fn sample_length(&self) -> usize {
        RELAXATION_TIMES * self.lag
    }

    fn empty_tally(&self) -> Vec<i128> {
        vec![0; 4]
    }

    fn count(&self, words: &[u32], sums: &mut Vec<i128>) {
        let (decay, strength) = (1.0 - self.step, (2.0 * self.step).sqrt());
        let (kick, mut path) =
            (|word| self.kicks[quantiles::cell(word)], vec![0.0; self.sample_length()]);
        for sample in words.chunks_exact(path.len()) {
            let mut x = self.temperature().sqrt() * kick(sample[0]);
            let (mut squares, mut products) = (x * x, 0.0);
            path[0] = x;
            for time in 1..path.len() {
                x = decay * x + strength * kick(sample[time]);
                path[time] = x;
                squares += x * x;
                products += time.checked_sub(self.lag).map_or(0.0, |then| x * path[then]);
            }
            let means = [squares / path.len() as f64, products / (path.len() - self.lag) as f64];
            for (sums, mean) in sums.chunks_exact_mut(2).zip(means) {
                let whole = i128::from((mean / UNIT).round() as i64);
                (sums[0], sums[1]) = (sums[0] + whole, sums[1] + whole * whole);
            }
        }
    }

    fn judge(&self, sums: &Vec<i128>, samples: u64) -> LangevinDetail {
        let memory = libm::pow(1.0 - self.step, self.lag as f64);
        let judged = |sum: i128, squares: i128, exact: f64| {
            let mean = Mean::from_sums(samples, sum as f64 * UNIT, squares as f64 * UNIT * UNIT);
            Measure::estimate(mean.value, mean.error())
                .judged(exact, mean.compare(exact, 0.0, UNIT))
        };
        LangevinDetail {
            temperature: judged(sums[0], sums[1], self.temperature()),
            autocorrelation: judged(sums[2], sums[3], self.temperature() * memory),
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::{assert_close, words};

    use crate::testing::finding_of_words;

    /// Kicks that come in equal pairs have a correlation of 1/2 at lag 1, which adds 1 - h of it.
    #[test]
    fn the_temperature_is_exact_and_rises_when_kicks_come_twice() {
        let good = words("chacha20", 1, 1 << 22);
        let found = finding_of_words("langevin:step=1/4", &good);
        assert_close(found.measures["temperature"].value, 8.0 / 7.0, 0.006);
        assert_close(found.measures["autocorrelation"].value, 8.0 / 7.0 * 81.0 / 256.0, 0.005);
        let twice: Vec<u32> = good.iter().flat_map(|&word| [word, word]).collect();
        let found = finding_of_words("langevin:step=1/4", &twice);
        assert_close(found.measures["temperature"].value, 8.0 / 7.0 * 1.75, 0.05);
    }
}
