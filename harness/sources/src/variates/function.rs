//! Distribution functions that take a few nanoseconds, and are right to 1e-13.

use std::sync::LazyLock;

use rngprobe_base::values::distribution::{End, Family};

/// The number of pieces to a unit. Each is the cubic with the true value and slope at both its
/// ends.
const PIECES: f64 = 512.0;

/// A distribution function as a table of cubics, of which the first begins at `start`.
pub(crate) struct Function {
    start: f64,
    cubics: Vec<[f64; 4]>,
}

static NORMAL: LazyLock<Function> = LazyLock::new(|| Function::between(Family::Normal, -8.0, 8.0));
static EXPONENTIAL: LazyLock<Function> =
    LazyLock::new(|| Function::between(Family::Exponential, 0.0, 32.0));
static UNIFORM: LazyLock<Function> = LazyLock::new(|| Function::between(Family::Uniform, 0.0, 1.0));

impl Function {
    pub(crate) fn of(family: Family) -> &'static Self {
        match family {
            Family::Uniform => &UNIFORM,
            Family::Normal => &NORMAL,
            Family::Exponential => &EXPONENTIAL,
        }
    }

    fn between(family: Family, start: f64, end: f64) -> Self {
        let knot = |index: usize| {
            let z = start + index as f64 / PIECES;
            (family.tail(End::Lower, z), family.density(z) / PIECES)
        };
        let cubic = |index| {
            let (low, low_slope) = knot(index);
            let (high, high_slope) = knot(index + 1);
            let rise = high - low;
            [
                low,
                low_slope,
                3.0 * rise - 2.0 * low_slope - high_slope,
                low_slope + high_slope - 2.0 * rise,
            ]
        };
        let ending = [1.0, 0.0, 0.0, 0.0];
        let cubics = (0..((end - start) * PIECES) as usize).map(cubic).chain([ending]).collect();
        Self { start, cubics }
    }

    /// Returns the chance of a standard value below `z`.
    #[inline(always)]
    pub(crate) fn at(&self, z: f64) -> f64 {
        let place = ((z - self.start) * PIECES).clamp(0.0, (self.cubics.len() - 1) as f64);
        let index = place as u32;
        let [a, b, c, d] = self.cubics[index as usize];
        let t = place - f64::from(index);
        a + t * (b + t * (c + t * d))
    }
}
