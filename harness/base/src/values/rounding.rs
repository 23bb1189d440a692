//! What a format makes of a real. Checkpoints hold these types.

use serde::{Deserialize, Serialize};

/// The steps to a unit at `u`, in a floating format that has `steps` of them just below 1.
pub(crate) fn steps_at(u: f64, steps: f64, radix: u8) -> f64 {
    /// Far below the least word.
    const LEAST: f64 = 1e-12;
    let (radix, mut scale) = (f64::from(radix), 1.0);
    while u.max(LEAST) * scale * radix < 1.0 {
        scale *= radix;
    }
    steps * scale
}

/// How the values of a coarser format were written out, to the nearest digit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Printing {
    /// The values have a fixed number of decimals.
    Fixed {
        /// The number of steps to a unit, as 1000 for three decimals.
        steps: u64,
    },
    /// The values have a fixed number of significant digits or bits.
    Floating {
        /// The number of steps to a unit just below 1.
        steps: u64,
        /// The base of the digits, which is 2 or 10.
        radix: u8,
    },
    /// The values have the fewest decimals that tell one float from another.
    Shortest {
        /// The number of significant bits in those floats.
        bits: u32,
    },
}

impl Printing {
    /// Returns the value that is read back once `u` has been written out in this way.
    pub fn apply(self, u: f64) -> f64 {
        let rounded = |steps: f64| (u * steps).round_ties_even() / steps;
        match self {
            Self::Fixed { steps } => rounded(steps as f64),
            Self::Floating { steps, radix } => rounded(steps_at(u, steps as f64, radix)),
            Self::Shortest { bits } => {
                let tolerance = 0.5 / steps_at(u, (1_u64 << bits) as f64, 2);
                let mut candidates = (0..19).map(|decimals| rounded(10_u64.pow(decimals) as f64));
                candidates.find(|printed| (printed - u).abs() < tolerance).unwrap_or(u)
            }
        }
    }
}
