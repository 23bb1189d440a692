//! How far a result moves when numbers are omitted, which is the paper's sign of an error.

use rngprobe_battery::{Curve, Measure};

use crate::results::measures;
use crate::studies::experiments::Experiments;
use crate::studies::papers::rows::{Stance, differ, gap, words};

/// The paper gives no sample sizes, beyond runs of 2^28 numbers; a full run is this much longer.
const FULL: f64 = 5.0;

pub(super) fn sweeps(experiments: &Experiments, usual: f64) -> u64 {
    experiments.size(usual, FULL * usual)
}

pub(super) fn shift(shifts: bool, detail: &str) -> Stance {
    (shifts, words(format!("{}{detail}", if shifts { "shifts" } else { "no shift" })))
}

/// One curve less another, where that is the most standard errors. A mean would miss a peak that moves.
pub(super) fn clearest_gap(plain: &Curve, omitting: &Curve) -> Option<Measure> {
    let gaps = plain.x.iter().filter_map(|&x| gap(plain.point(x)?, omitting.point(x)?));
    let clarity = |gap: &Measure| gap.error.map_or(0.0, |error| gap.value.abs() / error);
    gaps.max_by(|a, b| clarity(a).total_cmp(&clarity(b)))
}

pub(super) fn measured_shift(gap: Measure) -> Stance {
    shift(differ(gap, Measure::plain(0.0)), &format!(": {}", measures::value(&gap)))
}
