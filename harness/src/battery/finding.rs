//! What a test returns.

use indexmap::IndexMap;
use serde::Serialize;

use crate::stats::fit::Fit;
use crate::stats::multiplicity::corrected;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Finding {
    pub samples: u64,
    pub measures: IndexMap<String, Measure>,
    pub curves: IndexMap<String, Curve>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Measure {
    pub value: f64,
    /// One standard error.
    pub error: Option<f64>,
    pub expected: Option<f64>,
    /// For this measure at this look alone. None for one that is reported but not judged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log10_p: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Curve {
    pub x: Vec<u64>,
    pub y: Vec<f64>,
    pub error: Vec<f64>,
    pub expected: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Unjudged {
    /// It needs this many samples, which take about this many numbers.
    TooFew {
        samples: u64,
        numbers: u64,
    },
    Unsuited(String),
}

impl Finding {
    pub fn of(samples: u64) -> Self {
        Self { samples, ..Self::default() }
    }

    /// Adds a measure, if there is one.
    pub fn with(mut self, name: &str, measure: impl Into<Option<Measure>>) -> Self {
        self.measures.extend(measure.into().map(|measure| (name.to_owned(), measure)));
        self
    }

    pub fn with_curve(mut self, name: &str, curve: Curve) -> Self {
        self.curves.insert(name.to_owned(), curve);
        self
    }

    /// The judged measure that is least likely, or the first of equals.
    pub fn most_telling(&self) -> Option<(&str, &Measure)> {
        let judged = self
            .measures
            .iter()
            .filter_map(|(name, measure)| Some((measure.log10_p?, name, measure)));
        judged.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name, measure)| (name.as_str(), measure))
    }

    /// Its p-value, corrected for the number of judged measures.
    pub fn log10_p(&self) -> f64 {
        let judged = self.measures.values().filter(|measure| measure.log10_p.is_some()).count();
        let least = self.most_telling().and_then(|(_, measure)| measure.log10_p);
        least.map_or(0.0, |log10_p| corrected(log10_p, judged))
    }
}

impl Measure {
    pub fn plain(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    pub fn estimate(value: f64, error: f64) -> Self {
        Self { value, error: Some(error), ..Self::default() }
    }

    pub fn judged(self, expected: f64, log10_p: f64) -> Self {
        Self { expected: Some(expected), log10_p: Some(log10_p), ..self }
    }

    pub fn chi2(fit: Fit) -> Self {
        Self::plain(fit.chi2).judged(fit.freedom, fit.log10_p)
    }
}

impl Curve {
    pub fn push(&mut self, x: u64, y: f64, error: f64, expected: f64) {
        self.x.push(x);
        self.y.push(y);
        self.error.push(error);
        self.expected.push(expected);
    }
}
