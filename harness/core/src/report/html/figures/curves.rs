//! The plots that have a curve for each source.

use indexmap::IndexMap;
use rngprobe_base::stats::multiplicity::{LOG10_FAIL, LOG10_SUSPECT};
use rngprobe_base::text::numbers::count;
use rngprobe_battery::{Curve, Measure};

use super::figure::{CHI2_BAND, Figure, chi2_at, chi2_band};
use crate::report::html::axis::Scale;
use crate::report::html::groups::Entry;
use crate::report::html::lines::{Band, Lines, Point, Series};
use crate::report::html::svg::STYLES;
use crate::report::matrix::Column;
use crate::results::{TestReport, Verdict};

/// How a point of a curve is shown.
type View = fn(Measure) -> Option<Measure>;

pub fn relative(point: Measure) -> Option<Measure> {
    let exact = point.expected.filter(|&exact| exact != 0.0)?;
    Some(Measure::estimate(point.value / exact - 1.0, point.error? / exact.abs()).expecting(0.0))
}

fn viewed(curve: &Curve, view: View) -> impl Iterator<Item = (f64, Measure)> {
    curve.points().filter_map(move |(x, point)| Some((x, view(point)?)))
}

fn point((x, measure): (f64, Measure)) -> Point {
    Point { x, y: measure.value, error: measure.error.unwrap_or(0.0) }
}

/// Those of one name are joined. A source keeps its own style if the others in the plot allow.
fn series(group: &[Entry], points: impl Fn(&TestReport) -> [Vec<Point>; 2]) -> Vec<Series> {
    let mut all: IndexMap<String, Series> = IndexMap::new();
    for entry in group {
        let (name, [points, labelled]) = (entry.name(group), points(entry.test));
        let new = || Series {
            name: name.clone(),
            style: entry.style,
            is_telling: entry.test.verdict > Verdict::Pass,
            points: Vec::new(),
            labelled,
        };
        all.entry(name.clone()).or_insert_with(new).points.extend(points);
    }
    let mut all: Vec<Series> =
        all.into_values().filter(|series| !series.points.is_empty()).collect();
    let styles: indexmap::IndexSet<usize> =
        all.iter().map(|series| series.style % STYLES).collect();
    let clash = styles.len() < all.len();
    for (index, series) in all.iter_mut().enumerate() {
        series.style = if clash { index } else { series.style };
        series.points.sort_by(|a, b| a.x.total_cmp(&b.x));
    }
    all
}

/// As many plots as it takes to tell all the series apart.
fn drawn(title: &str, caption: &str, mut lines: Lines) -> Vec<Figure> {
    let (mut rest, mut figures) = (std::mem::take(&mut lines.series), Vec::new());
    while !rest.is_empty() {
        lines.series = rest.drain(..rest.len().min(STYLES)).collect();
        figures.push(Figure {
            title: title.to_owned(),
            caption: caption.to_owned(),
            drawing: lines.draw(title),
        });
    }
    figures
}

/// The first resonance, and the strongest lengths that stand clear of it and of each other. A
/// resonance is a jump: the raised stretch that follows one is not another.
fn resonances(test: &TestReport, points: &[Point]) -> Vec<Point> {
    let clarity = |point: &Point| (point.y / point.error).abs();
    let first = test.finding.measures.get("first_resonance").map(|first| first.value);
    let jumps = |pair: &&[Point]| pair[1].y.abs() - pair[0].y.abs() > 6.0 * pair[1].error;
    let mut strong: Vec<Point> = points.windows(2).filter(jumps).map(|pair| pair[1]).collect();
    strong.sort_by(|a, b| clarity(b).total_cmp(&clarity(a)));
    let mut chosen: Vec<Point> =
        points.iter().copied().filter(|point| Some(point.x) == first).collect();
    for point in strong.into_iter().filter(|_| test.verdict > Verdict::Pass) {
        let is_apart =
            chosen.iter().all(|other| (other.x - point.x).abs() > 0.3 * other.x.min(point.x));
        chosen.extend((is_apart && chosen.len() < 3).then_some(point));
    }
    chosen
}

/// What a plot of one curve shows.
pub struct Subject<'a> {
    pub curve: &'a str,
    pub view: View,
    pub x: (&'static str, Scale),
    pub y: &'a str,
    pub about: &'a str,
}

/// Keeps to the lengths that are measured well or are resonances, since the rarest are all noise.
fn trim_tail(lines: &mut Lines) {
    let reach = |band: &Band| band.1[2];
    let most = lines.band.first().map_or(0.0, |first| (2.0 * reach(first)).max(0.2));
    let sharp = lines.band.iter().take_while(|band| reach(band) <= most).map(|band| band.0);
    let labelled = lines.series.iter().flat_map(|series| &series.labelled);
    let end = sharp.chain(labelled.map(|point| 1.1 * point.x)).fold(0.0, f64::max);
    lines.band.retain(|band| band.0 <= end);
    lines.series.iter_mut().for_each(|series| series.points.retain(|point| point.x <= end));
}

/// One curve of each test, on the exact curve with the band of the test that has the most numbers.
pub fn curves(
    title: &str,
    group: &[Entry],
    Subject { curve, view, x, y, about }: Subject,
) -> Vec<Figure> {
    let of = |test: &TestReport| -> Vec<(f64, Measure)> {
        test.finding.curves.get(curve).map_or(Vec::new(), |curve| viewed(curve, view).collect())
    };
    // A sound source's errors are the ones to expect.
    let fullest = group.iter().map(|entry| entry.test);
    let fullest =
        fullest.max_by_key(|test| (test.numbers.max(1).ilog2(), std::cmp::Reverse(test.verdict)));
    let edges = |(x, point): (f64, Measure)| {
        let (exact, reach) = (point.expected?, 2.0 * point.error?);
        Some((x, [exact - reach, exact, exact + reach]))
    };
    let band: Vec<Band> = fullest.into_iter().flat_map(of).filter_map(edges).collect();
    let is_of_walks = curve == "delta_p";
    let series = series(group, |test| {
        let points: Vec<Point> = of(test).into_iter().map(point).collect();
        let labelled = if is_of_walks { resonances(test, &points) } else { Vec::new() };
        [points, labelled]
    });
    let caption = match fullest.filter(|_| !band.is_empty()) {
        Some(test) => format!(
            "{about} The band is two standard errors about the expected curve, after {} numbers.",
            count(test.numbers)
        ),
        None => format!("{about} The bars are one standard error."),
    };
    let mut reaches: Vec<f64> = band.iter().map(|(_, [_, exact, upper])| upper - exact).collect();
    reaches.sort_by(f64::total_cmp);
    let usual = match reaches.get(reaches.len() / 3) {
        _ if is_of_walks => 0.15,
        Some(&reach) if band.iter().all(|(_, [_, exact, _])| exact.abs() < 1e-3) => reach,
        _ => 0.0,
    };
    let mut lines = Lines { x, y: (y.to_owned(), Scale::Linear), band, series, levels: Vec::new() };
    if is_of_walks {
        trim_tail(&mut lines);
    }
    lines.y.1 = Scale::around(
        usual,
        lines.series.iter().flat_map(|series| &series.points).map(|point| point.y),
    );
    drawn(title, &caption, lines)
}

pub fn scan(title: &str, group: &[Entry]) -> Vec<Figure> {
    let measured = group.iter().filter_map(|entry| chi2_at(entry.test));
    let mut band: Vec<Band> =
        measured.filter_map(|(n, chi2)| Some((n, chi2_band(&chi2)?))).collect();
    band.sort_by(|a, b| a.0.total_cmp(&b.0));
    let series = series(group, |test| [chi2_at(test).map(point).into_iter().collect(), Vec::new()]);
    let (x, y) = (("length n", Scale::Log), ("chi-square".to_owned(), Scale::Signed(1.0)));
    let caption = format!(
        "Chi-square against length. It rises once a length spans the correlations. {CHI2_BAND}"
    );
    drawn(title, &caption, Lines { x, y, band, series, levels: Vec::new() })
}

/// The evidence that streams are related, at each place in them.
pub fn positions(title: &str, group: &[Entry]) -> Vec<Figure> {
    let series = series(group, |test| {
        let points = test.finding.curves.get("log10_p").into_iter().flat_map(Curve::points);
        [points.map(|(x, p)| Point { x, y: -p.value, error: 0.0 }).collect(), Vec::new()]
    });
    let lines = Lines {
        x: ("position in each stream", Scale::Linear),
        y: ("−log10 p".to_owned(), Scale::Signed(1.0)),
        band: Vec::new(),
        series,
        levels: vec![(-LOG10_FAIL, "related")],
    };
    let caption = "The evidence that neighbouring streams are related, at each position. Where it falls for good, the streams have forgotten how they began.";
    drawn(title, caption, lines)
}

/// The least corrected p that any test had given, as the stream was read.
pub fn evidence(columns: &[Column]) -> Vec<Figure> {
    let series = columns.iter().enumerate().map(|(style, Column { title, run })| {
        let looks = || run.tests.iter().flat_map(|test| &test.looks);
        let lengths = (12..64).map(|power| 1_u64 << power).filter(|&length| length < run.numbers);
        let end = looks().map(|look| look.numbers).max();
        let so_far = |length: u64| {
            let least = looks()
                .filter(|look| look.numbers <= length)
                .map(|look| look.log10_p)
                .reduce(f64::min)?;
            Some(Point { x: length as f64, y: -least, error: 0.0 })
        };
        let points =
            lengths.filter(|&length| Some(length) < end).chain(end).filter_map(so_far).collect();
        Series {
            name: title.clone(),
            style,
            is_telling: run.verdict > Verdict::Pass,
            points,
            labelled: Vec::new(),
        }
    });
    let lines = Lines {
        x: ("numbers read", Scale::Log),
        y: ("−log10 p".to_owned(), Scale::Signed(1.0)),
        band: Vec::new(),
        series: series.filter(|series| !series.points.is_empty()).collect(),
        levels: vec![(-LOG10_FAIL, "FAIL"), (-LOG10_SUSPECT, "suspect")],
    };
    drawn(
        "Evidence",
        "The least corrected p of any test, against the numbers read. A rule with a large norm crosses the line too, but is only structure.",
        lines,
    )
}
