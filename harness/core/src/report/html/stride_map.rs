//! The stride map: for each source, how far from uniform the s-th differences at stride 2^k are.

use maud::{Markup, html};

use super::svg::{self, WIDTH, short};
use crate::results::TestReport;

const ORDERS: usize = 8;
const CELL_HEIGHT: f64 = 8.0;
const PANEL_WIDTH: f64 = 196.0;
const PANEL_HEIGHT: f64 = 106.0;

/// The log10 p below which a cell is drawn in each shade.
const SHADES: [(f64, &str); 3] =
    [(-3.0, "p below 1e-3"), (-6.0, "below 1e-6"), (-12.0, "below 1e-12")];

/// Each k, s and log10 p.
fn cells(test: &TestReport) -> impl Iterator<Item = (f64, usize, f64)> {
    (1..=ORDERS).flat_map(|s| {
        let row = test.finding.curves.get(&format!("log10_p_{s}"));
        row.into_iter().flat_map(move |row| row.points().map(move |(k, p)| (k, s, p.value)))
    })
}

fn panel(name: &str, test: &TestReport, strides: f64) -> Markup {
    let (width, height) = (PANEL_WIDTH / strides, CELL_HEIGHT * ORDERS as f64);
    let judged = cells(test).map(|(k, ..)| k + 1.0).fold(0.0, f64::max);
    let shaded = cells(test).filter_map(|(k, s, log10_p)| {
        Some((k, s, SHADES.iter().rposition(|&(limit, _)| log10_p < limit)?))
    });
    html! {
        text.label y="-5" { title { (name) } (svg::shortened(name, 26)) }
        rect.band width=(short(judged * width)) height=(height) {}
        @for (k, s, shade) in shaded {
            rect class={ "shade" (shade) } x=(short(k * width)) y=(height - CELL_HEIGHT * s as f64)
                width=(short(width)) height=(CELL_HEIGHT) {}
        }
        rect.frame width=(PANEL_WIDTH) height=(height) {}
        @for k in (0..strides as u32).step_by(4) {
            text.middle x=(short((f64::from(k) + 0.5) * width)) y=(height + 13.0) { (k) }
        }
        @for s in [1, 4, ORDERS] { text.end x="-4" y=(height + 8.0 - CELL_HEIGHT * s as f64) { (s) } }
    }
}

pub fn draw(title: &str, tests: &[(&str, &TestReport)]) -> Markup {
    let all = tests.iter().flat_map(|(_, test)| cells(test));
    let strides = all.map(|(k, ..)| k + 1.0).fold(1.0, f64::max).min(64.0);
    let bottom = PANEL_HEIGHT * tests.len().div_ceil(2) as f64;
    html! {
        svg.plot role="img" aria-label=(title) viewBox={ "0 0 " (WIDTH) " " (bottom + 18.0) } {
            @for (index, (name, test)) in tests.iter().enumerate() {
                @let (x, y) = (38.0 + 220.0 * (index % 2) as f64, 20.0 + PANEL_HEIGHT * (index / 2) as f64);
                g transform={ "translate(" (x) " " (y) ")" } { (panel(name, test, strides)) }
            }
            text.label.middle x=(WIDTH / 2.0) y=(bottom + 11.0) { "k, for numbers 2^k apart" }
            text.label.middle transform={ "translate(13 " (bottom / 2.0) ") rotate(-90)" } { "order s" }
        }
        ul.legend {
            @for (shade, (_, name)) in SHADES.iter().enumerate() {
                li {
                    svg.key viewBox="0 0 26 12" aria-hidden="true" { rect class={ "shade" (shade) } x="7" width="12" height="12" {} }
                    span { (name) }
                }
            }
        }
    }
}
