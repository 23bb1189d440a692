//! A plot with a row for each source, and in it a marker for each measure.

use indexmap::IndexSet;
use maud::html;

use super::axis::{Axis, Scale};
use super::image::{Image, WIDTH};
use super::svg::{self, Frame, short};

const ROW: f64 = 20.0;

pub(super) struct Row<'a> {
    pub name: String,
    pub style: usize,
    /// Each with its measure's name, which is empty if there is only one.
    pub values: Vec<(&'a str, f64)>,
    /// It stands to the right of the frame.
    pub note: String,
}

pub(super) struct Dots<'a> {
    pub x: (&'static str, Scale),
    /// The lower edge of a perfect generator's band, its middle and its upper edge.
    pub band: [f64; 3],
    pub rows: Vec<Row<'a>>,
}

impl Dots<'_> {
    pub(super) fn draw(&self) -> Image {
        let names: Vec<String> = self
            .rows
            .iter()
            .map(|row| svg::shortened(&row.name, if row.note.is_empty() { 26 } else { 18 }))
            .collect();
        let longest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        let widest_note = self.rows.iter().map(|row| row.note.chars().count()).max().unwrap_or(0);
        let (top, left) = (6.0, 14.0 + 7.0 * longest as f64);
        let frame = Frame {
            left,
            right: WIDTH - 18.0 - 6.5 * widest_note as f64,
            top,
            bottom: top + 6.0 + ROW * self.rows.len() as f64,
        };
        let values = || self.rows.iter().flat_map(|row| &row.values);
        let measures: IndexSet<&str> = values().map(|&(name, _)| name).collect();
        let all = values().map(|&(_, value)| value).chain(self.band);
        let axis = Axis::new(self.x.0, self.x.1, all, [frame.left, frame.right]);
        let [low, middle, high] = self.band.map(|x| short(axis.pixel(x).unwrap_or(left)));
        let contents = html! {
            (frame.x_axis(&axis))
            rect.band x=(low) y=(top) width=(short(high - low)) height=(frame.bottom - top) {}
            path.exact d={ "M" (middle) " " (top) "V" (frame.bottom) } {}
            @for (index, (row, name)) in self.rows.iter().zip(&names).enumerate() {
                @let y = top + 3.0 + ROW * (index as f64 + 0.5);
                path.grid d={ "M" (left) " " (y) "H" (frame.right) } {}
                g class=(svg::class(row.style)) {
                    text.end x=(left - 6.0) y=(y + 4.0) { title { (row.name) } (name) }
                    @if !row.note.is_empty() { text x=(frame.right + 8.0) y=(y + 4.0) { (row.note) } }
                    @for (shape, measure) in measures.iter().enumerate() {
                        @let own = row.values.iter().filter(|(name, _)| name == measure);
                        (svg::markers(shape, own.filter_map(|&(_, value)| Some((axis.pixel(value)?, y)))))
                    }
                }
            }
        };
        let has_names = measures.iter().any(|name| !name.is_empty());
        let keys = measures.iter().enumerate().map(|(shape, name)| svg::key(None, shape, name));
        frame.around(contents, keys.filter(|_| has_names).collect())
    }
}
