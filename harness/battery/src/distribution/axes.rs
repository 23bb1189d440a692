//! The axes along which directions are counted. Along any axis, the cosine of a random direction has
//! the same law.

use std::f64::consts::FRAC_1_SQRT_2;

/// Of more coordinates, only so many at the two ends have axes of their own.
const MOST_COORDINATES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Axis {
    Coordinate(usize),
    /// The diagonal of two coordinates, the second with this sign.
    Pair(usize, usize, f64),
    /// The diagonal of all the coordinates, of which this one, if any, is negative.
    Diagonal(Option<usize>),
    /// The direction of the row before.
    Previous,
}

/// Returns the axes in so many `dimensions`. The last is [`Axis::Previous`].
pub(super) fn all(dimensions: usize) -> Vec<Axis> {
    let mut chosen: Vec<usize> = (0..dimensions).collect();
    if dimensions > MOST_COORDINATES {
        chosen.drain(MOST_COORDINATES / 2..dimensions - MOST_COORDINATES / 2);
    }
    let mut axes: Vec<Axis> = chosen.iter().map(|&index| Axis::Coordinate(index)).collect();
    for (place, &first) in chosen.iter().enumerate() {
        let partners = if dimensions <= 4 { 3 } else { 1 };
        for &second in chosen[place + 1..].iter().take(partners) {
            axes.extend([1.0, -1.0].map(|sign| Axis::Pair(first, second, sign)));
        }
    }
    if dimensions > 2 {
        axes.extend([None, Some(0), Some(1), Some(2)].map(Axis::Diagonal));
    }
    axes.push(Axis::Previous);
    axes
}

impl Axis {
    /// Returns the cosine of the unit vector `row`. `diagonal` is the sum of its coordinates, and the
    /// coordinate of a diagonal.
    #[inline(always)]
    pub(super) fn cosine(self, row: &[f64], previous: &[f64], [sum, share]: [f64; 2]) -> f64 {
        match self {
            Self::Coordinate(index) => row[index],
            Self::Pair(first, second, sign) => (row[first] + sign * row[second]) * FRAC_1_SQRT_2,
            Self::Diagonal(None) => sum * share,
            Self::Diagonal(Some(index)) => (sum - 2.0 * row[index]) * share,
            Self::Previous => row.iter().zip(previous).map(|(own, other)| own * other).sum(),
        }
    }

    /// Names its cosine, as "z" or "(x - y)/sqrt(2)".
    pub(super) fn in_words(self, dimensions: usize) -> String {
        let name = |index: usize| match ["x", "y", "z"].get(index) {
            Some(&letter) if dimensions <= 3 => letter.to_owned(),
            _ => format!("x{}", index + 1),
        };
        match self {
            Self::Coordinate(index) => name(index),
            Self::Pair(first, second, sign) => {
                format!(
                    "({} {} {})/sqrt(2)",
                    name(first),
                    if sign > 0.0 { '+' } else { '-' },
                    name(second)
                )
            }
            Self::Diagonal(negative) => {
                let term = |index| {
                    format!("{} {}", if negative == Some(index) { '-' } else { '+' }, name(index))
                };
                let rest = if dimensions > 3 { " + ..." } else { "" };
                let sum = format!("{} {} {}{rest}", term(0), term(1), term(2));
                format!("({})/sqrt({dimensions})", sum.trim_start_matches("+ "))
            }
            Self::Previous => "the cosine of the angle with the row before".to_owned(),
        }
    }
}
