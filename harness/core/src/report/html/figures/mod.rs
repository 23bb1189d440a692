//! The figures that each kind of plot becomes.

pub(super) mod curves;
pub(super) mod figure;
mod measures;
pub(super) mod numbers;
pub(super) mod overview;
pub(super) mod paper;
pub(super) mod scores;
pub(super) mod trial;

use rngprobe_battery::Drawing;

use self::curves::{curves, evidence_along, scan};
use self::figure::Figure;
use self::measures::{chi_square, measures};
use super::groups::{Entry, FigureKind};
use super::map;

/// The figures of a group of tests that share a plot.
pub(super) fn of(kind: FigureKind, title: &str, group: &[Entry]) -> Vec<Figure> {
    match kind {
        FigureKind::Measures => measures(title, group),
        FigureKind::ChiSquare => chi_square(title, group),
        FigureKind::Scan => scan(title, group),
        FigureKind::Curves => curves(title, group),
        FigureKind::Evidence => evidence_along(title, group),
        FigureKind::Map => maps(title, group),
    }
}

/// One figure, with a panel for each source.
fn maps(title: &str, group: &[Entry]) -> Vec<Figure> {
    let Some(Entry { drawing: Drawing::Map { x, y, caption, .. }, .. }) = group.first() else {
        return Vec::new();
    };
    let mut panels = Vec::new();
    for entry in group {
        if let Drawing::Map { log10_p, .. } = &entry.drawing {
            panels.push((entry.source, log10_p.as_slice()));
        }
    }
    let drawing = map::draw(x, y, &panels);
    vec![Figure { title: title.to_owned(), caption: (*caption).to_owned(), drawing }]
}
