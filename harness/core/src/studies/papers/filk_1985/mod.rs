//! The paper gives its results as plots and in words, so most rows here are its claims.

mod remedies;
mod shifts;
mod strengths;

use rngprobe_base::text::numbers::count;
use rngprobe_base::theory::potency::potency;
use rngprobe_battery::rules::stride::StrideParams;
use rngprobe_battery::simulations::ising_sweep::{IsingSweepParams, Update};
use rngprobe_battery::simulations::z2_gauge::Z2GaugeParams;
use rngprobe_battery::{Controls, Curve, Measure, Swept, TestSpec};

use self::remedies::{SITES, remedies};
use self::shifts::{clearest_gap, measured_shift, shift, sweeps};
use self::strengths::strengths;
use super::charts::chart;
use super::paper::Paper;
use super::rows::{Number, cell, claim, figure, gap, line, section, words};
use crate::results::{Section, Series};
use crate::studies::experiments::{ExperimentResult, Experiments, Subject};

pub(super) const PAPER: Paper = Paper {
    name: "filk-1985",
    citation: "Filk, Marcu and Fredenhagen 1985, Long range correlations in random number generators and their influence on Monte Carlo simulations",
    sections,
};

fn sections(experiments: &Experiments) -> Vec<Section> {
    let is_whole = experiments.is_whole();
    let sizes: &[u64] = if is_whole { &[10, 12, 14, 16, 18, 22] } else { &[12, 16, 22] };
    let mut sections = Vec::new();
    sections.extend(is_whole.then(|| figure_1(experiments)));
    sections.push(figure_2(experiments));
    sections.push(links(experiments, "Figure 3: its thermal sweeps", 0.5, sizes));
    sections
        .extend(is_whole.then(|| links(experiments, "The same at bg = 0.6", 0.6, &[12, 16, 18])));
    sections.extend([figure_4(experiments), potencies(experiments)]);
    sections.extend(is_whole.then(|| strengths(experiments)));
    sections.extend([padded(experiments), updates(experiments)]);
    sections.extend(is_whole.then(|| remedies(experiments)));
    sections
}

/// The paper takes its phase diagram from another, and prints no numbers of it.
fn figure_1(experiments: &Experiments) -> Section {
    const STEP: f64 = 0.005;
    let mut peaks = Curve::default();
    for bg in [0.38, 0.4, 0.42, 0.45, 0.5, 0.6, 0.8, 1.0] {
        let test = Z2GaugeParams {
            size: 8,
            bg,
            bh: 0.3,
            omit: Some(1),
            to: Some(0.13),
            steps: Some(35),
            controls: Some(Controls::No),
            samples: Some(sweeps(experiments, 300.0)),
            ..Default::default()
        };
        let run = experiments.run(&Subject::of("ranf"), &[TestSpec::of(test)]);
        let curve = run.detail::<Z2GaugeParams>().and_then(|found| found.susceptibility.curve);
        let points = curve.iter().filter(|_| run.is_complete()).flat_map(Curve::points);
        if let Some((bh, _)) = points.max_by(|a, b| a.1.value.total_cmp(&b.1.value)) {
            peaks.push(bg, Measure::estimate(bh, STEP));
        }
    }
    let title = "Figure 1: the phase diagram";
    let note = "The peak of the susceptibility at L = 8, as bh falls. Above the line charges are screened. \
                The line at bg = 0.44, which parts confined from free charges below it, is not drawn.";
    let mut figure = section(title, note.to_owned(), Vec::new());
    figure.grid.push(line("bg", ["bh at the peak".to_owned()]));
    figure.grid.extend(peaks.points().map(|(bg, peak)| line(bg, [cell(Some(peak))])));
    figure.charts.push(chart(title, note, ["bg", "bh"], [("L = 8".to_owned(), Some(peaks))]));
    figure
}

/// A thermal sweep of the gauge theory through its transition.
fn gauge(experiments: &Experiments, bg: f64, size: u64, omit: Option<u64>) -> TestSpec {
    let usual = match size {
        ..=8 => 2000.0,
        9..=18 => 1000.0,
        _ => 120.0,
    };
    TestSpec::of(Z2GaugeParams {
        size,
        bg,
        bh: 0.14,
        omit,
        to: Some(0.17),
        steps: Some(7),
        controls: Some(Controls::No),
        samples: Some(sweeps(experiments, usual)),
        ..Default::default()
    })
}

/// Thermal sweeps with and without a number omitted after each sweep. Only L = 16 should care.
///
/// `test` is given the size and the numbers to omit, and `pick` takes the `quantity` from its run.
fn thermal(
    experiments: &Experiments,
    title: &str,
    [coupling, quantity]: [&str; 2],
    sizes: &[u64],
    test: impl Fn(u64, Option<u64>) -> TestSpec,
    pick: fn(ExperimentResult) -> Option<Swept>,
) -> Section {
    let published =
        sizes.iter().map(|&size| (Subject::of("ranf"), size, Some(shift(size == 16, ""))));
    let mut thermal = section(
        title,
        format!(
            "The {quantity} at each coupling, and its clearest shift when a number is omitted after each sweep."
        ),
        Vec::new(),
    );
    let mut columns: Vec<(String, Curve)> = Vec::new();
    for (subject, size, published) in
        published.chain(experiments.extras().into_iter().map(|subject| (subject, 16, None)))
    {
        let runs = [None, Some(1)].map(|omit| experiments.run(&subject, &[test(size, omit)]));
        let [plain, omitting] =
            runs.map(|run| if run.is_complete() { pick(run)?.curve } else { None });
        let measured = plain
            .as_ref()
            .zip(omitting.as_ref())
            .and_then(|(a, b)| clearest_gap(a, b))
            .map(measured_shift);
        let name = if published.is_some() { format!("L = {size}") } else { subject.label.clone() };
        thermal.rows.push(claim(
            &subject,
            &format!("L = {size}"),
            published,
            measured,
            experiments.full,
        ));
        columns.extend(plain.map(|curve| (name.clone(), curve)));
        columns
            .extend(omitting.filter(|_| size == 16).map(|curve| (format!("{name}, omit"), curve)));
    }
    thermal.grid.push(line("coupling", columns.iter().map(|(name, _)| name.clone())));
    let couplings = columns.first().into_iter().flat_map(|(_, curve)| &curve.x);
    thermal.grid.extend(
        couplings.map(|&x| {
            line(format!("{x:.4}"), columns.iter().map(|(_, curve)| cell(curve.point(x))))
        }),
    );
    let caption = "Only L = 16 stands apart, and it joins the others when a number is omitted after each sweep.";
    let curves = columns.into_iter().map(|(name, curve)| (name, Some(curve)));
    thermal.charts.push(chart(title, caption, [coupling, quantity], curves));
    thermal
}

fn figure_2(experiments: &Experiments) -> Section {
    thermal(
        experiments,
        "Figure 2: the gauge theory's susceptibility at bg = 0.5",
        ["bh", "susceptibility"],
        &[4, 6, 8, 12, 16],
        |size, omit| gauge(experiments, 0.5, size, omit),
        |run| Some(run.detail::<Z2GaugeParams>()?.susceptibility),
    )
}

fn links(experiments: &Experiments, title: &str, bg: f64, sizes: &[u64]) -> Section {
    thermal(
        experiments,
        title,
        ["bh", "link"],
        sizes,
        |size, omit| gauge(experiments, bg, size, omit),
        |run| Some(run.detail::<Z2GaugeParams>()?.link),
    )
}

fn energy(run: ExperimentResult) -> Option<Swept> {
    Some(run.detail::<IsingSweepParams>()?.energy)
}

fn figure_4(experiments: &Experiments) -> Section {
    let test = |size, omit| {
        TestSpec::of(IsingSweepParams {
            dim: 4,
            size,
            coupling: Some(0.13),
            omit,
            to: Some(0.17),
            steps: Some(9),
            controls: Some(Controls::No),
            samples: Some(sweeps(experiments, 800.0)),
            ..Default::default()
        })
    };
    let mut figure = thermal(
        experiments,
        "Figure 4: thermal sweeps of the four-dimensional Ising model",
        ["K", "energy"],
        &[12, 16],
        test,
        energy,
    );
    if experiments.is_whole() {
        let seldom = Subject::of(&format!("ranf:omit=1,after={}", 4 * SITES));
        let curve =
            energy(experiments.run(&seldom, &[test(16, None)])).and_then(|found| found.curve);
        let name = "L = 16, omit after 4 sweeps".to_owned();
        figure.charts[0].series.extend(curve.map(|curve| Series { name, curve }));
    }
    figure
}

fn potencies(experiments: &Experiments) -> Section {
    let mut rows = Vec::new();
    for (subject, is_ranf) in experiments.subjects([("ranf", ())]) {
        let congruence = experiments.congruence(&subject);
        let run = experiments
            .run(&subject, &[TestSpec::of(StrideParams { stride: 22, samples: Some(256) })]);
        let found = run.detail::<StrideParams>().map(|detail| detail.potency).unwrap_or_default();
        for k in [8, 10, 14, 16, 22] {
            let (quantity, measured) = (
                format!("potency at 2^{k}"),
                found.point(k.into()).map(|s| Measure::plain(s.value)),
            );
            // The test goes no higher than the eighth difference.
            let Some(direct) = congruence.and_then(|(a, m)| potency(a, m, k)).filter(|&s| s <= 8)
            else {
                let found = run
                    .is_complete()
                    .then(|| measured.map_or((false, words("none")), |s| (true, figure(s))));
                rows.push(claim(&subject, &quantity, None, found, true));
                continue;
            };
            let published = is_ranf.map(|()| (48_u32.div_ceil(k + 2).into(), 0.0));
            rows.push(
                Number {
                    published,
                    theory: Some(direct.into()),
                    perfect: None,
                    at_full_size: true,
                }
                .row(&subject, &quantity, measured),
            );
        }
    }
    section(
        "Section 3: potencies",
        "Theory is from the multiplier and the modulus, and measured is from the numbers alone."
            .to_owned(),
        rows,
    )
}

/// One of the paper's trials on the small lattice.
#[derive(Clone, Copy)]
struct Padded {
    k: u64,
    omit: u64,
    update: Option<Update>,
    is_wrong: bool,
}

/// Each trial with its source. The paper's second generator, ZPF, has a modulus of 2^31 and a
/// multiplier that it does not give.
fn padded_trials(is_whole: bool) -> Vec<(String, Padded)> {
    let on = |source: &str, k, omit, is_wrong| {
        (source.to_owned(), Padded { k, omit, update: None, is_wrong })
    };
    let mut trials = [16, 18, 20, 22].map(|k| on("ranf", k, 0, k >= 20)).to_vec();
    trials.extend([20, 22].map(|k| on("ranf", k, 1, false)));
    if !is_whole {
        trials.extend([12, 14].map(|k| on("randu", k, 0, k >= 14)));
        return trials;
    }
    trials.extend([2, 3, 4].map(|omit| on("ranf", 22, omit, false)));
    trials.push(on("ranf:omit=1..100,after=2^22", 22, 0, false));
    for k in [16, 18, 20, 22] {
        trials.push((
            "ranf".to_owned(),
            Padded { k, omit: 0, update: Some(Update::Set), is_wrong: k >= 20 },
        ));
    }
    // One period is all that a seed gives, and what it shows depends on the seed.
    trials.extend([1, 3, 5, 12345].map(|seed| on(&format!("randu:seed={seed}"), 12, 0, false)));
    trials.push(on("randu", 14, 0, true));
    trials
}

fn padded(experiments: &Experiments) -> Section {
    let sweeps = sweeps(experiments, 1e6);
    let row = |(subject, published): (Subject, Option<Padded>)| {
        let Padded { k, omit, update, .. } =
            published.unwrap_or(Padded { k: 16, omit: 0, update: None, is_wrong: false });
        let test = IsingSweepParams {
            size: 20,
            update,
            stride: Some(k),
            omit: Some(omit),
            // A source that cannot jump has to make all of the padding.
            samples: Some(if published.is_some() { sweeps } else { sweeps / 20 }),
            ..Default::default()
        };
        let run = experiments.run(&subject, &[TestSpec::of(test)]);
        let word = |wrong| if wrong { "wrong" } else { "right" };
        let found = cell(energy(run).and_then(|energy| energy.measure));
        let measured =
            run.objects(0).map(|wrong| (wrong, words(format!("{}: {found}", word(wrong)))));
        let how = match (omit, update) {
            (1.., _) => format!(", omit {omit}"),
            (_, Some(_)) => ", spins set".to_owned(),
            _ => String::new(),
        };
        let published = published.map(|trial| (trial.is_wrong, words(word(trial.is_wrong))));
        claim(&subject, &format!("energy, k = {k}{how}"), published, measured, experiments.full)
    };
    let note = format!(
        "{} sweeps at the critical point, where the energy is 1.44531. randu stands in for the paper's \
         ZPF. The paper says neither how many numbers it omitted, nor whether it flipped or set its spins.",
        count(sweeps)
    );
    let trials = experiments.subjects(padded_trials(experiments.is_whole()));
    let title = "Section 4: a 20 x 20 lattice, each sweep padded to 2^k numbers";
    section(title, note, trials.into_iter().map(row).collect())
}

fn updates(experiments: &Experiments) -> Section {
    let sweeps = sweeps(experiments, 10_000.0);
    let mut rows = Vec::new();
    for (subject, is_ranf) in experiments.subjects([("ranf", ())]) {
        let [bath, metropolis] = [Update::HeatBath, Update::Metropolis].map(|update| {
            let energy = |omit| {
                let test = IsingSweepParams {
                    dim: 4,
                    update: Some(update),
                    omit: Some(omit),
                    controls: Some(Controls::No),
                    samples: Some(sweeps),
                    ..Default::default()
                };
                energy(experiments.run(&subject, &[TestSpec::of(test)]))?.measure
            };
            let [plain, omitting] = [0, 1].map(energy);
            gap(plain?, omitting?)
        });
        rows.push(claim(
            &subject,
            "heat bath",
            is_ranf.map(|()| shift(true, "")),
            bath.map(measured_shift),
            experiments.full,
        ));
        if is_ranf.is_none() {
            rows.push(claim(
                &subject,
                "Metropolis",
                None,
                metropolis.map(measured_shift),
                experiments.full,
            ));
            continue;
        }
        let ratio = metropolis.zip(bath).and_then(|(small, large)| {
            Some(Measure::estimate(small.value.abs() / large.value, small.error? / large.value))
        });
        // "Roughly ten times smaller" is taken as 0.1, give or take a third.
        let number = Number {
            published: Some((0.1, 0.03)),
            theory: None,
            perfect: None,
            at_full_size: experiments.full,
        };
        rows.push(number.row(&subject, "Metropolis's shift over that", ratio));
    }
    section(
        "Section 4: Metropolis against heat bath",
        format!("The shift of the energy at 16^4 and K = 0.1497, from {} sweeps.", count(sweeps)),
        rows,
    )
}
