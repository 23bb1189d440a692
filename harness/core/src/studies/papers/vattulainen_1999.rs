use rngprobe_base::text::numbers::{count, plain};
use rngprobe_battery::simulations::height::HeightParams;
use rngprobe_battery::simulations::intersection::IntersectionParams;
use rngprobe_battery::simulations::sites_visited::SitesVisitedParams;
use rngprobe_battery::{Curve, Measure, TestDefinition, TestSpec, WalkCurve};

use super::charts::chart;
use super::paper::Paper;
use super::rows::{Number, Published, cell, claim, differ, line, pass_or_fail, section};
use crate::results::{Chart, Section};
use crate::studies::experiments::{ExperimentResult, Experiments, Subject};

pub(super) const PAPER: Paper = Paper {
    name: "vattulainen-1999",
    citation: "Vattulainen 1999, Framework for testing random numbers in parallel calculations",
    sections: |experiments| {
        let mut sections = vec![
            table_1(experiments),
            figure_1(experiments, SITES, "Figure 1(a)"),
            figure_1(experiments, HEIGHT, "Figure 1(b)"),
        ];
        if experiments.is_whole() {
            sections.extend([onset_of_ranmar(experiments), three_walkers(experiments)]);
        }
        sections
    },
};

/// Each test, with the name of its exponent and the paper's samples.
const TESTS: [(&str, &str, f64); 3] = [
    (SitesVisitedParams::NAME, "gamma", 1e8),
    (HeightParams::NAME, "phi", 1e7),
    (IntersectionParams::NAME, "alpha", 1e8),
];
const SITES: usize = 0;
const HEIGHT: usize = 1;
const INTERSECTION: usize = 2;

/// The exponent and xi for the first one or all of the tests. The reference generator has no xi.
type Row = &'static [(Published, Option<f64>)];

#[rustfmt::skip]
const TABLE_1: [(&str, Row); 10] = [
    ("ranlux4",  &[((0.5000, 1e-4), None),         ((0.5001, 1e-4), None),        ((0.6257, 5e-4), None)]),
    ("ranlux3",  &[((0.4999, 1e-4), Some(0.5))]),
    ("ranlux2",  &[((0.5000, 1e-4), Some(0.2))]),
    ("ranlux1",  &[((0.4999, 1e-4), Some(1.1))]),
    ("ranlux0",  &[((0.4991, 1e-4), Some(894.7)),  ((0.4999, 1e-4), Some(0.7)),   ((0.6240, 4e-4), Some(0.2))]),
    ("ranmar",   &[((0.5001, 1e-4), Some(11.0)),   ((0.5000, 1e-4), Some(2.1)),   ((0.6250, 4e-4), Some(0.9))]),
    ("mzran",    &[((0.5000, 1e-4), Some(0.1)),    ((0.5000, 1e-4), Some(0.2)),   ((0.6244, 6e-4), Some(0.8))]),
    ("ziff9689", &[((0.5000, 1e-4), Some(0.1)),    ((0.5000, 1e-4), Some(0.3)),   ((0.6237, 7e-4), Some(0.4))]),
    ("r250",     &[((0.4984, 1e-4), Some(23.8)),   ((0.4989, 2e-4), Some(5.5)),   ((0.6265, 5e-4), Some(19.7))]),
    ("r89",      &[((0.4981, 1e-4), Some(3940.6)), ((0.4984, 2e-4), Some(277.9)), ((0.6205, 5e-4), Some(279.0))]),
];

fn samples(experiments: &Experiments) -> [u64; 3] {
    // The usual sizes take the same numbers in each test.
    [0, 1, 2].map(|test| experiments.size([1e6, 1e6, 5e5][test], TESTS[test].2))
}

fn run<'a>(
    experiments: &'a Experiments,
    subject: &Subject,
    published: Option<Row>,
) -> ExperimentResult<'a> {
    let [sites, height, intersection] = samples(experiments).map(Some);
    let tests = [
        TestSpec::of(SitesVisitedParams { samples: sites, ..Default::default() }),
        TestSpec::of(HeightParams { samples: height, ..Default::default() }),
        TestSpec::of(IntersectionParams { samples: intersection, ..Default::default() }),
    ];
    experiments.run(subject, &tests[..published.map_or(3, <[_]>::len)])
}

/// What was found by the test at this place in [`TESTS`].
fn curve(run: ExperimentResult, test: usize) -> Option<WalkCurve> {
    match test {
        SITES => Some(run.detail::<SitesVisitedParams>()?.sites),
        HEIGHT => Some(run.detail::<HeightParams>()?.height),
        _ => Some(run.detail::<IntersectionParams>()?.survival),
    }
}

fn table_1(experiments: &Experiments) -> Section {
    let mut rows = Vec::new();
    for (subject, published) in experiments.subjects(TABLE_1) {
        let run = run(experiments, &subject, published);
        for (index, (test, exponent, _)) in
            TESTS.into_iter().enumerate().take(published.map_or(3, <[_]>::len))
        {
            let found = curve(run, index);
            let measured = found.as_ref().and_then(|found| found.exponent);
            let published = published.map(|row| row[index]);
            let perfect = measured.and_then(|measured| measured.expected);
            let number = Number {
                published: published.map(|(exponent, _)| exponent),
                theory: perfect,
                perfect,
                at_full_size: experiments.full,
            };
            rows.push(number.row(&subject, &format!("{test} {exponent}"), measured));

            let judged = |xi: f64| {
                pass_or_fail(
                    xi > 1.0,
                    &format!("({})", if xi < 1000.0 { format!("{xi:.1}") } else { plain(xi) }),
                )
            };
            let xi = found
                .and_then(|found| found.xi)
                .filter(|_| run.is_complete())
                .map(|xi| judged(xi.value));
            rows.push(claim(
                &subject,
                &format!("{test} xi"),
                published.and_then(|(_, xi)| xi).map(judged),
                xi,
                experiments.full,
            ));
        }
    }
    let [sites, height, intersection] = samples(experiments).map(count);
    let note = format!(
        "{sites}, {height} and {intersection} samples; the paper has 1e8, 1e7 and 1e8.\n\
         Exponents are slopes over the later half of each curve. FAIL is xi above 1; a defect's xi grows with the samples."
    );
    section("Table I: exponents and xi", note, rows)
}

fn figure_1(experiments: &Experiments, test: usize, title: &str) -> Section {
    let mut shown = experiments.subjects(TABLE_1);
    shown.retain(|(subject, published)| {
        published.is_none() || ["ranlux4", "ranlux0", "r250", "r89"].contains(&&*subject.label)
    });
    let at = |(subject, published): &(Subject, Option<Row>), t: u16| {
        curve(run(experiments, subject, *published), test)?.running_exponent.point(t.into())
    };
    let mut figure = section(
        &format!("{title}: the running exponent of {}", TESTS[test].0),
        "Between t and t + 200.".to_owned(),
        Vec::new(),
    );
    figure.grid.push(line(
        "t",
        ["exact".to_owned()]
            .into_iter()
            .chain(shown.iter().map(|(subject, _)| subject.label.clone())),
    ));
    figure.grid.extend([20, 60, 100, 200, 300, 400, 600, 800, 1000, 1400, 1800].map(|t| {
        let exact = at(&shown[0], t)
            .and_then(|point| point.expected)
            .map_or("-".to_owned(), |exact| format!("{exact:.4}"));
        line(t, [exact].into_iter().chain(shown.iter().map(|column| cell(at(column, t)))))
    }));
    let curves = shown.iter().map(|(subject, published)| {
        let found = curve(run(experiments, subject, *published), test);
        (subject.label.clone(), found.map(|found| found.running_exponent))
    });
    let caption = "The black line is what perfect numbers give, and the dashed one is its limit.";
    let drawn = chart(&figure.title, caption, ["t", TESTS[test].1], curves);
    figure.charts.push(Chart { level: Some(0.5), ..drawn });
    figure
}

fn onset_of_ranmar(experiments: &Experiments) -> Section {
    /// That of the running exponent, which is a tenth of the walk.
    const WINDOW: f64 = 30.0;
    let (subject, samples) = (Subject::of("ranmar"), experiments.size(5e7, 2e8));
    let test = SitesVisitedParams { omega: 300, samples: Some(samples), ..Default::default() };
    let run = experiments.run(&subject, &[TestSpec::of(test)]);
    let mut departure = Curve::default();
    for (t, point) in curve(run, SITES).iter().flat_map(|found| found.curve.points()) {
        let value = point.value - point.expected.unwrap_or(point.value);
        departure.push(t, Measure { value, expected: Some(0.0), ..point });
    }
    let is_off =
        |point: Measure| differ(point, Measure::plain(point.expected.unwrap_or(point.value)));
    let curve_is_off =
        departure.points().find(|&(_, point)| is_off(point)).map(|(t, _)| Measure::plain(t));
    let slopes = curve(run, SITES).map(|found| found.running_exponent).unwrap_or_default();
    let slope_is_off = slopes.points().find(|&(_, point)| is_off(point));
    let onset = slope_is_off.map(|(t, _)| Measure::estimate(t + WINDOW / 2.0, WINDOW / 2.0));
    // "About 120" is taken as 120, give or take 10.
    let number =
        Number { published: Some((120.0, 10.0)), theory: None, perfect: None, at_full_size: true };
    let title = "The onset of ranmar in sites-visited";
    let note = format!(
        "{} walks of 300 steps. The onset is the first stretch of {WINDOW} steps whose exponent is 3.5 \
         standard errors off. The curve itself adds up all the earlier noise, and so is off only later.",
        count(samples)
    );
    let mut found = section(title, note, vec![number.row(&subject, "steps", onset)]);
    found.grid = vec![
        line("source", ["the curve is off from".to_owned()]),
        line("ranmar", [cell(curve_is_off)]),
    ];
    let axes = ["t", "sites visited, less their true number"];
    let caption = "The curve turns down where the correlations set in.";
    found.charts.push(chart(title, caption, axes, [(subject.label, Some(departure))]));
    found
}

/// The paper only says that this can be done, in its note 19.
fn three_walkers(experiments: &Experiments) -> Section {
    let samples = experiments.size(2e6, 2e7);
    let test = IntersectionParams { omega: 300, walkers: Some(3), samples: Some(samples) };
    let mut walkers = section(
        "intersection with three walkers",
        format!(
            "{} samples. The exponent is over the later half of the curve, and its limit is 35/24, or \
             1.458. The paper gives no results.",
            count(samples)
        ),
        Vec::new(),
    );
    walkers.grid.push(line("source", ["alpha", "verdict"].map(str::to_owned)));
    for (subject, _) in
        experiments.subjects(["ranlux4", "ranlux0", "r250", "r89"].map(|name| (name, ())))
    {
        let run = experiments.run(&subject, &[TestSpec::of(test)]);
        let exponent = curve(run, INTERSECTION).and_then(|found| found.exponent);
        let verdict = run.test(0).map_or("-", |test| test.verdict.word());
        walkers.grid.push(line(&subject.label, [cell(exponent), verdict.to_owned()]));
    }
    walkers
}
