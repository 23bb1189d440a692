//! The law that some counts seem to have.

use rngprobe_base::stats::fit::multinomial;
use rngprobe_base::values::distribution::Discrete;

use super::fit::{Fit, Parameter, mean_and_variance};

/// A law is given up if the counts are this unlikely under it.
const LOG10_MISFIT: f64 = -6.0;

/// A law with more values than this is not tried.
const MOST_VALUES: f64 = 1e6;

fn have(values: &[f64], law: Discrete) -> bool {
    let possible = law.possible();
    let (least, most) = possible.clone().into_inner();
    if most - least > MOST_VALUES || !values.iter().all(|x| possible.contains(x)) {
        return false;
    }
    let mut counts = vec![0; (most - least) as usize + 1];
    for x in values {
        counts[(x - least) as usize] += 1;
    }
    let chances: Vec<f64> =
        (0..counts.len()).map(|index| libm::exp(law.ln_chance(least + index as f64))).collect();
    multinomial(&counts, &chances).is_some_and(|fit| fit.log10_p > LOG10_MISFIT)
}

pub(super) fn fit(values: &[f64]) -> Option<Fit> {
    let least = values.iter().copied().reduce(f64::min)?;
    let most = values.iter().copied().reduce(f64::max)?;
    // Any two values would fit, and those are likelier to be biased bits.
    if least < 0.0 || most < least + 2.0 || most > 1e12 || values.iter().any(|x| x.fract() != 0.0) {
        return None;
    }
    let (mean, variance) = mean_and_variance(values);
    let error = 4.0 / (values.len() as f64).sqrt();
    let mean_error = error * variance.sqrt();
    let spread = variance / mean;
    let spread_error = error * spread * 2_f64.sqrt();
    if (spread - 1.0).abs() < 1.5 * spread_error && have(values, Discrete::Poisson { mean }) {
        let parameters = vec![Parameter::about("mean", mean, mean_error).usually(1.0)];
        return Some(Fit { name: "poisson", parameters });
    }
    let min = least.min(1.0);
    let p = (mean - min + 1.0).recip();
    if have(values, Discrete::Geometric { p, min: min as i64 }) {
        let chance = Parameter::about("p", p, p * p * mean_error);
        let parameters = vec![chance, Parameter::about("min", min, 0.0).usually(1.0)];
        return Some(Fit { name: "geometric", parameters });
    }
    let n = (mean / (1.0 - spread)).round().max(most);
    let p = mean / n;
    if spread >= 1.0
        || !(4.0..1e12).contains(&n)
        || !have(values, Discrete::Binomial { n: n as u64, p })
    {
        return None;
    }
    let n_error = (n * spread_error / p).floor();
    let p_error = (mean_error + p * n_error) / n;
    let parameters = vec![Parameter::about("n", n, n_error), Parameter::about("p", p, p_error)];
    Some(Fit { name: "binomial", parameters })
}
