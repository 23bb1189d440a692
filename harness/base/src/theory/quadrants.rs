//! Where a walk on the square lattice ends: in one of four congruent quadrants, or at the origin.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::stats::binomial::Binomial;

/// The cell of a walk that ends where it began. The quadrants are the cells 0 to 3.
pub const ORIGIN: usize = 4;

/// The cell of an end point, from the signs of its coordinates. Each quadrant owns one half-axis.
#[inline]
pub fn cell(x: Ordering, y: Ordering) -> usize {
    match (x, y) {
        (Greater, Equal | Greater) => 0,
        (Less | Equal, Greater) => 1,
        (Less, Less | Equal) => 2,
        (Equal | Greater, Less) => 3,
        (Equal, Equal) => ORIGIN,
    }
}

/// The chance of each cell, when a step goes +x, -x, +y and -y with the positive `chances` given.
pub fn chances(steps: u64, chances: [f64; 4]) -> [f64; 5] {
    if chances == [0.25; 4] {
        // Along the diagonals the walk is two independent walks of one dimension.
        let home = signs(steps, 0.5)[1].powi(2);
        let away = (1.0 - home) / 4.0;
        return [away, away, away, away, home];
    }
    let [right, left, up, down] = chances;
    let sideways = Binomial { trials: steps, chance: right + left };
    let mut cells = [0.0; 5];
    for x_steps in 0..=steps {
        let weight = libm::exp(sideways.ln_mass(x_steps));
        if weight < 1e-20 {
            continue;
        }
        let xs = signs(x_steps, right / (right + left));
        let ys = signs(steps - x_steps, up / (up + down));
        for (x, x_chance) in [Less, Equal, Greater].into_iter().zip(xs) {
            for (y, y_chance) in [Less, Equal, Greater].into_iter().zip(ys) {
                cells[cell(x, y)] += weight * x_chance * y_chance;
            }
        }
    }
    cells
}

/// The chances that a walk on a line ends below, at and above its start.
fn signs(steps: u64, forward: f64) -> [f64; 3] {
    let [below, at, above] = Binomial { trials: steps, chance: forward }.split_at(steps / 2);
    if steps.is_multiple_of(2) { [below, at, above] } else { [below + at, 0.0, above] }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;

    #[test]
    fn chances_match_a_sum_over_all_walks() {
        for directions in
            [[0.25; 4], [1.0 / 6.0, 1.0 / 3.0, 1.0 / 6.0, 1.0 / 3.0], [0.1, 0.2, 0.3, 0.4]]
        {
            for steps in [1, 2, 7, 8] {
                let mut summed = [0.0; 5];
                for walk in 0..1_usize << (2 * steps) {
                    let moves = || (0..steps).map(|step| walk >> (2 * step) & 3);
                    let count = |direction| moves().filter(|&taken| taken == direction).count();
                    let weight: f64 = moves().map(|taken| directions[taken]).product();
                    summed[cell(count(0).cmp(&count(1)), count(2).cmp(&count(3)))] += weight;
                }
                for (computed, summed) in chances(steps, directions).into_iter().zip(summed) {
                    assert_close(computed, summed, 1e-12);
                }
            }
        }
    }
}
