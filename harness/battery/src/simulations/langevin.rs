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
    Context, Definition, Evidence, Finding, Group, Limits, Measure, Parameter, Params, Quantity,
    Sampled, Test,
};

pub const DEFINITION: Definition = Definition {
    name: "langevin",
    group: Group::Simulation,
    summary: "the temperature and the memory of a Brownian particle in a harmonic well",
    parameters: &[
        Parameter {
            key: "step",
            meaning: "the time step, in units of the relaxation time",
            limits: Limits::Real(1.0 / 1024.0, 0.5),
            defaults: &["1/8"],
        },
        Parameter::samples("trajectories of 32 relaxation times"),
    ],
    usual_numbers: 1 << 26,
    at_risk: "Langevin and Brownian dynamics, and stochastic thermostats",
    range: |_, _| None,
    evidence: Evidence::Quantities(quantities),
    check: |_| Ok(()),
    start,
};

fn quantities(params: &Params, finding: &Finding) -> Vec<Quantity> {
    let setting = format!("harmonic well, time step {}", params.real("step").unwrap_or_default());
    let quantity = |name: &str| {
        Quantity::new(
            &format!("{name} of a Langevin particle"),
            &setting,
            finding.measures.get(name),
        )
    };
    NAMES.into_iter().filter_map(quantity).collect()
}

const NAMES: [&str; 2] = ["temperature", "autocorrelation"];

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

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    let step = params.real("step")?;
    Ok(context.too_coarse_for(LEAST_LEVELS).unwrap_or_else(|| {
        let cells = quantiles::cells(Family::Normal);
        let sd = cells.iter().map(|(chance, z)| chance * z * z).sum::<f64>().sqrt();
        let kicks = cells.iter().map(|(_, z)| z / sd).collect();
        Langevin { step, lag: step.recip().round() as usize, kicks }.into_test(params, context)
    }))
}

impl Langevin {
    fn temperature(&self) -> f64 {
        (1.0 - self.step / 2.0).recip()
    }
}

impl Sampled for Langevin {
    /// For each of the two means, its sum and the sum of its squares.
    type Tally = Vec<i128>;
    const LEAST_SAMPLES: u64 = 100;

    fn sample_length(&self) -> usize {
        RELAXATION_TIMES * self.lag
    }

    fn empty_tally(&self) -> Vec<i128> {
        vec![0; 2 * NAMES.len()]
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

    fn judge(&self, sums: &Vec<i128>, samples: u64) -> Finding {
        let memory = libm::pow(1.0 - self.step, self.lag as f64);
        let exact = [self.temperature(), self.temperature() * memory];
        let with_mean = |finding: Finding, ((name, sums), exact): ((&str, &[i128]), f64)| {
            let mean =
                Mean::from_sums(samples, sums[0] as f64 * UNIT, sums[1] as f64 * UNIT * UNIT);
            let measure = Measure::estimate(mean.value, mean.error());
            finding.with(name, measure.judged(exact, mean.compare(exact, 0.0, UNIT)))
        };
        NAMES.into_iter().zip(sums.chunks(2)).zip(exact).fold(Finding::of(samples), with_mean)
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
