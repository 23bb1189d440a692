//! What all plots draw: frames, axes, markers and lines. The page's style sheet gives the colours, so
//! one drawing serves light, dark and print.

use std::fmt::Write;

use maud::{Markup, html};

use super::axis::Axis;
use super::image::{Image, Key};

/// How many sources can be told apart in one plot: each shape in a colour of its own, filled or hollow.
pub(super) const STYLES: usize = 2 * SHAPES.len();

const SHAPES: [&str; 6] = [
    "m-3.4 0a3.4 3.4 0 1 0 6.8 0a3.4 3.4 0 1 0-6.8 0",
    "m-3-3h6v6h-6z",
    "m0-4.2 4 7h-8z",
    "m0-4.4 4.4 4.4-4.4 4.4-4.4-4.4z",
    "m0 4.2 4-7h-8z",
    "m-1.4-4h2.8v2.6h2.6v2.8h-2.6v2.6h-2.8v-2.6h-2.6v-2.8h2.6z",
];

pub(super) type Pixel = (f64, f64);

pub(super) fn short(pixel: f64) -> f64 {
    (pixel * 10.0).round() / 10.0
}

pub(super) fn class(style: usize) -> String {
    let hollow = if style % STYLES < SHAPES.len() { "" } else { " hollow" };
    format!("source s{}{hollow}", style % STYLES)
}

pub(super) fn markers(shape: usize, at: impl IntoIterator<Item = Pixel>) -> Markup {
    let mut path = String::new();
    for (x, y) in at {
        let _ = write!(path, "M{} {}{}", short(x), short(y), SHAPES[shape % SHAPES.len()]);
    }
    html! { path.marker d=(path) {} }
}

/// Of the points within one pixel's width only the extremes are kept, so no resonance is lost.
pub(super) fn through(points: &[Pixel]) -> String {
    let mut path = String::new();
    for column in points.chunk_by(|a, b| a.0.round() == b.0.round()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let mut extremes: Vec<usize> = (0..column.len())
            .min_by(by_height)
            .into_iter()
            .chain((0..column.len()).max_by(by_height))
            .collect();
        extremes.sort_unstable();
        extremes.dedup();
        for (x, y) in extremes.into_iter().map(|index| column[index]) {
            let _ = write!(
                path,
                "{}{} {}",
                if path.is_empty() { 'M' } else { ' ' },
                short(x),
                short(y)
            );
        }
    }
    path
}

/// A long name loses its middle, since names differ most at their ends.
pub(super) fn shortened(name: &str, most: usize) -> String {
    let letters: Vec<char> = name.chars().collect();
    if letters.len() <= most {
        return name.to_owned();
    }
    let (head, tail) = (&letters[..most / 2], &letters[letters.len() - (most - 1) / 2..]);
    head.iter().chain(&['…']).chain(tail).collect()
}

/// The part of a drawing that lies within the axes.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Frame {
    pub(super) fn x_axis(self, axis: &Axis) -> Markup {
        let Self { left, right, top, bottom } = self;
        html! {
            @for (x, text) in axis.ticks(42.0) {
                path.grid d={ "M" (short(x)) " " (top) "V" (bottom) } {}
                text.middle x=(short(x)) y=(bottom + 16.0) { (text) }
            }
            text.label.middle x=((left + right) / 2.0) y=(bottom + 36.0) { (axis.label) }
        }
    }

    pub(super) fn y_axis(self, axis: &Axis) -> Markup {
        let Self { left, right, top, bottom } = self;
        html! {
            @for (y, text) in axis.ticks(20.0) {
                path.grid d={ "M" (left) " " (short(y)) "H" (right) } {}
                text.end x=(left - 5.0) y=(short(y + 4.0)) { (text) }
            }
            text.label.middle transform={ "translate(13 " ((top + bottom) / 2.0) ") rotate(-90)" } {
                (axis.label)
            }
        }
    }

    /// The whole drawing, with room below for an axis.
    pub(super) fn around(self, contents: Markup, legend: Vec<Key>) -> Image {
        let Self { left, right, top, bottom } = self;
        let frame =
            html! { rect.frame x=(left) y=(top) width=(right - left) height=(bottom - top) {} };
        Image { contents: html! { (contents) (frame) }, height: bottom + 44.0, legend }
    }
}

/// A marker with its name, as a legend shows it. With no style it stands for a shape alone.
pub(super) fn key(style: Option<usize>, shape: usize, name: &str) -> Key {
    let symbol = html! {
        g class=(style.map_or("neutral".to_owned(), class)) {
            @if style.is_some() { path.line d="M0 6H26" {} }
            (markers(shape, [(13.0, 6.0)]))
        }
    };
    Key { symbol, name: name.to_owned() }
}
