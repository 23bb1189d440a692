use rngprobe_base::text::numbers::{count, probability};
use rngprobe_battery::simulations::ising_wolff::{IsingWolffDetail, IsingWolffParams};
use rngprobe_battery::{Curve, Measure, TestDefinition, TestSpec};

use super::charts::chart;
use super::paper::Paper;
use super::rows::{Number, Published, claim, pass_or_fail, section, thrice_judged, words};
use crate::results::{Chart, Row, Section};
use crate::studies::experiments::{Experiments, Subject};
use crate::studies::scan::Scan;

pub(super) const PAPER: Paper = Paper {
    name: "vattulainen-1994",
    citation: "Vattulainen, Ala-Nissila and Kankaala 1994, Physical tests for random numbers in simulations",
    sections: |experiments| {
        let mut sections = vec![
            table_1(experiments),
            decimation_series(experiments),
            table_2(experiments),
            onsets(experiments),
        ];
        if experiments.is_whole() {
            sections.extend([long_blocks(experiments), seeded_from_ggl(experiments)]);
        }
        sections
    },
};

/// Takes one quantity from what the simulation found.
type Pick = fn(IsingWolffDetail) -> Option<Measure>;

/// The columns of Table 1.
const QUANTITIES: [(&str, Pick); 6] = [
    ("energy", |found| Some(found.energy)),
    ("susceptibility", |found| Some(found.susceptibility)),
    ("cluster_fraction", |found| Some(found.cluster_fraction)),
    ("tau_energy", |found| found.tau_energy),
    ("tau_susceptibility", |found| found.tau_susceptibility),
    ("tau_cluster", |found| found.tau_cluster),
];

#[rustfmt::skip]
const TABLE_1: [(&str, [Published; 6]); 13] = [
    ("r31",          [(1.46774, 7e-5), (0.564, 2e-3), (0.5664, 3e-4), (1.233, 4e-3), (1.058, 3e-3), (0.507, 2e-3)]),
    ("r250",         [(1.45509, 7e-5), (0.548, 2e-3), (0.5474, 2e-4), (1.333, 4e-3), (1.143, 4e-3), (0.589, 4e-3)]),
    ("r250:every=3", [(1.45302, 7e-5), (0.545, 2e-3), (0.5452, 2e-4), (1.446, 6e-3), (1.226, 5e-3), (0.628, 5e-3)]),
    ("r521",         [(1.45379, 7e-5), (0.546, 2e-3), (0.5461, 2e-4), (1.384, 5e-3), (1.182, 5e-3), (0.604, 4e-3)]),
    ("r1279",        [(1.45312, 7e-5), (0.545, 2e-3), (0.5454, 2e-4), (1.426, 5e-3), (1.215, 4e-3), (0.622, 3e-3)]),
    ("r2281",        [(1.45311, 7e-5), (0.545, 2e-3), (0.5456, 2e-4), (1.439, 5e-3), (1.226, 5e-3), (0.627, 5e-3)]),
    ("r4423",        [(1.45303, 7e-5), (0.545, 2e-3), (0.5454, 2e-4), (1.441, 5e-3), (1.226, 5e-3), (0.624, 4e-3)]),
    ("r9689",        [(1.45313, 7e-5), (0.546, 2e-3), (0.5455, 2e-4), (1.444, 5e-3), (1.229, 5e-3), (0.625, 4e-3)]),
    ("r19937",       [(1.45294, 7e-5), (0.545, 2e-3), (0.5452, 2e-4), (1.434, 5e-3), (1.220, 5e-3), (0.624, 4e-3)]),
    ("r44497",       [(1.45292, 7e-5), (0.545, 2e-3), (0.5452, 2e-4), (1.434, 5e-3), (1.219, 5e-3), (0.622, 2e-3)]),
    ("ran3",         [(1.45254, 7e-5), (0.545, 2e-3), (0.5446, 2e-4), (1.447, 5e-3), (1.231, 5e-3), (0.630, 3e-3)]),
    ("ggl",          [(1.45309, 7e-5), (0.545, 2e-3), (0.5454, 2e-4), (1.436, 5e-3), (1.221, 5e-3), (0.622, 4e-3)]),
    ("ranmar",       GOOD),
];

/// The paper's row for RANMAR, which stands for a perfect generator where nothing exact is known.
const GOOD: [Published; 6] =
    [(1.45303, 7e-5), (0.545, 2e-3), (0.5452, 2e-4), (1.443, 5e-3), (1.227, 5e-3), (0.624, 4e-3)];

fn wolff(clusters: u64) -> TestSpec {
    TestSpec::of(IsingWolffParams { size: 16, samples: Some(clusters) })
}

fn table_1(experiments: &Experiments) -> Section {
    let clusters = experiments.size(2e6, 1e7);
    let mut rows = Vec::new();
    for (subject, published) in experiments.subjects(TABLE_1) {
        let run = experiments.run(&subject, &[wolff(clusters)]);
        for (index, (quantity, pick)) in QUANTITIES.into_iter().enumerate() {
            let measured = run.detail::<IsingWolffParams>().and_then(pick);
            let exact = measured.and_then(|measured| measured.expected);
            let stand_in = exact.is_none().then_some(GOOD[index]);
            let number = Number {
                published: published.map(|row| row[index]).or(stand_in),
                theory: exact,
                perfect: exact.or(Some(GOOD[index].0)),
                at_full_size: experiments.full,
            };
            rows.push(number.row(&subject, quantity, measured));
        }
    }
    let extras = if experiments.extras().is_empty() {
        ""
    } else {
        " Added sources stand beside the paper's RANMAR."
    };
    section(
        "Table 1: the Wolff simulation at L = 16",
        format!("{} clusters; the paper has 10,000,000.{extras}", count(clusters)),
        rows,
    )
}

fn every(name: &str, k: u64) -> String {
    if k == 1 { name.to_owned() } else { format!("{name}:every={k}") }
}

fn decimation_series(experiments: &Experiments) -> Section {
    let clusters = experiments.size(5e5, 1e7);
    let series = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 24, 32, 48, 64, 128, 256_u64];
    let row = |(subject, fails): (Subject, Option<bool>)| {
        let run = experiments.run(&subject, &[wolff(clusters)]);
        let p = run.test(0).and_then(|test| test.log10_p).map(probability).unwrap_or_default();
        let measured = run.objects(0).map(|fails| pass_or_fail(fails, &format!("(p = {p})")));
        claim(
            &subject,
            IsingWolffParams::NAME,
            fails.map(|fails| pass_or_fail(fails, "")),
            measured,
            experiments.full,
        )
    };
    let rows = experiments
        .subjects(series.map(|k| (every("r250", k), k.is_power_of_two())))
        .into_iter()
        .map(row);
    let note = format!(
        "{} clusters. FAIL is a corrected p below 1e-3 against the exact values.",
        count(clusters)
    );
    section("The decimations of R250", note, rows.collect())
}

fn table_2(experiments: &Experiments) -> Section {
    let published: [(&str, &[u64], bool); 11] = [
        ("r31", &[1], true),
        ("r250", &[1, 2, 64], true),
        ("r521", &[1, 2, 64], true),
        ("ran3", &[1], true),
        ("r250", &[3], false),
        ("r521", &[3], false),
        ("r1279", &[1, 2, 3, 64], false),
        ("r4423", &[1], false),
        ("ran3", &[2, 3], false),
        ("ggl", &[1], false),
        ("ranmar", &[1], false),
    ];
    let each = published
        .into_iter()
        .flat_map(|(name, ks, fails)| ks.iter().map(move |&k| (every(name, k), (k, fails))));
    let row = |(subject, published): (Subject, Option<(u64, bool)>)| {
        let walks = if published.is_some_and(|(k, _)| k == 64) {
            experiments.size(2e5, 1e6)
        } else {
            1_000_000
        };
        let runs = experiments.thrice(&subject, &[Scan::RandomWalk.at(1000, Some(walks))]);
        let published = published.map(|(_, fails)| pass_or_fail(fails, ""));
        claim(
            &subject,
            "chi2, three runs",
            published,
            thrice_judged(runs, Scan::RandomWalk, 0),
            walks == 1_000_000,
        )
    };
    let fewer = if experiments.full { "" } else { " (200,000 at every=64)" };
    let note =
        format!("1,000,000 walks{fewer}, as in the paper. FAIL is two of three above 7.815.");
    section(
        "Table 2: the random walk of 1000 steps",
        note,
        experiments.subjects(each).into_iter().map(row).collect(),
    )
}

/// A published onset: the test, its samples, the longer lag, the length found and its error, and
/// the first length and the step of the scan here.
type Onset = (Scan, f64, u64, Published, (u64, u64));

const ONSETS: [Onset; 10] = [
    (Scan::RandomWalk, 1e6, 31, (32.0, 1.0), (28, 1)),
    (Scan::RandomWalk, 1e6, 250, (280.0, 5.0), (230, 10)),
    (Scan::RandomWalk, 1e6, 521, (590.0, 5.0), (490, 20)),
    (Scan::RandomWalk, 1e6, 1279, (1515.0, 5.0), (1250, 60)),
    (Scan::NBlock, 1e6, 31, (32.0, 1.0), (28, 1)),
    (Scan::NBlock, 1e6, 250, (267.0, 5.0), (230, 10)),
    (Scan::NBlock, 1e6, 521, (555.0, 5.0), (490, 20)),
    (Scan::NBlock, 1e8, 31, (32.0, 1.0), (28, 1)),
    (Scan::NBlock, 1e8, 250, (251.0, 1.0), (247, 1)),
    (Scan::NBlock, 1e8, 521, (525.0, 1.0), (517, 2)),
];

/// The first of `lengths` from which every one fails, or Some(None) if the longest passes.
fn onset(
    experiments: &Experiments,
    subject: &Subject,
    test: Scan,
    samples: u64,
    lengths: &[u64],
) -> Option<Option<u64>> {
    let tests: Vec<TestSpec> = lengths.iter().map(|&n| test.at(n, Some(samples))).collect();
    let runs = experiments.thrice(subject, &tests);
    let fails: Vec<bool> = (0..lengths.len())
        .map(|index| Some(thrice_judged(runs, test, index)?.0))
        .collect::<Option<_>>()?;
    Some(lengths.get(fails.iter().rposition(|fails| !fails).map_or(0, |last| last + 1)).copied())
}

fn lengths((first, step): (u64, u64)) -> Vec<u64> {
    (0..12).map(|index| first + index * step).collect()
}

/// The three runs of a scan, if it is one that the paper draws.
fn scan_chart(experiments: &Experiments, (scan, samples, lag, _, steps): Onset) -> Option<Chart> {
    let figure = match (scan, lag) {
        (Scan::RandomWalk, 31 | 250) => 1,
        (Scan::NBlock, 250) if experiments.size(1e6, samples) == samples as u64 => 2,
        _ => return None,
    };
    let tests: Vec<TestSpec> =
        lengths(steps).iter().map(|&n| scan.at(n, Some(samples as u64))).collect();
    let runs = experiments.thrice(&Subject::of(&format!("r{lag}")), &tests);
    let curves = (1..).zip(runs).map(|(number, run)| {
        let tests = run.0.iter().flat_map(|run| &run.tests);
        let points = tests.filter_map(|test| {
            Some((scan.length(test)? as usize, Measure::plain(scan.chi2(test)?.value)))
        });
        (format!("run {number}"), Some(points.collect::<Curve>()))
    });
    let title = format!("Figure {figure}: {} of r{lag}, {samples:e} samples", scan.name());
    let caption =
        format!("A generator fails where two of the three runs are above {}.", scan.chi2_limit());
    Some(Chart {
        level: Some(scan.chi2_limit()),
        ..chart(&title, &caption, ["n", "chi-square"], curves)
    })
}

fn onsets(experiments: &Experiments) -> Section {
    let published = |(test, samples, lag, published, steps @ (_, step)): Onset| {
        let (subject, size) = (Subject::of(&format!("r{lag}")), experiments.size(1e6, samples));
        let lengths = lengths(steps);
        // The root of chi-square rises about linearly from the lag, and the median of three crosses
        // the limit give or take a third of the way.
        let measured = (size == samples as u64)
            .then(|| onset(experiments, &subject, test, size, &lengths))
            .flatten()
            .flatten();
        let measured = measured
            .map(|n| Measure::estimate(n as f64, (n.abs_diff(lag) as f64 / 3.0).max(step as f64)));
        let number =
            Number { published: Some(published), theory: None, perfect: None, at_full_size: true };
        number.row(&subject, &format!("{}, {samples:e} samples", test.name()), measured)
    };
    let mut rows: Vec<Row> = ONSETS.into_iter().map(published).collect();
    for (subject, test) in experiments
        .extras()
        .iter()
        .flat_map(|subject| [Scan::RandomWalk, Scan::NBlock].map(|test| (subject, test)))
    {
        let found =
            onset(experiments, subject, test, 1_000_000, &[16, 32, 64, 128, 256, 512, 1024, 2048]);
        let measured = found.map(|n| {
            (n.is_some(), words(n.map_or("none at 2048".to_owned(), |n| format!("by {n}"))))
        });
        rows.push(claim(subject, &format!("{}, 1e6 samples", test.name()), None, measured, true));
    }
    let title = "Figures 1 and 2: the length from which a generator fails";
    let note = "By two of three runs. The rows of 1e8 samples need --full.".to_owned();
    let charts = ONSETS.into_iter().filter_map(|onset| scan_chart(experiments, onset)).collect();
    Section { charts, ..section(title, note, rows) }
}

fn long_blocks(experiments: &Experiments) -> Section {
    const LENGTHS: [u64; 3] = [100, 1000, 10_000];
    let blocks = experiments.size(1e5, 1e6);
    let tests = LENGTHS.map(|n| Scan::NBlock.at(n, Some(blocks)));
    let mut rows = Vec::new();
    for (subject, published) in
        experiments.subjects(["ggl", "ranmar", "ran3"].map(|name| (name, ())))
    {
        let runs = experiments.thrice(&subject, &tests);
        for (index, n) in LENGTHS.into_iter().enumerate() {
            let published = published.map(|()| pass_or_fail(false, ""));
            let measured = thrice_judged(runs, Scan::NBlock, index);
            rows.push(claim(&subject, &format!("n = {n}"), published, measured, experiments.full));
        }
    }
    let note = format!(
        "{} blocks; the paper has 1,000,000. FAIL is two of three above 3.841.",
        count(blocks)
    );
    section("The n-block test up to n = 10,000", note, rows)
}

/// The paper seeds its shift registers so, and finds that other ways change nothing.
fn seeded_from_ggl(experiments: &Experiments) -> Section {
    let clusters = experiments.size(2e6, 1e7);
    let mut rows = Vec::new();
    for (long, short) in [(31, 3), (250, 103), (521, 168), (1279, 418)] {
        let subject = Subject::of(&format!("gfsr:lags={long}+{short},start=ggl"));
        let found = experiments.run(&subject, &[wolff(clusters)]);
        let published = TABLE_1.iter().find(|(name, _)| *name == format!("r{long}"));
        for index in [0, 3] {
            let (quantity, pick) = QUANTITIES[index];
            let number = Number {
                published: published.map(|(_, row)| row[index]),
                theory: None,
                perfect: Some(GOOD[index].0),
                at_full_size: experiments.full,
            };
            rows.push(number.row(
                &subject,
                quantity,
                found.detail::<IsingWolffParams>().and_then(pick),
            ));
        }
    }
    section(
        "Table 1, with the shift registers seeded from GGL",
        format!("{} clusters.", count(clusters)),
        rows,
    )
}
