//! `dist=` and its parameters.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::text::keys::Keys;
use rngprobe_base::text::numbers::listed;
use rngprobe_base::values::distribution::{Continuous, Discrete, Family, Rows};

use super::table_file;

/// Doubles hold every integer up to this.
pub(crate) const LARGEST_WHOLE: f64 = (1_u64 << 53) as f64;

/// Beyond these shapes a distribution function would take too long to follow.
const SHAPES: RangeInclusive<f64> = 1e-3..=1e7;

/// What the keys declare. The length of a row may be left to the input.
#[derive(Clone, Copy)]
pub(crate) enum Declared {
    Continuous(Continuous),
    Discrete(Discrete),
    Permutation(Option<usize>),
    Sphere(Option<usize>),
}

/// A value of `dist=`, with the keys that it owns and the function that reads them.
#[derive(Clone, Copy)]
struct Law {
    name: &'static str,
    keys: &'static [&'static str],
    read: fn(&Keys) -> Result<Declared>,
}

const LAWS: [Law; 15] = [
    Law { name: "uniform", keys: &["min", "max"], read: uniform },
    Law { name: "normal", keys: &["mean", "sd"], read: normal },
    Law { name: "exponential", keys: &["rate"], read: exponential },
    Law { name: "gamma", keys: &["shape", "scale"], read: gamma },
    Law { name: "beta", keys: &["a", "b"], read: beta },
    Law { name: "lognormal", keys: &["mu", "sigma"], read: lognormal },
    Law { name: "student", keys: &["df"], read: student },
    Law { name: "cdf", keys: &["file", "join"], read: cdf },
    Law { name: "integer", keys: &["min", "max"], read: integer },
    Law { name: "binomial", keys: &["n", "p"], read: binomial },
    Law { name: "poisson", keys: &["mean"], read: poisson },
    Law { name: "geometric", keys: &["p", "min"], read: geometric },
    Law { name: "table", keys: &["file"], read: table },
    Law { name: "permutation", keys: &["row"], read: |keys| Ok(Declared::Permutation(row(keys)?)) },
    Law { name: "sphere", keys: &["row"], read: |keys| Ok(Declared::Sphere(row(keys)?)) },
];

fn scaled(family: Family, location: f64, scale: f64, fault: &'static str) -> Result<Declared> {
    ensure!(scale > 0.0 && scale.is_normal(), fault);
    Ok(Declared::Continuous(Continuous { family, location, scale }))
}

fn uniform(keys: &Keys) -> Result<Declared> {
    let min = real(keys, "min")?.unwrap_or(0.0);
    let max = real(keys, "max")?.unwrap_or(1.0);
    scaled(Family::Uniform, min, max - min, "min must be less than max")
}

fn normal(keys: &Keys) -> Result<Declared> {
    let mean = real(keys, "mean")?.unwrap_or(0.0);
    scaled(Family::Normal, mean, real(keys, "sd")?.unwrap_or(1.0), "sd must be above 0")
}

fn exponential(keys: &Keys) -> Result<Declared> {
    let rate = real(keys, "rate")?.unwrap_or(1.0);
    scaled(Family::Exponential, 0.0, rate.recip(), "rate must be above 0")
}

fn gamma(keys: &Keys) -> Result<Declared> {
    let family = Family::Gamma { shape: needed(keys, "shape", SHAPES)? };
    scaled(family, 0.0, real(keys, "scale")?.unwrap_or(1.0), "scale must be above 0")
}

fn beta(keys: &Keys) -> Result<Declared> {
    let family = Family::Beta { a: needed(keys, "a", SHAPES)?, b: needed(keys, "b", SHAPES)? };
    Ok(Declared::Continuous(Continuous::of(family)))
}

fn lognormal(keys: &Keys) -> Result<Declared> {
    let sigma = within(keys, "sigma", 1e-4..=20.0)?.unwrap_or(1.0);
    let scale = libm::exp(within(keys, "mu", -300.0..=300.0)?.unwrap_or(0.0));
    Ok(Declared::Continuous(Continuous {
        family: Family::Lognormal { sigma },
        location: 0.0,
        scale,
    }))
}

fn student(keys: &Keys) -> Result<Declared> {
    let family = Family::Student { df: needed(keys, "df", 0.1..=1e15)? };
    Ok(Declared::Continuous(Continuous::of(family)))
}

fn cdf(keys: &Keys) -> Result<Declared> {
    let path = keys.text("file").context("dist=cdf needs file=, with rows of x and F(x)")?;
    let table = table_file::of_function(path).with_context(|| format!("file={path}"))?;
    let is_smooth = keys.choice("join", &[("smooth", true), ("linear", false)])?;
    let is_smooth = is_smooth.unwrap_or_else(|| table_file::looks_smooth(table));
    Ok(Declared::Continuous(Continuous::of(Family::Cdf { table, is_smooth })))
}

fn integer(keys: &Keys) -> Result<Declared> {
    let min = whole(keys, "min")?.unwrap_or(0);
    let max =
        whole(keys, "max")?.context("dist=integer needs max=, the greatest value that can come")?;
    ensure!(min < max, "min must be less than max");
    Ok(Declared::Discrete(Discrete::Integer { min: min as f64, max: max as f64 }))
}

fn binomial(keys: &Keys) -> Result<Declared> {
    let n =
        keys.count("n", 1..=1 << 50)?.context("dist=binomial needs n=, the number of trials")?;
    Ok(Declared::Discrete(Discrete::Binomial { n, p: chance(keys, 1e-30)? }))
}

fn poisson(keys: &Keys) -> Result<Declared> {
    // NumPy's mean is 1 unless it is given.
    let mean = within(keys, "mean", 1e-15..=1e12)?.unwrap_or(1.0);
    Ok(Declared::Discrete(Discrete::Poisson { mean }))
}

fn geometric(keys: &Keys) -> Result<Declared> {
    let min = whole(keys, "min")?.unwrap_or(1);
    ensure!(min.abs() <= 1 << 40, "min must lie between -2^40 and 2^40");
    Ok(Declared::Discrete(Discrete::Geometric { p: chance(keys, 1e-13)?, min: min as i64 }))
}

fn table(keys: &Keys) -> Result<Declared> {
    let path =
        keys.text("file").context("dist=table needs file=, with rows of value and weight")?;
    let table = table_file::of_weights(path).with_context(|| format!("file={path}"))?;
    Ok(Declared::Discrete(Discrete::Table { table }))
}

fn row(keys: &Keys) -> Result<Option<usize>> {
    Ok(keys.count("row", 2..=Rows::LONGEST as u64)?.map(|row| row as usize))
}

/// Reads the value of `key` as a real, a fraction or a count.
fn real(keys: &Keys, key: &str) -> Result<Option<f64>> {
    let Some(text) = keys.text(key) else { return Ok(None) };
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let real = match (above.parse::<f64>(), below.parse::<f64>()) {
        (Ok(above), Ok(below)) => Some(above / below),
        _ => rngprobe_sdk::parse_count(text).ok().map(|count| count as f64),
    };
    match real {
        Some(real) if real.is_finite() => Ok(Some(real)),
        _ => bail!("{key}: '{text}' is not a number; write one like 2.5 or 1/3"),
    }
}

fn within(keys: &Keys, key: &str, limits: RangeInclusive<f64>) -> Result<Option<f64>> {
    let value = real(keys, key)?;
    let (least, most) = (limits.start(), limits.end());
    ensure!(
        value.is_none_or(|value| limits.contains(&value)),
        "{key} must be from {least:e} to {most:e}"
    );
    Ok(value)
}

fn needed(keys: &Keys, key: &str, limits: RangeInclusive<f64>) -> Result<f64> {
    let name = keys.text("dist").unwrap_or_default();
    within(keys, key, limits)?.with_context(|| format!("dist={name} needs {key}="))
}

fn chance(keys: &Keys, least: f64) -> Result<f64> {
    let p = needed(keys, "p", least..=1.0)?;
    ensure!(p < 1.0, "p must be less than 1, or else there is nothing random to test");
    Ok(p)
}

/// Reads the value of `key` as an integer, which may be negative.
pub(crate) fn whole(keys: &Keys, key: &str) -> Result<Option<i128>> {
    let Some(text) = keys.text(key) else { return Ok(None) };
    match text.strip_prefix('-').map(rngprobe_sdk::parse_count) {
        Some(Ok(size)) if size <= 1 << 63 => Ok(Some(-(size as i128))),
        Some(_) => bail!("{key}={text} is not an integer of at most 64 bits"),
        None => Ok(keys.count(key, 0..=u64::MAX)?.map(i128::from)),
    }
}

/// Returns the keys of all the distributions.
pub(crate) fn all_law_keys() -> Vec<&'static str> {
    LAWS.iter().flat_map(|law| law.keys).copied().collect()
}

/// Returns the keys of the distribution that `keys` declare. If its name is misspelt they are those
/// of all, so that the error is about the name.
pub(crate) fn law_keys(keys: &Keys) -> Vec<&'static str> {
    let Some(name) = keys.text("dist") else { return Vec::new() };
    LAWS.iter().find(|law| law.name == name).map_or_else(all_law_keys, |law| law.keys.to_vec())
}

/// Returns the distribution that the `keys` declare, if any. `has_bounds` says that `min` and `max`
/// mean something without `dist`, as for a file of integers.
pub(crate) fn declared(keys: &Keys, has_bounds: bool) -> Result<Option<Declared>> {
    let law = keys.choice("dist", &LAWS.map(|law| (law.name, law)))?;
    let own = match law {
        Some(law) => law.keys,
        None if has_bounds => &["min", "max"],
        None => &[],
    };
    for (key, _) in keys.pairs().filter(|(key, _)| !own.contains(key)) {
        let owners = LAWS.iter().filter(|law| law.keys.contains(&key));
        let owners: Vec<String> = owners.map(|law| format!("dist={}", law.name)).collect();
        let own: Vec<String> = own.iter().map(|key| format!("{key}=")).collect();
        let instead = law.map(|law| format!("; {} takes {}", law.name, listed(&own)));
        ensure!(
            owners.is_empty(),
            "{key}= goes with {}{}",
            owners.join(" or "),
            instead.unwrap_or_default()
        );
    }
    law.map(|law| (law.read)(keys)).transpose()
}
