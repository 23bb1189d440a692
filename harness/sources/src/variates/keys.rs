//! `dist=` and its parameters.

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::text::keys::Keys;
use rngprobe_base::values::distribution::{Distribution, Family};

const PARAMETERS: [(&str, Family); 5] = [
    ("min", Family::Uniform),
    ("max", Family::Uniform),
    ("mean", Family::Normal),
    ("sd", Family::Normal),
    ("rate", Family::Exponential),
];

fn real(keys: &Keys, key: &str, usual: f64) -> Result<f64> {
    let Some(text) = keys.text(key) else { return Ok(usual) };
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let quotient = || Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?);
    let whole = || Some(rngprobe_sdk::parse_count(text).ok()? as f64);
    let real = quotient().or_else(whole).filter(|real| real.is_finite());
    real.with_context(|| format!("{key}: '{text}' is not a number; write one like 2.5 or 1/3"))
}

/// `has_bounds` says that `min` and `max` mean something without `dist`, as for a file of integers.
pub fn declared(keys: &Keys, has_bounds: bool) -> Result<Option<Distribution>> {
    let family = keys.choice("dist", &Family::ALL)?;
    for (key, owner) in PARAMETERS.into_iter().filter(|(key, _)| keys.text(key).is_some()) {
        let is_bound = has_bounds && family.is_none() && owner == Family::Uniform;
        if family != Some(owner) && !is_bound {
            bail!(
                "{key}= goes with dist={}; uniform takes min= and max=, normal mean= and sd=, and exponential rate=",
                owner.name()
            );
        }
    }
    let Some(family) = family else { return Ok(None) };
    let (location, scale, fault) = match family {
        Family::Uniform => {
            let min = real(keys, "min", 0.0)?;
            (min, real(keys, "max", 1.0)? - min, "min must be less than max")
        }
        Family::Normal => (real(keys, "mean", 0.0)?, real(keys, "sd", 1.0)?, "sd must be above 0"),
        Family::Exponential => (0.0, real(keys, "rate", 1.0)?.recip(), "rate must be above 0"),
    };
    ensure!(scale > 0.0 && scale.is_normal(), fault);
    Ok(Some(Distribution { family, location, scale }))
}
