//! The paper gives its results as plots and in words, so most rows here are its claims.

use rngprobe_base::text::numbers::count;
use rngprobe_base::theory::potency::potency;
use rngprobe_battery::rules::stride::StrideParams;
use rngprobe_battery::simulations::ising_sweep::{IsingSweepParams, Update};
use rngprobe_battery::simulations::z2_gauge::Z2GaugeParams;
use rngprobe_battery::{Controls, Curve, Measure, Swept, TestSpec};

use super::paper::Paper;
use super::rows::{Number, Stance, cell, claim, differ, figure, line, section, words};
use crate::results::Section;
use crate::results::measures;
use crate::studies::experiments::{ExperimentResult, Experiments, Subject};

pub(super) const PAPER: Paper = Paper {
    name: "filk-1985",
    citation: "Filk, Marcu and Fredenhagen 1985, Long range correlations in random number generators and their influence on Monte Carlo simulations",
    sections: |experiments| {
        vec![
            figure_2(experiments),
            figure_3(experiments),
            figure_4(experiments),
            potencies(experiments),
            padded(experiments),
            updates(experiments),
        ]
    },
};

/// The paper gives no sample sizes, beyond runs of 2^28 numbers; a full run is this much longer.
const FULL: f64 = 5.0;

fn sweeps(experiments: &Experiments, usual: f64) -> u64 {
    experiments.size(usual, FULL * usual)
}

/// A thermal sweep of the gauge theory through its transition.
fn gauge(experiments: &Experiments, size: u64, omit: Option<u64>) -> TestSpec {
    let usual = match size {
        ..=8 => 2000.0,
        9..=16 => 1000.0,
        _ => 120.0,
    };
    TestSpec::of(Z2GaugeParams {
        size,
        bh: 0.14,
        omit,
        to: Some(0.17),
        steps: Some(7),
        controls: Some(Controls::No),
        samples: Some(sweeps(experiments, usual)),
        ..Default::default()
    })
}

fn shift(shifts: bool, detail: &str) -> Stance {
    (shifts, words(format!("{}{detail}", if shifts { "shifts" } else { "no shift" })))
}

fn gap(plain: Measure, omitting: Measure) -> Option<Measure> {
    Some(Measure::estimate(
        plain.value - omitting.value,
        libm::hypot(plain.error?, omitting.error?),
    ))
}

/// One curve less another, where that is the most standard errors. A mean would miss a peak that moves.
fn clearest_gap(plain: &Curve, omitting: &Curve) -> Option<Measure> {
    let gaps = plain.x.iter().filter_map(|&x| gap(plain.point(x)?, omitting.point(x)?));
    let clarity = |gap: &Measure| gap.error.map_or(0.0, |error| gap.value.abs() / error);
    gaps.max_by(|a, b| clarity(a).total_cmp(&clarity(b)))
}

fn measured_shift(gap: Measure) -> Stance {
    shift(differ(gap, Measure::plain(0.0)), &format!(": {}", measures::value(&gap)))
}

/// Thermal sweeps with and without a number omitted after each sweep. Only L = 16 should care.
///
/// `test` is given the size and the numbers to omit, and `pick` takes the `quantity` from its run.
fn thermal(
    experiments: &Experiments,
    title: &str,
    quantity: &str,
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
    thermal
}

fn figure_2(experiments: &Experiments) -> Section {
    thermal(
        experiments,
        "Figure 2: the gauge theory's susceptibility at bg = 0.5",
        "susceptibility",
        &[4, 6, 8, 12, 16],
        |size, omit| gauge(experiments, size, omit),
        |run| Some(run.detail::<Z2GaugeParams>()?.susceptibility),
    )
}

fn figure_3(experiments: &Experiments) -> Section {
    thermal(
        experiments,
        "Figure 3: its thermal sweeps",
        "link",
        &[12, 16, 22],
        |size, omit| gauge(experiments, size, omit),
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
    thermal(
        experiments,
        "Figure 4: thermal sweeps of the four-dimensional Ising model",
        "energy",
        &[12, 16],
        test,
        energy,
    )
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

fn padded(experiments: &Experiments) -> Section {
    let sweeps = sweeps(experiments, 1e6);
    // The paper's second generator, ZPF, has a modulus of 2^31 and a multiplier that it does not give.
    let ranf = [16, 18, 20, 22]
        .map(|k| ("ranf", (k, 0, k >= 20)))
        .into_iter()
        .chain([20, 22].map(|k| ("ranf", (k, 1, false))));
    let published = ranf.chain([12, 14].map(|k| ("randu", (k, 0, k >= 14))));
    let row = |(subject, published): (Subject, Option<(u64, u64, bool)>)| {
        // A source that cannot jump has to make all of the padding.
        let (k, omit, sweeps) =
            published.map_or((16, 0, sweeps / 20), |(k, omit, _)| (k, omit, sweeps));
        let test = IsingSweepParams {
            size: 20,
            stride: Some(k),
            omit: Some(omit),
            samples: Some(sweeps),
            ..Default::default()
        };
        let run = experiments.run(&subject, &[TestSpec::of(test)]);
        let word = |wrong| if wrong { "wrong" } else { "right" };
        let measured = run.objects(0).map(|wrong| {
            (
                wrong,
                words(format!(
                    "{}: {}",
                    word(wrong),
                    cell(energy(run).and_then(|energy| energy.measure))
                )),
            )
        });
        let quantity = format!("energy, k = {k}{}", if omit == 0 { "" } else { ", omit 1" });
        claim(
            &subject,
            &quantity,
            published.map(|(.., wrong)| (wrong, words(word(wrong)))),
            measured,
            experiments.full,
        )
    };
    let note = format!(
        "{} sweeps at the critical point, where the energy is 1.44531. randu stands in for the paper's ZPF.",
        count(sweeps)
    );
    section(
        "Section 4: a 20 x 20 lattice, each sweep padded to 2^k numbers",
        note,
        experiments.subjects(published).into_iter().map(row).collect(),
    )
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
