//! The plots that have a curve for each source.

use indexmap::IndexMap;
use rngprobe_base::stats::multiplicity::{LOG10_FAIL, LOG10_SUSPECT};
use rngprobe_base::text::numbers::count;
use rngprobe_battery::{CurvePlot, Drawing, Measure};

use super::figure::{CHI2_BAND, Figure, chi2_band};
use crate::report::html::axis::Scale;
use crate::report::html::groups::{Entry, names};
use crate::report::html::lines::{Band, Lines, Point, Series};
use crate::report::html::svg::STYLES;
use crate::report::matrix::Column;
use crate::results::{TestReport, Verdict};

pub(super) fn point((x, measure): (f64, Measure)) -> Point {
    Point { x, y: measure.value, error: measure.error.unwrap_or(0.0) }
}

/// Those of one name are joined. A source keeps its own style if the others in the plot allow.
fn series(group: &[Entry], points: impl Fn(&Entry) -> [Vec<Point>; 2]) -> Vec<Series> {
    let mut all: IndexMap<String, Series> = IndexMap::new();
    for (entry, name) in group.iter().zip(names(group)) {
        let [points, labelled] = points(entry);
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
pub(super) fn drawn(title: &str, caption: &str, mut lines: Lines) -> Vec<Figure> {
    let (mut rest, mut figures) = (std::mem::take(&mut lines.series), Vec::new());
    while !rest.is_empty() {
        lines.series = rest.drain(..rest.len().min(STYLES)).collect();
        figures.push(Figure {
            title: title.to_owned(),
            caption: caption.to_owned(),
            drawing: lines.draw(),
        });
    }
    figures
}

/// The `first` peak, and the strongest others that stand clear of it and of each other. A peak is a
/// jump: the raised stretch that follows one is not another.
fn peaks(test: &TestReport, first: Option<f64>, points: &[Point]) -> Vec<Point> {
    let clarity = |point: &Point| (point.y / point.error).abs();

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

/// Keeps to the points that are measured well or are peaks, since the last ones are all noise.
fn trim_tail(lines: &mut Lines) {
    let reach = |band: &Band| band.1[2];
    let most = lines.band.first().map_or(0.0, |first| (2.0 * reach(first)).max(0.2));
    let sharp = lines.band.iter().take_while(|band| reach(band) <= most).map(|band| band.0);
    let labelled = lines.series.iter().flat_map(|series| &series.labelled);
    let end = sharp.chain(labelled.map(|point| 1.1 * point.x)).fold(0.0, f64::max);
    lines.band.retain(|band| band.0 <= end);
    lines.series.iter_mut().for_each(|series| series.points.retain(|point| point.x <= end));
}

/// The figures of each curve that any test in the group has.
pub(crate) fn curves(title: &str, group: &[Entry]) -> Vec<Figure> {
    let mut subjects: IndexMap<&str, &CurvePlot> = IndexMap::new();
    for plot in group.iter().flat_map(Entry::curves) {
        subjects.entry(&plot.y).or_insert(plot);
    }
    subjects.into_values().flat_map(|subject| curve(title, group, subject)).collect()
}

/// Each test's curve of the same thing as `subject`, on the exact curve with the band of the test that
/// has the most numbers.
fn curve(title: &str, group: &[Entry], subject: &CurvePlot) -> Vec<Figure> {
    let CurvePlot { y, caption: about, has_peaks, .. } = subject;
    let of = |entry: &Entry| -> (Vec<(f64, Measure)>, Option<f64>) {
        match entry.curves().iter().find(|plot| plot.y == *y) {
            Some(plot) => (plot.curve.points().collect(), plot.first_peak),
            None => (Vec::new(), None),
        }
    };
    // A sound source's errors are the ones to expect.
    let fullest = group.iter().max_by_key(|Entry { test, .. }| {
        (test.numbers.max(1).ilog2(), std::cmp::Reverse(test.verdict))
    });
    let edges = |(x, point): (f64, Measure)| {
        let (exact, reach) = (point.expected?, 2.0 * point.error?);
        Some((x, [exact - reach, exact, exact + reach]))
    };
    let (fullest_points, _) = fullest.map(of).unwrap_or_default();
    let band: Vec<Band> = fullest_points.into_iter().filter_map(edges).collect();
    let series = series(group, |entry| {
        let (points, first_peak) = of(entry);
        let points: Vec<Point> = points.into_iter().map(point).collect();
        let labelled = if *has_peaks { peaks(entry.test, first_peak, &points) } else { Vec::new() };
        [points, labelled]
    });
    let caption = match fullest.filter(|_| !band.is_empty()) {
        Some(Entry { test, .. }) => format!(
            "{about} The band is two standard errors about the expected curve, after {} numbers.",
            count(test.numbers)
        ),
        None => format!("{about} The bars are one standard error."),
    };
    let mut reaches: Vec<f64> = band.iter().map(|(_, [_, exact, upper])| upper - exact).collect();
    reaches.sort_by(f64::total_cmp);
    let usual = match reaches.get(reaches.len() / 3) {
        _ if *has_peaks => 0.15,
        Some(&reach) if band.iter().all(|(_, [_, exact, _])| exact.abs() < 1e-3) => reach,
        _ => 0.0,
    };
    let x = (subject.x, if subject.is_log_x { Scale::Log } else { Scale::Linear });
    let mut lines = Lines { x, y: (y.to_owned(), Scale::Linear), band, series, levels: Vec::new() };
    if *has_peaks {
        trim_tail(&mut lines);
    }
    lines.y.1 = Scale::around(
        usual,
        lines.series.iter().flat_map(|series| &series.points).map(|point| point.y),
    );
    drawn(title, &caption, lines)
}

pub(crate) fn scan(title: &str, group: &[Entry]) -> Vec<Figure> {
    let measured = group.iter().filter_map(Entry::chi2);
    let mut band: Vec<Band> =
        measured.filter_map(|(n, chi2)| Some((n, chi2_band(&chi2)?))).collect();
    band.sort_by(|a, b| a.0.total_cmp(&b.0));
    let series = series(group, |entry| [entry.chi2().map(point).into_iter().collect(), Vec::new()]);
    let (x, y) = (("length n", Scale::Log), ("chi-square".to_owned(), Scale::Signed(1.0)));
    let caption = format!(
        "Chi-square against length. It rises once a length spans the correlations. {CHI2_BAND}"
    );
    drawn(title, &caption, Lines { x, y, band, series, levels: Vec::new() })
}

/// The evidence against each source, at each place along its curve.
pub(crate) fn evidence_along(title: &str, group: &[Entry]) -> Vec<Figure> {
    let Some(&Entry { drawing: Drawing::Evidence { x, level, caption, .. }, .. }) = group.first()
    else {
        return Vec::new();
    };
    let series = series(group, |entry| {
        let mut points = Vec::new();
        if let Drawing::Evidence { log10_p, .. } = &entry.drawing {
            points.extend(log10_p.points().map(|(x, p)| Point { x, y: -p.value, error: 0.0 }));
        }
        [points, Vec::new()]
    });
    let lines = Lines {
        x: (x, Scale::Linear),
        y: ("−log10 p".to_owned(), Scale::Signed(1.0)),
        band: Vec::new(),
        series,
        levels: vec![(-LOG10_FAIL, level)],
    };

    drawn(title, caption, lines)
}

/// The least corrected p that any test had given, as the stream was read.
pub(crate) fn evidence(columns: &[Column]) -> Vec<Figure> {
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
