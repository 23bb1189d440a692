//! The plots of a ranking: the score against each key that varies, against two, and against speed.

use indexmap::IndexSet;
use maud::{Markup, html};

use super::figure::Figure;
use crate::report::html::axis::{Axis, Scale};
use crate::report::html::image::{Key, WIDTH};
use crate::report::html::svg::{self, Frame, Pixel, short};
use crate::report::ranking::{score, short_name};
use crate::results::ranking::{Candidate, Level, Ranking};

const FRAME: Frame = Frame { left: 56.0, right: WIDTH - 14.0, top: 10.0, bottom: 246.0 };
const SCORE: &str = "score, log2 of the bytes";

/// Only the first few keys are drawn in pairs, and only the best few sources are named.
const MOST_PAIRED: usize = 4;
const MOST_NAMED: usize = 8;

/// A source that has a score, or has passed some length.
struct Scored<'a> {
    candidate: &'a Candidate<'a>,
    level: Level,
}

/// The values of one key, side by side in equal steps, since they need not be numbers.
struct Steps<'a> {
    key: &'a str,
    place: usize,
    values: IndexSet<&'a str>,
}

impl<'a> Steps<'a> {
    fn of(ranking: &'a Ranking, place: usize) -> Self {
        let mut given: Vec<&Candidate> = ranking.candidates.iter().collect();
        given.sort_by_key(|candidate| candidate.index);
        let mut values: IndexSet<&str> =
            given.iter().map(|own| own.values[place].as_str()).collect();
        let number = |value: &str| value.parse().unwrap_or(f64::INFINITY);
        values.sort_by(|a, b| number(a).total_cmp(&number(b)));
        Self { key: &ranking.keys[place], place, values }
    }

    fn index(&self, scored: &Scored) -> usize {
        self.values.get_index_of(scored.candidate.values[self.place].as_str()).unwrap_or(0)
    }

    /// The middle of a step, on an axis between two pixels.
    fn pixel(&self, index: usize, [from, to]: [f64; 2]) -> f64 {
        short(from + (to - from) * (index as f64 + 0.5) / self.values.len() as f64)
    }

    /// As many of the values as have room, each with its index.
    fn ticks(&self, most: usize) -> impl Iterator<Item = (usize, String)> {
        let labels = self.values.iter().map(|value| svg::shortened(value, 7)).enumerate();
        labels.step_by(self.values.len().div_ceil(most).max(1))
    }

    fn x_axis(&self) -> Markup {
        let widest = self.values.iter().map(|value| value.len().min(7)).max().unwrap_or(1);
        html! {
            @for (index, label) in self.ticks(44 / (widest + 1)) {
                text.middle x=(self.pixel(index, [FRAME.left, FRAME.right])) y=(FRAME.bottom + 16.0) { (label) }
            }
            text.label.middle x=((FRAME.left + FRAME.right) / 2.0) y=(FRAME.bottom + 36.0) { (self.key) }
        }
    }
}

fn score_axis(all: &[Scored]) -> Axis {
    let levels = all.iter().map(|scored| scored.level.log2_bytes);
    Axis::new(SCORE, Scale::Linear, levels, [FRAME.bottom - 6.0, FRAME.top + 6.0])
}

/// A marker for each source that has a `place`, and the legend of their two kinds.
fn dots(all: &[Scored], place: impl Fn(&Scored) -> Option<Pixel>) -> (Markup, Vec<Key>) {
    let kinds = [(false, 1, 0, "failed here"), (true, 0, 2, "had not failed by here")];
    let kinds = kinds.into_iter().filter(|kind| all.iter().any(|own| own.level.is_open == kind.0));
    let markers = html! {
        @for (is_open, style, shape, _) in kinds.clone() {
            @let own = all.iter().filter(|scored| scored.level.is_open == is_open);
            g class=(svg::class(style)) { (svg::markers(shape, own.filter_map(&place))) }
        }
    };
    (markers, kinds.map(|(_, style, shape, name)| svg::key(Some(style), shape, name)).collect())
}

fn against_key(all: &[Scored], steps: &Steps) -> Figure {
    let axis = score_axis(all);
    let step = (FRAME.right - FRAME.left) / steps.values.len() as f64;
    let spread = if all.len() > steps.values.len() { 0.6 * step.min(60.0) } else { 0.0 };
    let (markers, legend) = dots(all, |scored| {
        // Sources with the same value stand a little apart, so that none hides another.
        let aside = (scored.candidate.index as f64 * 0.618).fract() - 0.5;
        let x = steps.pixel(steps.index(scored), [FRAME.left, FRAME.right]) + aside * spread;
        Some((x, axis.pixel(scored.level.log2_bytes)?))
    });
    let title = format!("The score against {}", steps.key);
    let contents = html! { (FRAME.y_axis(&axis)) (steps.x_axis()) (markers) };
    let drawing = FRAME.around(contents, legend);
    Figure { title, caption: "Each marker is one source. Higher is better.".to_owned(), drawing }
}

fn heat_map(ranking: &Ranking, all: &[Scored], across: &Steps, up: &Steps) -> Figure {
    let (xs, ys) = ([FRAME.left, FRAME.right], [FRAME.bottom, FRAME.top]);
    let width = (xs[1] - xs[0]) / across.values.len() as f64;
    let height = (ys[0] - ys[1]) / up.values.len() as f64;
    // The best come first, so the first source in a cell is its best.
    let mut seen = IndexSet::new();
    let best: Vec<&Scored> =
        all.iter().filter(|own| seen.insert((across.index(own), up.index(own)))).collect();
    let levels = || best.iter().map(|own| own.level.log2_bytes);
    let (least, most) = (levels().fold(f64::MAX, f64::min), levels().fold(f64::MIN, f64::max));
    let has_room = width >= 32.0 && height >= 14.0;
    let contents = html! {
        @for own in &best {
            @let (x, y) = (across.pixel(across.index(own), xs), up.pixel(up.index(own), ys));
            @let depth = 0.05 + 0.6 * (own.level.log2_bytes - least) / (most - least).max(1.0);
            rect.heat x=(short(x - width / 2.0)) y=(short(y - height / 2.0)) width=(short(width))
                height=(short(height)) fill-opacity=(format!("{depth:.2}")) {
                title { (short_name(ranking, own.candidate)) ": " (own.candidate.scores.as_ref().map(score).unwrap_or_default()) }
            }
            @if has_room {
                text.cell.middle x=(x) y=(short(y + 4.0)) { (format!("{:.1}", own.level.log2_bytes)) @if own.level.is_open { "+" } }
            }
        }
        (across.x_axis())
        @for (index, label) in up.ticks(16) { text.end x=(FRAME.left - 5.0) y=(up.pixel(index, ys) + 4.0) { (label) } }
        text.label.middle transform={ "translate(13 " ((ys[0] + ys[1]) / 2.0) ") rotate(-90)" } { (up.key) }
    };
    let title = format!("The score against {} and {}", across.key, up.key);
    let which =
        if best.len() < all.len() { "the best score with those two values" } else { "a score" };
    let caption = format!(
        "Each cell has {which}, from {least:.1} for the faintest to {most:.1} for the strongest colour."
    );
    Figure { drawing: FRAME.around(contents, Vec::new()), title, caption }
}

fn against_speed(ranking: &Ranking, all: &[Scored]) -> Option<Figure> {
    let speed = |scored: &Scored| Some(1e3 / scored.candidate.run.source_ns?);
    all.iter().find_map(speed)?;
    let speeds = all.iter().filter_map(speed).chain([0.0]);
    let x = Axis::new(
        "million numbers a second",
        Scale::Linear,
        speeds,
        [FRAME.left, FRAME.right - 6.0],
    );
    let y = score_axis(all);
    let place = |own: &Scored| Some((x.pixel(speed(own)?)?, y.pixel(own.level.log2_bytes)?));
    let (markers, legend) = dots(all, place);
    let mut named: Vec<(Pixel, String)> = Vec::new();
    for (own, (x, y)) in all.iter().take(MOST_NAMED).filter_map(|own| Some((own, place(own)?))) {
        if named.iter().all(|((left, top), _)| (left - x).abs() > 150.0 || (top - y).abs() > 12.0) {
            named.push(((x, y), svg::shortened(&short_name(ranking, own.candidate), 22)));
        }
    }
    let contents = html! {
        (FRAME.x_axis(&x)) (FRAME.y_axis(&y)) (markers)
        @for ((x, y), name) in &named {
            @let is_right = *x > WIDTH / 2.0;
            text.note.end[is_right] x=(short(x + if is_right { -7.0 } else { 7.0 })) y=(short(y + 4.0)) { (name) }
        }
    };
    let title = "Quality against speed".to_owned();
    let caption = "Higher is better, and further right is faster. Each generator was timed alone.";
    let drawing = FRAME.around(contents, legend);
    Some(Figure { title, caption: caption.to_owned(), drawing })
}

/// All the plots of a ranking.
pub(crate) fn of(ranking: &Ranking) -> Vec<Figure> {
    let mut all = Vec::new();
    for candidate in ranking.candidates.iter().filter(|candidate| candidate.rank.is_some()) {
        all.extend(candidate.scores.map(|scores| Scored { candidate, level: scores.median }));
    }
    if all.len() < 2 {
        return Vec::new();
    }
    let mut keys: Vec<Steps> =
        (0..ranking.keys.len()).map(|place| Steps::of(ranking, place)).collect();
    keys.retain(|steps| steps.values.len() > 1);
    let mut figures: Vec<Figure> = keys.iter().map(|steps| against_key(&all, steps)).collect();
    for (place, up) in keys.iter().enumerate().take(MOST_PAIRED) {
        figures.extend(keys[..place].iter().map(|across| heat_map(ranking, &all, across, up)));
    }
    figures.extend(against_speed(ranking, &all));
    figures
}
