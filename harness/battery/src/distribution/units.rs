//! A finding keeps its distribution, so that it can be put in the user's units.

use rngprobe_base::values::distribution::{Distribution, End, Family};

use crate::framework::{Context, Finding, Measure};

pub const SAMPLERS: &str = "any program that relies on the distribution of single values";

pub fn of_source(context: &Context) -> Distribution {
    context.resolution.distribution().unwrap_or(Distribution::UNIT)
}

/// A measure named after the family holds the location.
pub fn recorded(
    finding: Finding,
    Distribution { family, location, scale }: Distribution,
) -> Finding {
    finding.with(family.name(), Measure::plain(location)).with("scale", Measure::plain(scale))
}

pub fn of_finding(finding: &Finding) -> Option<Distribution> {
    let value = |name| Some(finding.measures.get(name)?.value);
    let with_family = |(name, family)| {
        Some(Distribution { family, location: value(name)?, scale: value("scale")? })
    };
    Family::ALL.into_iter().find_map(with_family)
}

/// With the decimals that it takes to show a difference of `step`.
pub fn written(value: f64, step: f64) -> String {
    let decimals = (-libm::log10(step).floor()).clamp(0.0, 20.0) as usize;
    let text = rngprobe_base::text::numbers::fixed(value, decimals);
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

/// The values in the tail that has this chance, as in "above 4.5 standard deviations".
pub fn tail_in_words(distribution: Distribution, end: End, chance: f64) -> String {
    let Distribution { family, scale, .. } = distribution;
    let (z, side) =
        (family.quantile(end, chance), if end == End::Lower { "below" } else { "above" });
    match (family, family.bound(end)) {
        (Family::Normal, _) => {
            format!("more than {} standard deviations {side} the mean", written(z.abs(), 0.01))
        }
        (_, Some(_)) => format!("{side} {}", written(distribution.value(z), scale * chance / 10.0)),
        (_, None) => format!("{side} {}", written(distribution.value(z), scale / 100.0)),
    }
}
