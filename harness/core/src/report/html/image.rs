//! A finished drawing with its legend, as part of the page or as a file of its own.

use maud::{Markup, PreEscaped, html};

/// The styles of all drawings. Their colours are the page's variables.
pub(super) const STYLE: &str = include_str!("plot.css");
pub(super) const PAGE_STYLE: &str = include_str!("page.css");

pub(super) const WIDTH: f64 = 460.0;

const KEY_WIDTH: f64 = 26.0;
const KEY_LINE: f64 = 17.0;
const LETTER_WIDTH: f64 = 6.8;

pub(crate) struct Image {
    pub contents: Markup,
    pub height: f64,
    pub legend: Vec<Key>,
}

/// An entry of a legend. Its symbol is 26 wide and 12 high.
pub(crate) struct Key {
    pub symbol: Markup,
    pub name: String,
}

impl Key {
    pub(super) fn on_page(&self) -> Markup {
        html! {
            svg.key viewBox="0 0 26 12" aria-hidden="true" { (self.symbol) }
            span { (self.name) }
        }
    }
}

/// The style with the light colours written out, since most programs other than browsers know no
/// variables.
fn style_of_file() -> String {
    let light = PAGE_STYLE.split('}').next().unwrap_or_default();
    let mut style = STYLE.to_owned();
    for (name, colour) in light.split(';').filter_map(|entry| entry.trim().split_once(": ")) {
        style = style.replace(&format!("var({name})"), colour);
    }
    style
}

impl Image {
    pub(super) fn on_page(&self, title: &str) -> Markup {
        html! {
            svg.plot role="img" aria-label=(title) viewBox={ "0 0 " (WIDTH) " " (self.height) } { (self.contents) }
            @if !self.legend.is_empty() {
                ul.legend { @for key in &self.legend { li { (key.on_page()) } } }
            }
        }
    }

    /// Returns the corner of each key below the drawing, and the height with them.
    fn places_of_keys(&self) -> (Vec<(f64, f64)>, f64) {
        const LEFT: f64 = 10.0;
        let (mut places, mut x, mut y) = (Vec::new(), LEFT, self.height);
        for key in &self.legend {
            let width = KEY_WIDTH + 16.0 + LETTER_WIDTH * key.name.chars().count() as f64;
            if x > LEFT && x + width > WIDTH {
                (x, y) = (LEFT, y + KEY_LINE);
            }
            places.push((x.round(), y));
            x += width;
        }
        (places, if self.legend.is_empty() { y } else { y + KEY_LINE })
    }

    /// The title and the caption are in the file but not drawn, since a paper sets its own.
    pub(super) fn as_file(&self, title: &str, caption: &str) -> String {
        let (places, height) = self.places_of_keys();
        let file = html! {
            svg.plot xmlns="http://www.w3.org/2000/svg" width=(WIDTH) height=(height)
                viewBox={ "0 0 " (WIDTH) " " (height) } font-family="sans-serif" {
                title { (title) }
                desc { (caption) }
                style { (PreEscaped(style_of_file())) }
                rect width=(WIDTH) height=(height) fill="#fff" {}
                (self.contents)
                @for (key, (x, y)) in self.legend.iter().zip(places) {
                    g transform={ "translate(" (x) " " (y) ")" } {
                        (key.symbol)
                        text x=(KEY_WIDTH + 4.0) y="10" { (key.name) }
                    }
                }
            }
        };
        file.into_string()
    }
}
