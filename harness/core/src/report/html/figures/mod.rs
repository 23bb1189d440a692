//! What each kind of plot shows, and what its caption says.

pub mod curves;
pub mod figure;
mod measures;
pub mod overview;

use self::curves::{Subject, curves, positions, relative, scan};
use self::figure::Figure;
use self::measures::{chi_square, measures};
use super::axis::Scale;
use super::groups::{Entry, Kind};
use super::stride_map;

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
        Kind::Positions => positions(title, group),
        Kind::Scan => scan(title, group),
        Kind::ChiSquare => chi_square(title, group),
        Kind::Measures => measures(title, group),
    }
}
