//! Whether reals are uniform from 0 to 1, which needs no keys.

use crate::doubt::sample::fits;

/// Says whether the `values` could be uniform from 0 to 1. Too few of them show nothing.
pub(crate) fn are_uniform(values: &[f64]) -> bool {
    const CELLS: usize = 5;
    let values = &values[..values.len().min(2048)];
    let mut counts = [0; CELLS];
    for u in values {
        if !(0.0..=1.0).contains(u) {
            return false;
        }
        counts[((u * CELLS as f64) as usize).min(CELLS - 1)] += 1;
    }
    values.len() >= 10 * CELLS && fits(&counts, &[1.0; CELLS])
}
