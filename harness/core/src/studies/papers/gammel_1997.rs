use rngprobe_base::text::numbers::count;
use rngprobe_base::theory::hurst::SPREAD_LIMIT;
use rngprobe_battery::rules::stride::StrideParams;
use rngprobe_battery::simulations::rescaled_range::{RescaledRangeDetail, RescaledRangeParams};
use rngprobe_battery::{Curve, Measure, TestSpec};

use super::charts::{chart, within};
use super::paper::Paper;
use super::rows::{Number, cell, claim, figure, line, section, thrice_judged, two_of_three, words};
use crate::results::{Agreement, Chart, Figure, Row, Section};
use crate::studies::experiments::{ExperimentResult, Experiments, Subject};
use crate::studies::scan::Scan;

pub(super) const PAPER: Paper = Paper {
    name: "gammel-1997",
    citation: "Gammel 1997, Hurst's rescaled range statistical analysis for pseudorandom number generators used in physical simulations",
    sections: |experiments| {
        vec![fingerprints(experiments), table_1(experiments), table_2(experiments)]
    },
};

struct Published {
    /// Whether R2 departs from 0, and where.
    departs: (bool, &'static str),
    relative_time: f64,
    /// Three values of chi-square from the random walk, and three from the n-block test.
    chi2: [[f64; 3]; 2],
}

const fn published(
    departs: bool,
    place: &'static str,
    relative_time: f64,
    chi2: [[f64; 3]; 2],
) -> Published {
    Published { departs: (departs, place), relative_time, chi2 }
}

/// G1 to G10.
#[rustfmt::skip]
const GENERATORS: [(&str, Published); 10] = [
    ("ggl",          published(true, "from 1000",        1.0, [[1.386, 1.539, 2.499], [0.197, 0.067, 0.079]])),
    ("ran1",         published(true, "from 128",         1.1, [[2.131, 2.889, 5.127], [0.009, 0.026, 0.014]])),
    ("ran2",         published(true, "from 2^16",        2.2, [[1.764, 0.329, 1.093], [0.397, 0.488, 0.002]])),
    ("ran3",         published(true, "from 55",          0.7, [[36.567, 61.235, 44.2], [1.607, 2.161, 1.104]])),
    ("ran3:every=3", published(true, "weakly",           1.3, [[0.78, 2.225, 7.08],   [0.982, 0.801, 1.002]])),
    ("ranmar",       published(true, "from about 100",   0.9, [[1.289, 3.497, 1.958], [1.797, 0.152, 0.214]])),
    ("mzran13",      published(true, "from 2^14",        0.7, [[0.239, 4.663, 8.249], [0.16, 0.764, 0.024]])),
    ("cmrg",         published(true, "slightly, past 1e6", 2.8, [[1.699, 0.979, 3.858], [0.035, 1.592, 2.598]])),
    ("tt800",        published(true, "near 1e5",         0.9, [[2.378, 1.883, 1.402], [2.55, 0.452, 0.817]])),
    ("taus88",       published(true, "slightly, past 1e5", 0.7, [[2.634, 2.368, 2.275], [0.325, 0.014, 0.341]])),
];

/// The first lag at which R2 is five standard errors from a perfect generator's.
fn first_departure(run: ExperimentResult) -> Option<f64> {
    let curve = run.detail::<RescaledRangeParams>()?.r2;
    let departs = |lag: &&f64| {
        curve
            .point(**lag)
            .is_some_and(|r2| Some((r2.value - r2.expected.unwrap_or(0.0)).abs() / 5.0) > r2.error)
    };
    curve.x.iter().find(departs).copied()
}

fn fingerprints(experiments: &Experiments) -> Section {
    let windows = experiments.size(200.0, 24_000.0);
    let min_lag = experiments.is_whole().then_some(2);
    let test = RescaledRangeParams { min_lag, samples: Some(windows), ..Default::default() };
    let run = |subject: &Subject| experiments.run(subject, &[TestSpec::of(test)]);
    let detail = |subject: &Subject| run(subject).detail::<RescaledRangeParams>();
    let r2_at = |subject: &Subject, lag: f64| detail(subject)?.r2.point(lag);
    let subjects = experiments.subjects(GENERATORS);
    let mut rows = Vec::new();
    for (subject, published) in &subjects {
        let published =
            published.as_ref().map(|published| (published.departs.0, words(published.departs.1)));
        let place = first_departure(run(subject))
            .map_or("yes".to_owned(), |lag| format!("from {}", count(lag as u64)));
        let measured = run(subject)
            .objects(0)
            .map(|departs| (departs, words(if departs { &place } else { "no" })));
        rows.push(claim(subject, "R2 departs from 0", published, measured, experiments.full));
    }
    // A prefactor of 1.243 in place of 1.253, and a tenfold spread; both are read from the text.
    let (ggl, ran3) = (Subject::of("ggl"), Subject::of("ran3"));
    let prefactor = Number {
        published: Some((-0.008, 0.002)),
        theory: None,
        perfect: Some(0.0),
        at_full_size: experiments.full,
    };
    rows.push(prefactor.row(&ggl, "R2(2^16)", r2_at(&ggl, 65536.0)));
    let spread = Number {
        published: Some((2.0, 0.2)),
        theory: Some(SPREAD_LIMIT),
        perfect: Some(SPREAD_LIMIT),
        at_full_size: experiments.full,
    };
    let measured = detail(&ran3).and_then(|detail| detail.spread.point(512.0));
    rows.push(spread.row(&ran3, "relative spread at 512", measured));
    if experiments.is_whole() {
        for (subject, _) in &subjects {
            rows.extend(beside_true_values(subject, detail(subject), experiments.full));
        }
    }

    let note = format!(
        "R2 times 10,000, from {} numbers; the paper has 1e11 to 1e12.",
        count(windows * ((1 << 22) + 1))
    );
    let mut fingerprints = section("Figures 1 to 14: the fingerprints of G1 to G10", note, rows);
    fingerprints.grid.push(line("tau", subjects.iter().map(|(subject, _)| subject.label.clone())));
    fingerprints.grid.extend((2..=22).map(|power| {
        let scaled = |r2: Measure| Measure::estimate(1e4 * r2.value, 1e4 * r2.error.unwrap_or(0.0));
        line(
            count(1 << power),
            subjects
                .iter()
                .map(|(subject, _)| cell(r2_at(subject, f64::from(1 << power)).map(scaled))),
        )
    }));
    fingerprints.charts =
        charts(&subjects.iter().map(|(subject, _)| (subject, detail(subject))).collect::<Vec<_>>());
    fingerprints
}

/// The paper shows the lag 2 and the spreads without numbers, and sees nothing in them but for `ran3`.
fn beside_true_values(
    subject: &Subject,
    found: Option<RescaledRangeDetail>,
    at_full_size: bool,
) -> [Row; 2] {
    let at_two = found.as_ref().and_then(|found| found.rs.point(2.0));
    let spread = found.and_then(|found| found.spread.point(256.0));
    [("R/S at the lag 2", at_two), ("spread at 256", spread)].map(|(quantity, measured)| {
        let theory = measured.and_then(|measured| measured.expected);
        Number { published: None, theory, perfect: None, at_full_size }
            .row(subject, quantity, measured)
    })
}

/// `found` has G1 to G10 in their order, and then any other sources, which get a figure each.
fn charts(found: &[(&Subject, Option<RescaledRangeDetail>)]) -> Vec<Chart> {
    type Pick = (&'static str, fn(&RescaledRangeDetail) -> Curve);
    const RS: Pick = ("R/S", |found| found.rs.clone());
    const R1: Pick = ("R1", |found| within(&found.r1, 256.0.., ..));
    const LATE_R1: Pick = ("R1", |found| within(&found.r1, 65536.0.., ..));
    const R2: Pick = ("R2", |found| within(&found.r2, 4.0.., ..));
    const SPREAD: Pick = ("relative spread", |found| found.spread.clone());
    const FIGURES: [(u8, Pick, &[usize]); 15] = [
        (1, RS, &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]),
        (2, R1, &[1, 8]),
        (3, R2, &[1, 2]),
        (4, R2, &[4]),
        (4, SPREAD, &[4]),
        (5, R2, &[5]),
        (6, R2, &[6]),
        (7, R2, &[3]),
        (8, R2, &[8]),
        (9, R2, &[7]),
        (10, LATE_R1, &[3, 7, 8]),
        (11, R2, &[10]),
        (12, R2, &[9]),
        (13, SPREAD, &[1, 2, 3, 5]),
        (14, SPREAD, &[6, 7, 8, 9, 10]),
    ];
    let draw = |title: String, (y, pick): Pick, generators: &[usize]| {
        let curves = generators.iter().map(|number| &found[number - 1]);
        let curves =
            curves.map(|(subject, found)| (subject.label.clone(), found.as_ref().map(pick)));
        let caption = "The black line is what perfect numbers give. The bars are one standard error, and the paper's are three.";
        Chart {
            is_log_x: true,
            is_log_y: y == RS.0,
            ..chart(&title, caption, ["lag tau", y], curves)
        }
    };
    let mut charts = Vec::new();
    for (number, pick, generators) in FIGURES {
        charts.push(draw(format!("Figure {number}: {}", pick.0), pick, generators));
        if pick.0 == R2.0 {
            let short: Pick = (R2.0, |found| within(&found.r2, 4.0..=4096.0, ..));
            charts.push(draw(format!("Figure {number}: R2 at short lags"), short, generators));
        }
    }
    charts.extend(
        (GENERATORS.len() + 1..=found.len())
            .map(|added| draw(format!("R2 of {}", found[added - 1].0.label), R2, &[added])),
    );
    charts
}

fn table_1(experiments: &Experiments) -> Section {
    // This test passes over nearly all of its numbers, so the time is the generator's.
    let time = |subject: &Subject| {
        let run = experiments
            .run(subject, &[TestSpec::of(StrideParams { stride: 0, samples: Some(65536) })]);
        run.0.filter(|_| run.is_complete()).map(|run| run.seconds)
    };
    let unit = time(&Subject::of("ggl"));
    let row = |(subject, published): (Subject, Option<Published>)| {
        let (published, measured) = (
            published.map(|row| row.relative_time),
            time(&subject).zip(unit).map(|(time, unit)| time / unit),
        );
        let status = match measured.map(|measured| measured / published.unwrap_or(measured)) {
            Some(ratio) if ratio.max(ratio.recip()) <= 1.5 => Agreement::Agrees,
            Some(_) => Agreement::Differs,
            None => Agreement::TooFewSamples,
        };
        let [published, measured] = [published, measured].map(|time| {
            time.map(|time| Figure { text: format!("{time:.1}"), ..figure(Measure::plain(time)) })
        });
        Row {
            source: subject.label,
            quantity: "time over ggl's".to_owned(),
            published,
            theory: None,
            measured,
            status,
        }
    };
    let note = "Within half as much again agrees. The paper timed one call a number; these fill buffers, many with vectors.";
    section(
        "Table I: relative times",
        note.to_owned(),
        experiments.subjects(GENERATORS).into_iter().map(row).collect(),
    )
}

fn table_2(experiments: &Experiments) -> Section {
    let (walks, blocks) = (experiments.size(5e5, 1e6), experiments.size(7.5e5, 3e6));
    let tests = [Scan::RandomWalk.at(750, Some(walks)), Scan::NBlock.at(500, Some(blocks))];
    let mut rows = Vec::new();
    for (subject, published) in experiments.subjects(GENERATORS) {
        let runs = experiments.thrice(&subject, &tests);
        for (index, scan) in [Scan::RandomWalk, Scan::NBlock].into_iter().enumerate() {
            let published =
                published.as_ref().map(|row| two_of_three(row.chi2[index], scan.chi2_limit()));
            rows.push(claim(
                &subject,
                scan.name(),
                published,
                thrice_judged(runs, scan, index),
                experiments.full,
            ));
        }
    }
    let note = format!(
        "{} walks of 750 and {} blocks of 500; the paper has 1e6 and 3e6.",
        count(walks),
        count(blocks)
    );
    section("Table II: chi-square in three runs", note, rows)
}
