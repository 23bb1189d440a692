//! Pictures of the numbers themselves, each beside the same picture of good numbers.

use std::fmt::Write;

use maud::{Markup, html};

use super::figure::Figure;
use crate::report::html::image::Image;
use crate::report::html::svg;
use crate::results::{Bitmap, Picture, Run};

const SIDE: f64 = 210.0;
const TOP: f64 = 20.0;
const LEFTS: [f64; 2] = [24.0, 246.0];

fn cells(bitmap: &Bitmap, is_raster: bool) -> Markup {
    let (mut path, mut last) = (String::new(), (0, 0));
    // A line of length 0 with round ends is a dot, and one of length 1 with square ends is a cell.
    let length = usize::from(is_raster);
    for (column, row) in bitmap.cells() {
        let (right, down) = (column as i64 - last.0 as i64, row as i64 - last.1 as i64);
        let _ = write!(path, "m{right} {down}h{length}");
        last = (column + length, row);
    }
    let scale = SIDE / bitmap.side() as f64;
    html! {
        path.bits[is_raster].dots[!is_raster] transform={ "scale(" (scale) ")" } d={ "M0 .5" (path) } {}
    }
}

fn figure(picture: &Picture, name: &str) -> Figure {
    let Picture { title, caption, x, y, is_raster, dots, good_dots } = picture;
    let panels = [(svg::shortened(name, 28), 0, dots), ("good numbers".to_owned(), 5, good_dots)];
    let contents = html! {
        @for ((name, style, bitmap), left) in panels.into_iter().zip(LEFTS) {
            g class=(svg::class(style)) transform={ "translate(" (left) " " (TOP) ")" } {
                text.label.middle x=(SIDE / 2.0) y="-6" { (name) }
                (cells(bitmap, *is_raster))
                rect.frame width=(SIDE) height=(SIDE) {}
                text.middle x=(SIDE / 2.0) y=(SIDE + 15.0) { (x) }
            }
        }
        text.middle transform={ "translate(16 " (TOP + SIDE / 2.0) ") rotate(-90)" } { (y) }
    };
    let drawing = Image { contents, height: TOP + SIDE + 22.0, legend: Vec::new() };
    Figure { title: title.clone(), caption: caption.clone(), drawing }
}

pub(crate) fn of(name: &str, run: &Run) -> Vec<Figure> {
    run.pictures.iter().map(|picture| figure(picture, name)).collect()
}
