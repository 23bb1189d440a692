//! Distribution functions that take a few nanoseconds.

use std::sync::{Arc, LazyLock};

use rngprobe_base::values::distribution::{End, Family, Spline, hermite};

/// The number of pieces to a unit. Each is the cubic with the true value and slope at both its
/// ends.
const PIECES: f64 = 512.0;

/// A distribution function in the form that is quickest for its family.
pub(super) enum Function {
    Even(&'static EvenPieces),
    Spline(Arc<Spline>),
}

impl Function {
    pub(super) fn of(family: Family) -> Self {
        match family {
            Family::Uniform => Self::Even(&UNIFORM),
            Family::Normal => Self::Even(&NORMAL),
            Family::Exponential => Self::Even(&EXPONENTIAL),
            _ => Self::Spline(family.spline()),
        }
    }

    /// Replaces each standard value with the chance of one below it.
    pub(super) fn apply(&self, values: &mut [f64]) {
        match self {
            Self::Even(pieces) => values.iter_mut().for_each(|z| *z = pieces.at(*z)),
            Self::Spline(spline) => spline.apply(values),
        }
    }
}

/// Cubics of one width, which need no search. The first begins at `start`.
pub(super) struct EvenPieces {
    start: f64,
    cubics: Vec<[f64; 4]>,
}

static NORMAL: LazyLock<EvenPieces> =
    LazyLock::new(|| EvenPieces::between(Family::Normal, Family::normal_density, -8.0, 8.0));
static EXPONENTIAL: LazyLock<EvenPieces> =
    LazyLock::new(|| EvenPieces::between(Family::Exponential, |z| libm::exp(-z), 0.0, 32.0));
static UNIFORM: LazyLock<EvenPieces> =
    LazyLock::new(|| EvenPieces::between(Family::Uniform, |_| 1.0, 0.0, 1.0));

impl EvenPieces {
    fn between(family: Family, density: fn(f64) -> f64, start: f64, end: f64) -> Self {
        let cubic = |index: usize| {
            let ends = [index, index + 1].map(|knot| start + knot as f64 / PIECES);
            hermite(ends.map(|z| family.tail(End::Lower, z)), ends.map(|z| density(z) / PIECES))
        };
        let ending = [1.0, 0.0, 0.0, 0.0];
        let cubics = (0..((end - start) * PIECES) as usize).map(cubic).chain([ending]).collect();
        Self { start, cubics }
    }

    /// Returns the chance of a standard value below `z`.
    #[inline(always)]
    fn at(&self, z: f64) -> f64 {
        let place = ((z - self.start) * PIECES).clamp(0.0, (self.cubics.len() - 1) as f64);
        let index = place as u32;
        let [a, b, c, d] = self.cubics[index as usize];
        let t = place - f64::from(index);
        a + t * (b + t * (c + t * d))
    }
}
