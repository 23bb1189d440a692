//! A map: for each source, a grid of cells that are shaded by their p-values.

use maud::{Markup, html};
use rngprobe_battery::Curve;

use super::image::{Image, Key, WIDTH};
use super::svg::{self, short};

const CELL_HEIGHT: f64 = 8.0;
const PANEL_WIDTH: f64 = 196.0;

/// The height that a panel takes beside its cells, for its name and its ticks.
const PANEL_MARGIN: f64 = 42.0;

/// The log10 p below which a cell is drawn in each shade.
const SHADES: [(f64, &str); 3] =
    [(-3.0, "p below 1e-3"), (-6.0, "below 1e-6"), (-12.0, "below 1e-12")];

/// The column, the row and the log10 p of each cell.
fn cells(rows: &[Curve]) -> impl Iterator<Item = (f64, usize, f64)> {
    (1..)
        .zip(rows)
        .flat_map(|(row, curve)| curve.points().map(move |(column, p)| (column, row, p.value)))
}

fn panel(name: &str, rows: &[Curve], columns: f64) -> Markup {
    let (width, height) = (PANEL_WIDTH / columns, CELL_HEIGHT * rows.len() as f64);
    let judged = cells(rows).map(|(column, ..)| column + 1.0).fold(0.0, f64::max);
    let shaded = cells(rows).filter_map(|(column, row, log10_p)| {
        Some((column, row, SHADES.iter().rposition(|&(limit, _)| log10_p < limit)?))
    });
    html! {
        text.label y="-5" { title { (name) } (svg::shortened(name, 26)) }
        rect.band width=(short(judged * width)) height=(height) {}
        @for (column, row, shade) in shaded {
            rect class={ "shade" (shade) } x=(short(column * width)) y=(height - CELL_HEIGHT * row as f64)
                width=(short(width)) height=(CELL_HEIGHT) {}
        }
        rect.frame width=(PANEL_WIDTH) height=(height) {}
        @for column in (0..columns as u32).step_by(4) {
            text.middle x=(short((f64::from(column) + 0.5) * width)) y=(height + 13.0) { (column) }
        }
        @for row in (1..=rows.len()).filter(|row| *row == 1 || row % 4 == 0) { text.end x="-4" y=(height + 8.0 - CELL_HEIGHT * row as f64) { (row) } }
    }
}

/// Each panel has a name, and a curve of log10 p for each row.
pub(super) fn draw(x_title: &str, y_title: &str, panels: &[(&str, &[Curve])]) -> Image {
    let all = panels.iter().flat_map(|(_, rows)| cells(rows));
    let columns = all.map(|(column, ..)| column + 1.0).fold(1.0, f64::max).min(64.0);
    let most_rows = panels.iter().map(|(_, rows)| rows.len()).max().unwrap_or(0);
    let panel_height = CELL_HEIGHT * most_rows as f64 + PANEL_MARGIN;
    let bottom = panel_height * panels.len().div_ceil(2) as f64;
    let contents = html! {
        @for (index, (name, rows)) in panels.iter().enumerate() {
            @let (x, y) = (38.0 + 220.0 * (index % 2) as f64, 20.0 + panel_height * (index / 2) as f64);
            g transform={ "translate(" (x) " " (y) ")" } { (panel(name, rows, columns)) }
        }
        text.label.middle x=(WIDTH / 2.0) y=(bottom + 11.0) { (x_title) }
        text.label.middle transform={ "translate(13 " (bottom / 2.0) ") rotate(-90)" } { (y_title) }
    };
    let key = |(shade, &(_, name)): (usize, &(f64, &str))| Key {
        symbol: html! { rect class={ "shade" (shade) } x="7" width="12" height="12" {} },
        name: name.to_owned(),
    };
    Image { contents, height: bottom + 18.0, legend: SHADES.iter().enumerate().map(key).collect() }
}
