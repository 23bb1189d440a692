//! A finding keeps enough of its continuous distribution that it can be put in the user's units.

use rngprobe_base::text::numbers::apart;
use rngprobe_base::values::distribution::{Continuous, End, Family};

use crate::framework::{Context, Detail, Finding, Measure};

pub(crate) const SAMPLERS: &str = "any program that relies on the distribution of single values";

pub(crate) fn of_source(context: &Context) -> Continuous {
    context.resolution.continuous().unwrap_or(Continuous::UNIT)
}

#[derive(Clone)]
pub(crate) enum Units {
    /// A family that has formulas is kept whole.
    Simple(Continuous),
    /// Of any other, only the quantiles that the words need are kept. The place of each is the chance
    /// of its tail, which is negative for the upper.
    Quantiles(Vec<Measure>),
}

impl Detail for Units {
    fn store(self, _name: &str, finding: &mut Finding) {
        match self {
            Self::Simple(law) => {
                law.location.store(law.family.name(), finding);
                law.scale.store("scale", finding);
            }
            Self::Quantiles(quantiles) => {
                for (number, quantile) in (1..).zip(quantiles) {
                    quantile.store(&format!("quantile_{number}"), finding);
                }
            }
        }
    }

    fn load(_name: &str, finding: &Finding) -> Option<Self> {
        let Some(scale) = f64::load("scale", finding) else {
            let load = |number| Measure::load(&format!("quantile_{number}"), finding);
            return load(1).map(|_| Self::Quantiles((1..).map_while(load).collect()));
        };
        Family::SIMPLE.into_iter().find_map(|(name, family)| {
            Some(Self::Simple(Continuous { family, location: f64::load(name, finding)?, scale }))
        })
    }
}

/// With the decimals that it takes to show a difference of `step`.
pub(crate) fn written(value: f64, step: f64) -> String {
    let decimals = (-libm::log10(step).floor()).clamp(0.0, 20.0) as usize;
    let text = rngprobe_base::text::numbers::fixed(value, decimals);
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

fn signed(end: End, chance: f64) -> f64 {
    if end == End::Lower { chance } else { -chance }
}

/// Returns the tails that end at the edges of number `index` of so many equally likely `cells`. The
/// first and the last cell have one.
fn edges(index: f64, cells: f64) -> Vec<(End, f64)> {
    let shares = [index, index + 1.0].into_iter().filter(|&edge| 0.0 < edge && edge < cells);
    let tail =
        |share: f64| if share < 0.5 { (End::Lower, share) } else { (End::Upper, 1.0 - share) };
    shares.map(|edge| tail(edge / cells)).collect()
}

impl Units {
    /// Returns what it takes to tell of these `tails`, each an end and a chance.
    pub(crate) fn of_tails(law: Continuous, tails: &[(End, f64)]) -> Self {
        if law.family.is_simple() {
            return Self::Simple(law);
        }
        // The quantile of half the chance shows how many digits matter.
        let tails = tails.iter().flat_map(|&(end, chance)| [(end, chance), (end, chance / 2.0)]);
        let quantile = |(end, chance)| Measure {
            at: Some(signed(end, chance)),
            ..Measure::plain(law.quantile(end, chance))
        };
        Self::Quantiles(tails.map(quantile).collect())
    }

    /// Returns what it takes to tell of number `index` of so many equally likely `cells`.
    pub(crate) fn of_interval(law: Continuous, index: f64, cells: f64) -> Self {
        Self::of_tails(law, &edges(index, cells))
    }

    pub(crate) fn is_normal(&self) -> bool {
        matches!(self, Self::Simple(Continuous { family: Family::Normal, .. }))
    }

    fn quantile(&self, end: End, chance: f64) -> f64 {
        match self {
            Self::Simple(law) => law.quantile(end, chance),
            Self::Quantiles(quantiles) => {
                let is_it = |at: f64| (at / signed(end, chance) - 1.0).abs() < 1e-9;
                quantiles
                    .iter()
                    .find(|own| own.at.is_some_and(is_it))
                    .map_or(f64::NAN, |own| own.value)
            }
        }
    }

    /// The values in the tail that has this chance, as in "above 4.5 standard deviations".
    pub(crate) fn tail_in_words(&self, end: End, chance: f64) -> String {
        let (edge, side) =
            (self.quantile(end, chance), if end == End::Lower { "below" } else { "above" });
        let Self::Simple(Continuous { family, scale, .. }) = *self else {
            return format!("{side} {}", apart(edge, self.quantile(end, chance / 2.0), 3)[0]);
        };
        match (family, family.bound(end)) {
            (Family::Normal, _) => {
                let z = written(family.quantile(end, chance).abs(), 0.01);
                format!("more than {z} standard deviations {side} the mean")
            }
            (_, Some(_)) => format!("{side} {}", written(edge, scale * chance / 10.0)),
            (_, None) => format!("{side} {}", written(edge, scale / 100.0)),
        }
    }

    /// The values in number `index` of so many equally likely `cells`, as in "between 0.25 and 0.5".
    pub(crate) fn interval_in_words(&self, index: f64, cells: f64) -> Option<String> {
        Some(match edges(index, cells)[..] {
            [(end, chance)] => self.tail_in_words(end, chance),
            [low, high] => {
                let [low, high] = [low, high].map(|(end, chance)| self.quantile(end, chance));
                let [low, high] = match self {
                    Self::Simple(_) => [low, high].map(|edge| written(edge, (high - low) / 3.0)),
                    Self::Quantiles(_) => apart(low, high, 2),
                };
                format!("between {low} and {high}")
            }
            _ => return None,
        })
    }
}
