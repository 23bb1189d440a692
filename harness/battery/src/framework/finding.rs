//! What a test returns.

use indexmap::IndexMap;
use rngprobe_base::stats::batch_means::BatchMeans;
use rngprobe_base::stats::fit::Fit;
use rngprobe_base::stats::multiplicity::{corrected, is_decisive};
use rngprobe_base::values::distribution::IMPOSSIBLE;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::relation::Relation;

/// What a test found, in the form in which reports store it. The test's own form is its `Detail`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    /// The number of samples that were judged.
    pub samples: u64,
    /// The single numbers, by name.
    pub measures: IndexMap<String, Measure>,
    /// The curves, by name.
    pub curves: IndexMap<String, Curve>,
    /// The confirmed rule that a simulation would notice soonest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relation: Option<Relation>,
    /// The other rules that were confirmed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_relations: Vec<Relation>,
}

/// One number that a test measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Measure {
    /// The number itself.
    #[serde(deserialize_with = "real")]
    pub value: f64,
    /// The standard error of the value, if it has one.
    pub error: Option<f64>,
    /// The value that a perfect source would give, if that is known.
    pub expected: Option<f64>,
    /// The x of the curve of the same name at which this was measured.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "place")]
    pub at: Option<f64>,
    /// The log10 p of this measure at this look alone. It is None if the measure is not judged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log10_p: Option<f64>,
}

/// A measure at each of several places. All four lists have the same length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    /// The places, such as lengths, times or couplings.
    #[serde(serialize_with = "places")]
    pub x: Vec<f64>,
    /// The value at each place.
    #[serde(deserialize_with = "reals")]
    pub y: Vec<f64>,
    /// The standard error of each value, or 0 if it has none.
    #[serde(deserialize_with = "reals")]
    pub error: Vec<f64>,
    /// The value that a perfect source would give at each place, if that is known.
    pub expected: Vec<Option<f64>>,
}

/// A length or a time is written as a whole number, and a coupling as a real one.
fn number(x: f64) -> serde_json::Value {
    match x {
        _ if x.fract() != 0.0 => x.into(),
        0.0..1e19 => (x as u64).into(),
        -9e18..0.0 => (x as i64).into(),
        _ => x.into(),
    }
}

fn place<S: Serializer>(x: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    x.map(number).serialize(serializer)
}

fn places<S: Serializer>(xs: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(xs.iter().copied().map(number))
}

/// JSON has null for a real that is not finite.
fn real<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::NAN))
}

fn reals<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
    let reals: Vec<Option<f64>> = Vec::deserialize(deserializer)?;
    Ok(reals.into_iter().map(|real| real.unwrap_or(f64::NAN)).collect())
}

/// Why a test gives no verdict.
#[derive(Clone, Debug, PartialEq)]
pub struct Unjudged {
    /// The reason, as a clause such as "needs 200 samples".
    pub reason: String,
    /// About how many numbers would be enough, if more would help.
    pub needs: Option<u64>,
    /// What it could measure all the same.
    pub so_far: Box<Finding>,
}

impl Unjudged {
    pub(crate) fn unsuited(reason: &str) -> Self {
        Self { reason: reason.to_owned(), needs: None, so_far: Box::default() }
    }

    pub(crate) fn too_few(samples: u64, numbers: u64) -> Self {
        let plural = if samples == 1 { "" } else { "s" };
        Self { needs: Some(numbers), ..Self::unsuited(&format!("needs {samples} sample{plural}")) }
    }
}

impl Finding {
    /// Whether the departure, however certain, is too faint to count as a failure.
    pub fn is_weak(&self) -> bool {
        self.relation.is_some() && self.relations().all(|relation| relation.is_weak)
    }

    /// Says whether it is of the source's bits cut into other numbers.
    pub fn is_regrouped(&self) -> bool {
        self.measures.contains_key(REGROUPED)
    }

    /// Returns all the confirmed rules, from the one that a simulation would notice soonest.
    pub fn relations(&self) -> impl Iterator<Item = &Relation> {
        self.relation.iter().chain(&self.other_relations)
    }

    /// The measures that have a p-value, with its logarithm.
    pub fn judged(&self) -> impl Iterator<Item = (&str, f64)> {
        self.measures.iter().filter_map(|(name, measure)| Some((name.as_str(), measure.log10_p?)))
    }

    /// Returns the log10 of its p-value, corrected for the number of judged measures. It is not a
    /// number if one of those could not be computed, and none of the others fails.
    pub fn log10_p(&self) -> f64 {
        let all: Vec<f64> = self.judged().map(|(_, log10_p)| log10_p).collect();
        let least = corrected(all.iter().copied().fold(0.0, f64::min), all.len().max(1));
        if !is_decisive(least) && all.iter().any(|log10_p| log10_p.is_nan()) {
            return f64::NAN;
        }
        least
    }

    /// Returns this finding from too few samples if it is a failure, and else `too_few`. A gross
    /// defect shows at once, but a pass would mean nothing.
    pub(crate) fn if_failure(self, too_few: Unjudged) -> Result<Self, Unjudged> {
        if is_decisive(self.log10_p()) { Ok(self) } else { Err(too_few) }
    }
}

/// The measure that gives the width of the numbers, if the source's bits were regrouped.
pub(crate) const REGROUPED: &str = "regrouped";

/// The judged measure to speak of first, with what it is of. A point of a curve says where the defect
/// is, so it is the better evidence whenever it is decisive too.
pub(crate) fn most_significant<K>(
    measures: impl IntoIterator<Item = (K, Measure)>,
) -> Option<(K, Measure)> {
    let mut judged = Vec::new();
    for (key, measure) in measures {
        match measure.log10_p {
            Some(log10_p) if measure.at.is_some() && is_decisive(log10_p) => {
                return Some((key, measure));
            }
            Some(log10_p) => judged.push((log10_p, (key, measure))),
            None => {}
        }
    }
    let (_, least_likely) = judged.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(least_likely)
}

/// The most significant of some measures, and then each other that fails.
pub(crate) fn telling<K: Copy + PartialEq>(
    measures: impl IntoIterator<Item = (K, Measure)>,
) -> Vec<(K, Measure)> {
    let all: Vec<(K, Measure)> = measures.into_iter().collect();
    let Some(first) = most_significant(all.iter().copied()) else { return Vec::new() };
    let mut telling = vec![first];
    for (key, measure) in all {
        if key != first.0 && measure.log10_p.is_some_and(is_decisive) {
            telling.push((key, measure));
        }
    }
    telling
}

impl Measure {
    /// Returns a measure that has only a value.
    pub fn plain(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    /// Returns a measure that has a value and its standard error.
    pub fn estimate(value: f64, error: f64) -> Self {
        Self { value, error: Some(error), ..Self::default() }
    }

    pub(crate) fn mean_of(means: &BatchMeans) -> Self {
        Self::estimate(means.mean(), means.error())
    }

    pub(crate) fn judged(self, expected: f64, log10_p: f64) -> Self {
        Self { expected: Some(expected), log10_p: Some(log10_p), ..self }
    }

    /// Judged, though no one value is expected.
    pub(crate) fn with_p(self, log10_p: f64) -> Self {
        Self { log10_p: Some(log10_p), ..self }
    }

    /// Adds the value that a perfect source would give.
    pub fn expecting(self, expected: f64) -> Self {
        Self { expected: Some(expected), ..self }
    }

    pub(crate) fn at(self, x: usize) -> Self {
        Self { at: Some(x as f64), ..self }
    }

    /// The least likely of some judged points of a curve, corrected for their number.
    pub(crate) fn worst_of(points: impl IntoIterator<Item = Self>) -> Option<Self> {
        let points: Vec<Self> = points.into_iter().collect();
        let log10_p = |point: &Self| point.log10_p.unwrap_or(0.0);
        let (undefined, defined): (Vec<Self>, Vec<Self>) =
            points.iter().partition(|point| log10_p(point).is_nan());
        let least = defined.into_iter().min_by(|a, b| log10_p(a).total_cmp(&log10_p(b)));
        // A point that could not be judged must not vanish behind one that passed.
        let failing = least.filter(|point| is_decisive(log10_p(point)));
        let worst = failing.or(undefined.first().copied()).or(least)?;
        Some(Self { log10_p: Some(corrected(log10_p(&worst), points.len())), ..worst })
    }

    /// So many values of `trials` were `found` where there can be none.
    pub(crate) fn impossible(found: u64, trials: u64) -> Self {
        let found = found as f64;
        Self::plain(found).judged(0.0, found * libm::log10(trials as f64 * IMPOSSIBLE))
    }

    pub(crate) fn chi2(fit: Fit) -> Self {
        Self::plain(fit.chi2).judged(fit.freedom, fit.log10_p)
    }
}

impl Curve {
    /// Adds a point at the end.
    pub fn push(&mut self, x: f64, point: Measure) {
        self.x.push(x);
        self.y.push(point.value);
        self.error.push(point.error.unwrap_or(0.0));
        self.expected.push(point.expected);
    }

    /// Says whether all four lists have the same length, which those of a damaged report may not.
    pub fn is_whole(&self) -> bool {
        [self.y.len(), self.error.len(), self.expected.len()] == [self.x.len(); 3]
    }

    /// Returns each place with its measure. The curve must be whole.
    pub fn points(&self) -> impl Iterator<Item = (f64, Measure)> {
        let point = |index: usize| Measure {
            expected: self.expected[index],
            ..Measure::estimate(self.y[index], self.error[index])
        };
        self.x.iter().copied().zip((0..self.x.len()).map(point))
    }

    /// Returns the measure at exactly this place.
    pub fn point(&self, x: f64) -> Option<Measure> {
        self.points().find_map(|(known, point)| (known == x).then_some(point))
    }
}

impl FromIterator<(usize, Measure)> for Curve {
    fn from_iter<I: IntoIterator<Item = (usize, Measure)>>(points: I) -> Self {
        let mut curve = Self::default();
        points.into_iter().for_each(|(x, point)| curve.push(x as f64, point));
        curve
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_keeps_its_sign_and_its_size() {
        let written = [3.0, -3.0, 0.5, 1e30].map(|x| number(x).to_string());
        assert_eq!(written[..3], ["3", "-3", "0.5"]);
        assert_eq!(written[3].parse(), Ok(1e30));
    }

    #[test]
    fn an_undefined_measure_spoils_a_pass_but_not_a_failure() {
        let with = |log10_p: f64| {
            let points = [f64::NAN, log10_p].map(|log10_p| Measure::plain(0.0).with_p(log10_p));
            let measures = [("worst".to_owned(), Measure::worst_of(points).unwrap())].into();
            Finding { measures, ..Finding::default() }.log10_p()
        };
        assert!(with(-1.0).is_nan());
        assert!(with(-50.0) < -49.0);
    }
}
