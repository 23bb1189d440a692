//! What a test asks the page to draw. These are data, and the page does the drawing.

use super::finding::{Curve, Measure};

/// One test's part in a plot. Tests of the same name and parameters share one, whatever their source.
#[derive(Default)]
pub struct Plot {
    /// What is drawn.
    pub drawing: Drawing,
    /// The keys of the parameters in which tests may differ and still share the plot.
    pub overlaid: &'static [&'static str],
}

/// The kinds of plot that the page can draw.
pub enum Drawing {
    /// A dot for each judged measure.
    Measures {
        /// Whether the measure was picked as the worst of many, so that its distance from the
        /// expected value would mislead, and only its p-value is shown.
        is_worst_of_many: bool,
        /// The name and the value of a mean, which is shown if nothing was judged.
        mean: Option<(&'static str, f64)>,
    },
    /// A chi-square in its band, or a curve of them if a run has the test at several lengths.
    ChiSquare {
        /// The key of the parameter that sets the length.
        key: &'static str,
        /// The value of that parameter.
        length: f64,
        /// The statistic, whose expected value is its degrees of freedom.
        chi2: Option<Measure>,
    },
    /// A figure for each curve, about its expected values.
    Curves(Vec<CurvePlot>),
    /// A curve of log10 p, beside the level at which it fails.
    Evidence {
        /// The log10 p at each x.
        log10_p: Curve,
        /// The title of the x axis.
        x: &'static str,
        /// The word that stands by the level.
        level: &'static str,
        /// The text below the figure.
        caption: &'static str,
    },
    /// A grid of cells, each shaded by its p-value.
    Map {
        /// For the rows 1, 2, ..., the log10 p in the columns 0, 1, ...
        log10_p: Vec<Curve>,
        /// The title of the x axis.
        x: &'static str,
        /// The title of the y axis.
        y: &'static str,
        /// The text below the figure.
        caption: &'static str,
    },
}

/// One figure of a [`Drawing::Curves`].
pub struct CurvePlot {
    /// The points, with their errors and expected values.
    pub curve: Curve,
    /// The title of the x axis.
    pub x: &'static str,
    /// Whether the x axis is logarithmic.
    pub is_log_x: bool,
    /// The title of the y axis, which also tells this figure from the test's others.
    pub y: String,
    /// The first sentences of the text below the figure.
    pub caption: &'static str,
    /// Whether sharp peaks are labelled with their x, and the noisy end of the curve is left out.
    pub has_peaks: bool,
    /// The x of a peak that is labelled even if others stand out more.
    pub first_peak: Option<f64>,
}

impl Default for Drawing {
    fn default() -> Self {
        Self::Measures { is_worst_of_many: false, mean: None }
    }
}

impl From<Drawing> for Plot {
    fn from(drawing: Drawing) -> Self {
        Self { drawing, overlaid: &[] }
    }
}

impl CurvePlot {
    /// A curve on linear axes with these titles.
    pub(crate) fn new(curve: &Curve, x: &'static str, y: &str, caption: &'static str) -> Self {
        Self {
            curve: curve.clone(),
            x,
            is_log_x: false,
            y: y.to_owned(),
            caption,
            has_peaks: false,
            first_peak: None,
        }
    }
}
