//! What each kind of plot shows, and what its caption says.

mod curves;
mod measures;

use maud::Markup;
use statrs::distribution::{ChiSquared, ContinuousCDF};

pub use self::curves::evidence;
use self::curves::{Subject, curves, relative, scan};
use self::measures::{chi_square, measures};
use super::axis::Scale;
use super::groups::{Entry, Kind};
use super::stride_map;
use crate::battery::Measure;
use crate::report::TestReport;

pub struct Figure {
    pub title: String,
    pub caption: String,
    pub drawing: Markup,
}

/// The 2.5% point, the mean and the 97.5% point.
fn chi2_band(chi2: &Measure) -> Option<[f64; 3]> {
    let freedom = chi2.expected.filter(|freedom| (0.5..1e6).contains(freedom))?;
    let law = ChiSquared::new(freedom).ok()?;
    Some([law.inverse_cdf(0.025), freedom, law.inverse_cdf(0.975)])
}

fn chi2_at(test: &TestReport) -> Option<(f64, Measure)> {
    Some((test.params.count("n").ok()? as f64, *test.finding.measures.get("chi2")?))
}

const CHI2_BAND: &str = "A perfect generator stays in the band 19 times in 20.";

pub fn of(kind: Kind, title: &str, group: &[Entry]) -> Vec<Figure> {
    let names = group.iter().flat_map(|entry| entry.test.finding.curves.keys());
    let names: indexmap::IndexSet<&str> = names.map(String::as_str).collect();
    let plain =
        |curve, x, y, about| curves(title, group, Subject { curve, view: Some, x, y, about });
    match kind {
        Kind::Resonances => {
            let about = "How much too often each length of walk comes. A number marks a resonance.";
            plain("delta_p", ("walk length", Scale::Linear), "dP", about)
        }
        Kind::RescaledRange => {
            let about = "The rescaled range, less its fitted trend. Correlations bend it from their range on.";
            plain("r2", ("lag", Scale::Log), "R2", about)
        }
        Kind::Walkers => {
            let (curve, about) = (names[0], "The curve's relative departure.");
            let (x, y) = (("time", Scale::Log), &format!("{curve} / expected − 1"));
            let mut both = curves(title, group, Subject { curve, view: relative, x, y, about });
            both.extend(plain(
                "running_exponent",
                ("time", Scale::Linear),
                "exponent",
                "The running exponent.",
            ));
            both
        }
        Kind::Thermal => {
            let sweep = |name| plain(name, ("coupling", Scale::Linear), name, "A thermal sweep.");
            names.into_iter().flat_map(sweep).collect()
        }
        Kind::StrideMap => {
            let tests: Vec<_> = group.iter().map(|entry| (entry.source, entry.test)).collect();
            let caption = "The stride map: where the s-th differences of numbers 2^k apart are not uniform. A sound generator's is blank but for a stray cell.";
            vec![Figure {
                title: title.to_owned(),
                caption: caption.to_owned(),
                drawing: stride_map::draw(title, &tests),
            }]
        }
        Kind::Scan => scan(title, group),
        Kind::ChiSquare => chi_square(title, group),
        Kind::Measures => measures(title, group),
    }
}
