//! What else the paper tried on the lattice of 16^4 sites, and whether the energy is then right.

use rngprobe_base::text::numbers::count;
use rngprobe_battery::simulations::ising_sweep::{IsingSweepParams, Order, Update};
use rngprobe_battery::{Controls, TestSpec};

use super::shifts::{measured_shift, shift, sweeps};
use crate::results::Section;
use crate::studies::experiments::{Experiments, Subject};
use crate::studies::papers::rows::{cell, claim, gap, line, section};

pub(super) const SITES: u64 = 1 << 16;

pub(super) fn remedies(experiments: &Experiments) -> Section {
    let samples = sweeps(experiments, 10_000.0);
    let usual = IsingSweepParams {
        dim: 4,
        update: Some(Update::HeatBath),
        omit: Some(0),
        controls: Some(Controls::No),
        samples: Some(samples),
        ..Default::default()
    };
    // These take a site at a time, which is far slower.
    let by_site = IsingSweepParams { samples: Some(samples / 4), ..usual };
    let energy = |source: &str, test: IsingSweepParams| {
        let run = experiments.run(&Subject::of(source), &[TestSpec::of(test)]);
        run.detail::<IsingSweepParams>()?.energy.measure
    };
    let omitting = |omit: &str, sweeps: u64| format!("ranf:omit={omit},after={}", sweeps * SITES);
    let ranf = || "ranf".to_owned();
    // The last is whether the paper's result shifts, if it says.
    let mut trials = Vec::new();
    for omit in ["2", "3", "4", "1..100"] {
        trials.push((
            format!("omit {omit} after each sweep"),
            omitting(omit, 1),
            usual,
            Some(false),
        ));
    }
    for (sweeps, shifts) in [(4, Some(false)), (6, None), (8, Some(true)), (16, Some(true))] {
        trials.push((
            format!("omit 1 after {sweeps} sweeps"),
            omitting("1", sweeps),
            usual,
            shifts,
        ));
    }
    for (name, test, shifts) in [
        (
            "a permuted order of the sites",
            IsingSweepParams { order: Some(Order::Permuted), ..by_site },
            Some(true),
        ),
        (
            "a new order in each sweep",
            IsingSweepParams { order: Some(Order::Shuffled), ..by_site },
            None,
        ),
        (
            "spins set, and not flipped",
            IsingSweepParams { update: Some(Update::Set), ..by_site },
            None,
        ),
    ] {
        trials.push((name.to_owned(), ranf(), test, shifts));
    }

    let note = format!(
        "The energy at 16^4 and K = 0.1497, less that with one number omitted after each sweep. There \
         are {} sweeps, and a quarter as many in another order or with spins set. The first table \
         has what the paper leaves open.",
        count(samples)
    );
    let mut remedies = section("Sections 2 and 4: the remedies", note, Vec::new());
    remedies.grid.push(line("trial", ["shift".to_owned()]));
    let right = energy("ranf", IsingSweepParams { omit: Some(1), ..usual });
    for (name, source, test, shifts) in trials {
        let measured = energy(&source, test).zip(right).and_then(|(own, right)| gap(own, right));
        let Some(shifts) = shifts else {
            remedies.grid.push(line(name, [cell(measured)]));
            continue;
        };
        let (published, measured) = (Some(shift(shifts, "")), measured.map(measured_shift));
        remedies.rows.push(claim(
            &Subject::of("ranf"),
            &name,
            published,
            measured,
            experiments.full,
        ));
    }
    remedies
}
