//! `dist=` and its parameters.

use anyhow::{Result, bail, ensure};
use rngprobe_base::text::keys::Keys;
use rngprobe_base::values::distribution::{Distribution, Family};

/// The key of each parameter, with the family that it belongs to.
const PARAMETERS: [(&str, Family); 5] = [
    ("min", Family::Uniform),
    ("max", Family::Uniform),
    ("mean", Family::Normal),
    ("sd", Family::Normal),
    ("rate", Family::Exponential),
];

/// Reads the value of `key` as a real, a fraction or a count. It is `usual` if the key was not
/// given.
fn real(keys: &Keys, key: &str, usual: f64) -> Result<f64> {
    let Some(text) = keys.text(key) else { return Ok(usual) };
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let real = match (above.parse::<f64>(), below.parse::<f64>()) {
        (Ok(above), Ok(below)) => Some(above / below),
        _ => rngprobe_sdk::parse_count(text).ok().map(|count| count as f64),
    };
    match real {
        Some(real) if real.is_finite() => Ok(real),
        _ => bail!("{key}: '{text}' is not a number; write one like 2.5 or 1/3"),
    }
}

/// Returns the distribution that the `keys` declare, if any. `has_bounds` says that `min` and `max`
/// mean something without `dist`, as for a file of integers.
pub(crate) fn declared(keys: &Keys, has_bounds: bool) -> Result<Option<Distribution>> {
    let family = keys.choice("dist", &Family::ALL)?;
    for (key, owner) in PARAMETERS {
        let is_bound = has_bounds && family.is_none() && owner == Family::Uniform;
        if keys.text(key).is_some() && family != Some(owner) && !is_bound {
            bail!(
                "{key}= goes with dist={}; uniform takes min= and max=, normal mean= and sd=, and exponential rate=",
                owner.name()
            );
        }
    }
    let Some(family) = family else { return Ok(None) };
    let (location, scale) = match family {
        Family::Uniform => {
            let min = real(keys, "min", 0.0)?;
            (min, real(keys, "max", 1.0)? - min)
        }
        Family::Normal => (real(keys, "mean", 0.0)?, real(keys, "sd", 1.0)?),
        Family::Exponential => (0.0, real(keys, "rate", 1.0)?.recip()),
    };
    let fault = match family {
        Family::Uniform => "min must be less than max",
        Family::Normal => "sd must be above 0",
        Family::Exponential => "rate must be above 0",
    };
    ensure!(scale > 0.0 && scale.is_normal(), fault);
    Ok(Some(Distribution { family, location, scale }))
}
