//! A distribution that fits some values, and the keys that would declare it.

use rngprobe_base::text::numbers::plain;

/// A value of `dist=`, with its parameters as far as the values show them.
pub(super) struct Fit {
    pub name: &'static str,
    pub parameters: Vec<Parameter>,
}

/// A parameter of a fit, with the interval in which the sample puts it.
pub(super) struct Parameter {
    key: &'static str,
    /// The value that the parameter has if its key is not given.
    usual: Option<f64>,
    low: f64,
    high: f64,
}

pub(super) fn mean_and_variance(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / count)
}

impl Parameter {
    pub(super) fn between(key: &'static str, low: f64, high: f64) -> Self {
        Self { key, usual: None, low, high }
    }

    pub(super) fn about(key: &'static str, value: f64, error: f64) -> Self {
        Self::between(key, value - error, value + error)
    }

    pub(super) fn usually(self, usual: f64) -> Self {
        Self { usual: Some(usual), ..self }
    }

    pub(super) fn may_be_usual(&self) -> bool {
        self.usual.is_some_and(|usual| (self.low..=self.high).contains(&usual))
    }

    pub(super) fn is_certain(&self) -> bool {
        self.low == self.high
    }

    /// Writes the key after a comma, if the interval holds a number of one digit, or with a 5 after
    /// that.
    pub(super) fn with_round_value(&self) -> Option<String> {
        let middle = f64::midpoint(self.low, self.high);
        let unit = libm::log10(self.low.abs().max(self.high.abs())).floor();
        let steps = [10.0, 1.0, 0.5].map(|step| step * libm::exp10(unit));
        let near = steps.map(|step| (middle / step).round() * step);
        // A parameter that has no usual value cannot be 0.
        let is_within = |value: &f64| {
            (self.low..=self.high).contains(value) && (*value != 0.0 || self.usual.is_some())
        };
        let round = [0.0].into_iter().chain(near).find(is_within);
        let value = if self.is_certain() { middle } else { round? };
        // Single precision drops the noise in the last digits, if the value is within its range.
        let short = value as f32;
        (short.is_normal() || value == 0.0).then(|| format!(",{}={short}", self.key))
    }

    pub(super) fn with_rough_value(&self) -> String {
        format!("{} (about {})", self.key, plain(f64::midpoint(self.low, self.high)))
    }
}
