//! A paper's results beside the measured ones.

use rngprobe_battery::Curve;
use serde::{Deserialize, Serialize};

/// The results of one paper, beside those of our own runs.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Reproduction {
    pub name: String,
    pub paper: String,
    /// Whether the paper's own sample sizes were used.
    pub full: bool,
    pub seed: String,
    pub sections: Vec<Section>,
}

/// One of the paper's tables or figures.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Section {
    pub title: String,
    /// The sample sizes, and how to read the rows.
    pub note: String,
    /// Measured figures with nothing printed to compare with; the first line is the header.
    pub grid: Vec<Vec<String>>,
    pub rows: Vec<Row>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub charts: Vec<Chart>,
}

/// One of the paper's figures, from our own runs.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Chart {
    pub title: String,
    pub caption: String,
    /// The titles of the axes.
    pub x: String,
    pub y: String,
    #[serde(rename = "log_x")]
    pub is_log_x: bool,
    #[serde(rename = "log_y")]
    pub is_log_y: bool,
    /// The y of a level line.
    pub level: Option<f64>,
    /// The expected values of the first are drawn too.
    pub series: Vec<Series>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Series {
    pub name: String,
    pub curve: Curve,
}

/// One quantity of one generator, as published and as measured.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Row {
    pub source: String,
    pub quantity: String,
    pub published: Option<Figure>,
    /// An exact value or a closed formula.
    pub theory: Option<Figure>,
    pub measured: Option<Figure>,
    pub status: Agreement,
}

/// A value as it is shown, and as a number if it is one.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Figure {
    pub text: String,
    pub value: Option<f64>,
    pub error: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Agreement {
    #[serde(rename = "agrees")]
    Agrees,
    #[serde(rename = "differs")]
    Differs,
    #[serde(rename = "too few samples")]
    TooFewSamples,
}
