//! What each kind of plot shows, and what its caption says.

use indexmap::IndexMap;
use maud::Markup;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::axis::Scale;
use super::dots::{Dots, Row};
use super::groups::{Entry, Kind};
use super::lines::{Band, Lines, Point, Series};
use super::stride_map;
use super::svg::STYLES;
use crate::battery::{Curve, Measure};
use crate::report::matrix::Column;
use crate::report::numbers::count;
use crate::report::{TestReport, Verdict};
use crate::stats::multiplicity::{LOG10_FAIL, LOG10_SUSPECT};

pub struct Figure {
    pub title: String,
    pub caption: String,
    pub drawing: Markup,
}

/// How a point of a curve is shown.
type View = fn(Measure) -> Option<Measure>;

fn relative(point: Measure) -> Option<Measure> {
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
        let new =
            || Series { name: name.clone(), style: entry.style, points: Vec::new(), labelled };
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

/// The first resonance, and the strongest lengths that stand clear of it and of each other.
fn resonances(test: &TestReport, points: &[Point]) -> Vec<Point> {
    let clarity = |point: &Point| (point.y / point.error).abs();
    let first = test.finding.measures.get("first_resonance").map(|first| first.value);
    let mut strong: Vec<Point> =
        points.iter().copied().filter(|point| clarity(point) > 6.0).collect();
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

/// One curve of each test, on the exact curve with the band of the test that has the most samples.
fn curves(
    title: &str,
    group: &[Entry],
    curve: &str,
    view: View,
    x: (&'static str, Scale),
    y: &str,
    about: &str,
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
    let series = series(group, |test| {
        let points: Vec<Point> = of(test).into_iter().map(point).collect();
        let labelled = if curve == "delta_p" { resonances(test, &points) } else { Vec::new() };
        [points, labelled]
    });
    let mut reaches: Vec<f64> = band.iter().map(|(_, [_, exact, upper])| upper - exact).collect();
    reaches.sort_by(f64::total_cmp);
    let is_about_zero = band.iter().all(|(_, [_, exact, _])| exact.abs() < 1e-3);
    let usual = reaches.get(reaches.len() / 3).filter(|_| is_about_zero).copied().unwrap_or(0.0);
    let scale =
        Scale::around(usual, series.iter().flat_map(|series| &series.points).map(|point| point.y));
    let caption = match fullest.filter(|_| !band.is_empty()) {
        Some(test) => format!(
            "{about} The dark line is a perfect generator's, and the band two standard errors after {} numbers.",
            count(test.numbers)
        ),
        None => format!("{about} The bars are one standard error."),
    };
    drawn(title, &caption, Lines { x, y: (y.to_owned(), scale), band, series, levels: Vec::new() })
}

/// The 2.5% point, the mean and the 97.5% point.
fn chi2_band(chi2: &Measure) -> Option<[f64; 3]> {
    let freedom = chi2.expected.filter(|freedom| (0.5..1e6).contains(freedom))?;
    let law = ChiSquared::new(freedom).ok()?;
    Some([law.inverse_cdf(0.025), freedom, law.inverse_cdf(0.975)])
}

fn chi2_at(test: &TestReport) -> Option<(f64, Measure)> {
    Some((test.params.count("n").ok()? as f64, *test.finding.measures.get("chi2")?))
}

const CHI2_BAND: &str = "A perfect generator stays in the band 19 times in 20.";

fn scan(title: &str, group: &[Entry]) -> Vec<Figure> {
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

fn rows<'a>(group: &[Entry<'a>], value: impl Fn(&str, &Measure) -> Option<f64>) -> Vec<Row<'a>> {
    let mut rows: IndexMap<String, Row> = IndexMap::new();
    for entry in group {
        let name = entry.name(group);
        let new = || Row { name: name.clone(), style: entry.style, values: Vec::new() };
        let measures = entry.test.finding.measures.iter();
        let values =
            measures.filter_map(|(name, measure)| Some((name.as_str(), value(name, measure)?)));
        rows.entry(name.clone()).or_insert_with(new).values.extend(values);
    }
    rows.into_values().filter(|row| !row.values.is_empty()).collect()
}

fn dotted(title: &str, caption: &str, dots: Dots) -> Vec<Figure> {
    let figure = || Figure {
        title: title.to_owned(),
        caption: caption.to_owned(),
        drawing: dots.draw(title),
    };
    (!dots.rows.is_empty()).then(figure).into_iter().collect()
}

fn measures(title: &str, group: &[Entry]) -> Vec<Figure> {
    let all = || group.iter().flat_map(|entry| entry.test.finding.measures.values());
    let judged = || all().filter(|measure| measure.log10_p.is_some());
    let deviation = |measure: &Measure| Some((measure.value - measure.expected?) / measure.error?);
    // The worst of many points would lie outside the band by chance alone.
    let is_plain =
        |measure: &Measure| measure.at.is_none() && deviation(measure).is_some_and(f64::is_finite);
    let has_searched = group.iter().any(|entry| entry.test.finding.measures.contains_key("lag"));
    if judged().next().is_none() {
        let rows = rows(group, |name, measure| {
            ["energy", "link"].contains(&name).then_some(measure.value)
        });
        let middle = rows.last().map_or(0.0, |row| row.values[0].1);
        let caption = "No exact value is known, so the line marks the last row's.";
        dotted(title, caption, Dots { x: ("mean", Scale::Linear), band: [middle; 3], rows })
    } else if judged().all(is_plain) && !has_searched {
        let rows = rows(group, |_, measure| measure.log10_p.and(deviation(measure)));
        let scale = Scale::around(0.6, judged().filter_map(deviation));
        let caption =
            "How far each measure is from its expected value. The band is two standard errors.";
        dotted(title, caption, Dots { x: ("standard errors", scale), band: [-2.0, 0.0, 2.0], rows })
    } else {
        let rows = rows(group, |_, measure| Some(-measure.log10_p?));
        let scale = Scale::around(0.6, judged().filter_map(|measure| measure.log10_p));
        let caption = format!("Each measure's own p at the last look. {CHI2_BAND}");
        dotted(
            title,
            &caption,
            Dots { x: ("−log10 p", scale), band: [0.0, 0.0, 20_f64.log10()], rows },
        )
    }
}

pub fn of(kind: Kind, title: &str, group: &[Entry]) -> Vec<Figure> {
    let names = group.iter().flat_map(|entry| entry.test.finding.curves.keys());
    let names: indexmap::IndexSet<&str> = names.map(String::as_str).collect();
    match kind {
        Kind::Resonances => {
            let about = "How much too often each length of walk comes. A number marks a resonance.";
            curves(title, group, "delta_p", Some, ("walk length", Scale::Linear), "dP", about)
        }
        Kind::RescaledRange => {
            let about = "The rescaled range, less its fitted trend. It bends from the range of the correlations on.";
            curves(title, group, "r2", Some, ("lag", Scale::Log), "R2", about)
        }
        Kind::Walkers => {
            let (own, about) = (names[0], "The curve's relative departure from the expected one.");
            let mut both = curves(
                title,
                group,
                own,
                relative,
                ("time", Scale::Log),
                &format!("{own} / expected − 1"),
                about,
            );
            let about = "The running exponent.";
            both.extend(curves(
                title,
                group,
                "running_exponent",
                Some,
                ("time", Scale::Linear),
                "exponent",
                about,
            ));
            both
        }
        Kind::Thermal => {
            let sweep = |name| {
                curves(
                    title,
                    group,
                    name,
                    Some,
                    ("coupling", Scale::Linear),
                    name,
                    "A thermal sweep.",
                )
            };
            names.into_iter().flat_map(sweep).collect()
        }
        Kind::StrideMap => {
            let tests: Vec<_> = group.iter().map(|entry| (entry.source, entry.test)).collect();
            let caption = "The stride map: where the s-th differences of numbers 2^k apart are not uniform. A sound generator's is blank but for a stray cell.";
            vec![Figure {
                title: title.to_owned(),
                caption: caption.to_owned(),
                drawing: stride_map::draw(title, &tests),
            }]
        }
        Kind::Scan => scan(title, group),
        Kind::ChiSquare => {
            match group.iter().find_map(|entry| chi2_band(&chi2_at(entry.test)?.1)) {
                Some(band) => {
                    let rows =
                        rows(group, |name, measure| (name == "chi2").then_some(measure.value));
                    dotted(
                        title,
                        CHI2_BAND,
                        Dots { x: ("chi-square", Scale::Signed(1.0)), band, rows },
                    )
                }
                None => measures(title, group),
            }
        }
        Kind::Measures => measures(title, group),
    }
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
        Series { name: title.clone(), style, points, labelled: Vec::new() }
    });
    let lines = Lines {
        x: ("numbers read", Scale::Log),
        y: ("−log10 p".to_owned(), Scale::Signed(1.0)),
        band: Vec::new(),
        series: series.filter(|series| !series.points.is_empty()).collect(),
        levels: vec![(-LOG10_FAIL, "FAIL"), (-LOG10_SUSPECT, "suspect")],
    };
    drawn("Evidence", "The least corrected p of any test, against the numbers read.", lines)
}
