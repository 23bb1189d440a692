//! A figure, and the band that several kinds of them draw.

use rngprobe_battery::Measure;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::report::html::image::Image;

pub(crate) struct Figure {
    pub title: String,
    pub caption: String,
    pub drawing: Image,
}

/// The 2.5% point, the mean and the 97.5% point.
pub(crate) fn chi2_band(chi2: &Measure) -> Option<[f64; 3]> {
    let freedom = chi2.expected.filter(|freedom| (0.5..1e6).contains(freedom))?;
    let law = ChiSquared::new(freedom).ok()?;
    Some([law.inverse_cdf(0.025), freedom, law.inverse_cdf(0.975)])
}

pub(crate) const CHI2_BAND: &str = "A perfect generator stays in the band 19 times in 20.";
