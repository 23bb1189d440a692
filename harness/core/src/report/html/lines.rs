//! A plot of curves, one for each source, over the exact curve and its band.

use maud::{Markup, html};
use rngprobe_base::stats::median::median;

use super::axis::{Axis, Scale};
use super::image::{Image, WIDTH};
use super::svg::{self, Frame, Pixel, short};

const FRAME: Frame = Frame { left: 72.0, right: WIDTH - 12.0, top: 10.0, bottom: 246.0 };

/// A curve with more points than this gets a few markers only, and no error bars.
const FEW: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    pub error: f64,
}

pub(super) struct Series {
    pub name: String,
    pub style: usize,
    /// Whether its test found anything. Among dense curves, those that did not stand back.
    pub is_telling: bool,
    /// In rising order of x.
    pub points: Vec<Point>,
    /// Those that get their x written beside them.
    pub labelled: Vec<Point>,
}

/// What a perfect generator gives at one x: the lower edge of the band, the exact value, the upper edge.
pub(super) type Band = (f64, [f64; 3]);

pub(super) struct Lines<'a> {
    pub x: (&'a str, Scale),
    pub y: (String, Scale),
    pub band: Vec<Band>,
    pub series: Vec<Series>,
    /// Named values of y.
    pub levels: Vec<(f64, &'static str)>,
}

struct Axes(Axis, Axis);

impl Axes {
    fn place(&self, x: f64, y: f64) -> Option<Pixel> {
        Some((self.0.pixel(x)?, self.1.pixel(y)?))
    }

    fn series(&self, Series { style, points, .. }: &Series, stands_back: bool) -> Markup {
        let placed: Vec<Pixel> =
            points.iter().filter_map(|point| self.place(point.x, point.y)).collect();
        // Where several runs share an x, the line goes through their median.
        let middle =
            |same: &[Point]| self.place(same[0].x, median(same.iter().map(|point| point.y))?);
        let line: Vec<Pixel> = points.chunk_by(|a, b| a.x == b.x).filter_map(middle).collect();
        let is_dense = line.len() > FEW;
        // Each source has its markers at other places, so that none hides another's.
        let spaced = (0..4).filter_map(|quarter| {
            let share = (f64::from(quarter) + (style * 5 % svg::STYLES) as f64 / 13.0 + 0.1) / 4.0;
            placed
                .iter()
                .copied()
                .find(|at| at.0 >= FRAME.left + share * (FRAME.right - FRAME.left))
        });
        let bar = |point: &Point| {
            let (x, low) = self.place(point.x, point.y - point.error)?;
            Some(format!(
                "M{} {}V{}",
                short(x),
                short(low),
                short(self.1.pixel(point.y + point.error)?)
            ))
        };
        let bars: String =
            points.iter().filter(|point| !is_dense && point.error > 0.0).filter_map(bar).collect();
        html! {
            g class=(svg::class(*style)) {
                path.line.dense[is_dense].faint[is_dense && stands_back] d=(svg::through(&line)) {}
                @if !bars.is_empty() { path.bars d=(bars) {} }
                (svg::markers(*style, if is_dense { spaced.collect() } else { placed.clone() }))
            }
        }
    }

    /// Each label goes to a side of its marker where it covers no other. One that finds none is
    /// left out, though its marker stays.
    fn labels(&self, all: &[Series]) -> Markup {
        let marked: Vec<(usize, f64, Pixel)> = all
            .iter()
            .flat_map(|series| series.labelled.iter().map(|point| (series.style, point)))
            .filter_map(|(style, point)| Some((style, point.x, self.place(point.x, point.y)?)))
            .collect();
        // The middle and the half width of each thing drawn so far.
        let mut taken: Vec<(Pixel, f64)> = marked.iter().map(|&(_, _, at)| (at, 4.0)).collect();
        let mut free_place = |value: f64, (x, y): Pixel| {
            let half = 3.5 * value.to_string().len() as f64;
            let sides = [(x + half + 6.0, y), (x, y - 12.0), (x - half - 6.0, y), (x, y + 12.0)];
            let at = sides.into_iter().find(|at| {
                (FRAME.left + half..FRAME.right - half).contains(&at.0)
                    && (FRAME.top + 5.0..FRAME.bottom - 5.0).contains(&at.1)
                    && taken.iter().all(|(other, reach)| {
                        (other.0 - at.0).abs() > half + reach || (other.1 - at.1).abs() > 11.0
                    })
            })?;
            taken.push((at, half + 2.0));
            Some((at.0 - half, at.1 + 4.0))
        };
        html! {
            @for &(style, value, at) in &marked {
                g class=(svg::class(style)) {
                    (svg::markers(style, [at]))
                    @if let Some((x, y)) = free_place(value, at) {
                        text.note x=(short(x)) y=(short(y)) { (value) }
                    }
                }
            }
        }
    }
}

impl Lines<'_> {
    pub(super) fn draw(&self) -> Image {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let ys = points().map(|point| point.y).chain(self.band.iter().flat_map(|(_, ys)| *ys));
        // A level's name needs room above it.
        let ys = ys.chain(
            self.levels
                .iter()
                .flat_map(|&(y, name)| [y, if name.is_empty() { y } else { 1.5 * y }]),
        );
        let axes = Axes(
            Axis::new(self.x.0, self.x.1, points().map(|point| point.x), [FRAME.left, FRAME.right]),
            Axis::new(&self.y.0, self.y.1, ys, [FRAME.bottom, FRAME.top]),
        );
        let [lower, exact, mut upper] = [0, 1, 2].map(|edge| {
            self.band.iter().filter_map(|(x, ys)| axes.place(*x, ys[edge])).collect::<Vec<Pixel>>()
        });
        upper.reverse();
        let band = svg::through(&lower) + &svg::through(&upper).replacen('M', " ", 1);
        let (clearest, others): (Vec<&Series>, Vec<&Series>) =
            self.series.iter().partition(|series| series.is_telling);
        let levels = self.levels.iter().filter_map(|&(y, name)| Some((axes.1.pixel(y)?, name)));
        let contents = html! {
            (FRAME.x_axis(&axes.0))
            (FRAME.y_axis(&axes.1))
            @if !lower.is_empty() { path.band d=(band) {} }
            @for series in &others { (axes.series(series, !clearest.is_empty())) }
            @for series in &clearest { (axes.series(series, false)) }
            @for edge in [&lower, &upper].into_iter().filter(|edge| edge.len() > FEW) {
                path.edge d=(svg::through(edge)) {}
            }
            @if !exact.is_empty() { path.exact d=(svg::through(&exact)) {} }
            @for (index, (y, name)) in levels.enumerate() {
                path.edge d={ "M" (FRAME.left) " " (short(y)) "H" (FRAME.right) } {}
                text.note.end x=(FRAME.right - 4.0 - 40.0 * index as f64) y=(short(y - 3.0)) { (name) }
            }
            (axes.labels(&self.series))
        };
        let key = |series: &Series| svg::key(Some(series.style), series.style, &series.name);
        FRAME.around(contents, self.series.iter().map(key).collect())
    }
}
