//! A finding keeps its distribution, so that it can be put in the user's units.

use rngprobe_base::values::distribution::{Distribution, End, Family};

use crate::framework::{Context, Detail, Finding};

pub(crate) const SAMPLERS: &str = "any program that relies on the distribution of single values";

pub(crate) fn of_source(context: &Context) -> Distribution {
    context.resolution.distribution().unwrap_or(Distribution::UNIT)
}

/// A measure that is named after the family holds the location.
impl Detail for Distribution {
    fn store(self, _name: &str, finding: &mut Finding) {
        self.location.store(self.family.name(), finding);
        self.scale.store("scale", finding);
    }

    fn load(_name: &str, finding: &Finding) -> Option<Self> {
        let scale = f64::load("scale", finding)?;
        Family::ALL.into_iter().find_map(|(name, family)| {
            Some(Self { family, location: f64::load(name, finding)?, scale })
        })
    }
}

/// With the decimals that it takes to show a difference of `step`.
pub(crate) fn written(value: f64, step: f64) -> String {
    let decimals = (-libm::log10(step).floor()).clamp(0.0, 20.0) as usize;
    let text = rngprobe_base::text::numbers::fixed(value, decimals);
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

/// The values in the tail that has this chance, as in "above 4.5 standard deviations".
pub(crate) fn tail_in_words(distribution: Distribution, end: End, chance: f64) -> String {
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

/// The values in number `index` of so many equally likely `cells`, as in "between 0.25 and 0.5".
pub(crate) fn interval_in_words(distribution: Distribution, index: f64, cells: f64) -> String {
    let value = |share: f64| {
        let (end, chance) =
            if share < 0.5 { (End::Lower, share) } else { (End::Upper, 1.0 - share) };
        distribution.value(distribution.family.quantile(end, chance))
    };
    match index {
        0.0 => tail_in_words(distribution, End::Lower, cells.recip()),
        _ if index + 1.0 >= cells => tail_in_words(distribution, End::Upper, cells.recip()),
        _ => {
            let [low, high] = [index, index + 1.0].map(|edge| value(edge / cells));
            let [low, high] = [low, high].map(|edge| written(edge, (high - low) / 3.0));
            format!("between {low} and {high}")
        }
    }
}
