//! Any distribution function as a chain of cubics, which take a few nanoseconds to evaluate.

/// The error that is allowed in the function. A word is 2e-10 wide.
const TOLERANCE: f64 = 1e-12;

/// A stretch that holds less of the chance than this is one straight piece.
const NEGLIGIBLE: f64 = 1e-13;

/// A piece that holds more of the chance than this is always split, since it could hide anything.
const LARGEST_PIECE: f64 = 1e-3;

/// A distribution function. It is constant before its first piece and after its last.
#[derive(Default)]
pub struct Spline {
    starts: Vec<f64>,
    pieces: Vec<Piece>,
}

/// A cubic in t, which goes from 0 to 1 across the width.
#[derive(Clone, Copy)]
struct Piece {
    width: f64,
    cubic: [f64; 4],
}

impl Piece {
    #[inline(always)]
    fn at(self, t: f64) -> f64 {
        let [a, b, c, d] = self.cubic;
        a + t * (b + t * (c + t * d))
    }
}

/// Returns the cubic that goes from `low` to `high` with these slopes at its two ends.
pub fn hermite([low, high]: [f64; 2], [low_slope, high_slope]: [f64; 2]) -> [f64; 4] {
    let rise = high - low;
    [low, low_slope, 3.0 * rise - 2.0 * low_slope - high_slope, low_slope + high_slope - 2.0 * rise]
}

impl Spline {
    /// Follows `function` over all the doubles, with pieces as short as that takes.
    pub(super) fn of_function(function: impl Fn(f64) -> f64) -> Self {
        let powers = (f64::MIN_EXP - 1..f64::MAX_EXP).map(|power| libm::scalbn(1.0, power));
        let negative = powers.clone().rev().map(|power| -power);
        let knots: Vec<[f64; 2]> =
            negative.chain([0.0]).chain(powers).map(|x| [x, function(x)]).collect();
        let mut spline = Self::default();
        let mut start = knots[0];
        for pair in knots.windows(2) {
            if pair[1][1] - start[1] < NEGLIGIBLE {
                continue;
            }
            if start != pair[0] && !spline.pieces.is_empty() {
                spline.add_line(start, pair[0]);
            }
            spline.add_refined(&function, pair[0], pair[1]);
            start = pair[1];
        }
        spline
    }

    fn add(&mut self, start: f64, end: f64, cubic: [f64; 4]) {
        self.starts.push(start);
        self.pieces.push(Piece { width: end - start, cubic });
    }

    fn add_line(&mut self, [start, low]: [f64; 2], [end, high]: [f64; 2]) {
        self.add(start, end, [low, high - low, 0.0, 0.0]);
    }

    /// Adds the cubic through the ends and the quarters if it also fits the middle, and else halves
    /// the stretch. Halves and quarters of a power of two are exact, however close to 1 they lie.
    fn add_refined(&mut self, function: &impl Fn(f64) -> f64, from: [f64; 2], to: [f64; 2]) {
        let ([start, low], [end, high]) = (from, to);
        let (width, rise) = (end - start, high - low);
        let has_inside = |share: f64| ![start, end].contains(&(start + share * width));
        let is_shortest = width <= f64::MIN_POSITIVE || !has_inside(0.5);
        if rise < NEGLIGIBLE || is_shortest {
            return self.add_line(from, to);
        }
        let [first, middle, last] = [0.25, 0.5, 0.75].map(|t| function(start + t * width));
        // How far the quarters lie above the straight line fixes the slopes at the ends.
        let [early, late] = [first - low - 0.25 * rise, last - low - 0.75 * rise];
        let slopes = [rise + 8.0 * early - late * 8.0 / 3.0, rise - 8.0 * late + early * 8.0 / 3.0];
        let cubic = hermite([low, high], slopes);
        let error = (Piece { width, cubic }.at(0.5) - middle).abs();
        // The function has its own rounding errors, which grow with its distance from 0 and 1.
        let allowed = TOLERANCE * (1.0 + 10.0 * middle.min(1.0 - middle));
        if error <= allowed && rise <= LARGEST_PIECE && has_inside(0.25) && has_inside(0.75) {
            return self.add(start, end, cubic);
        }
        let halfway = [start + 0.5 * width, middle];
        self.add_refined(function, from, halfway);
        self.add_refined(function, halfway, to);
    }

    /// Joins `rows` of x and F by straight lines, or by a smooth curve that never falls (Fritsch
    /// and Carlson 1980, "Monotone piecewise cubic interpolation").
    pub(super) fn of_rows(rows: &[[f64; 2]], is_smooth: bool) -> Self {
        let width = |piece: usize| rows[piece + 1][0] - rows[piece][0];
        let secant = |piece: usize| (rows[piece + 1][1] - rows[piece][1]) / width(piece);
        // The slope at the end of `own` that it shares with `other`, by the parabola through both.
        let shared = |own: usize, other: usize| {
            let weight = width(own) / (width(own) + width(other));
            let slope = secant(own) + weight * (secant(other) - secant(own));
            slope.min(3.0 * secant(own).min(secant(other)))
        };
        let mut spline = Self::default();
        let pieces = rows.len().saturating_sub(1);
        for piece in 0..pieces {
            let outer = |inner: f64| (2.0 * secant(piece) - inner).max(0.0);
            let slopes = match piece {
                _ if !is_smooth || pieces < 2 => [secant(piece); 2],
                0 => [outer(shared(0, 1)), shared(0, 1)],
                _ if piece + 1 == pieces => {
                    [shared(piece, piece - 1), outer(shared(piece, piece - 1))]
                }
                _ => [shared(piece, piece - 1), shared(piece, piece + 1)],
            };
            let [from, to] = [rows[piece], rows[piece + 1]];
            let rises = slopes.map(|slope| slope * width(piece));
            if rises.iter().all(|rise| rise.is_finite()) {
                spline.add(from[0], to[0], hermite([from[1], to[1]], rises));
            } else {
                spline.add_line(from, to);
            }
        }
        spline
    }

    /// Returns the chance of a value below `x`.
    #[inline(always)]
    pub fn at(&self, x: f64) -> f64 {
        self.in_piece(self.starts.partition_point(|&start| start <= x).saturating_sub(1), x)
    }

    #[inline(always)]
    fn in_piece(&self, index: usize, x: f64) -> f64 {
        let Some(piece) = self.pieces.get(index) else { return 0.0 };
        piece.at(((x - self.starts[index]) / piece.width).clamp(0.0, 1.0))
    }

    /// Does what [`at`](Self::at) does for each of the `values`. The searches go in step, so that
    /// none waits for another's memory.
    pub fn apply(&self, values: &mut [f64]) {
        const LANES: usize = 8;
        let (groups, rest) = values.as_chunks_mut::<LANES>();
        for group in groups {
            let mut indices = [0; LANES];
            let mut left = self.starts.len();
            while left > 1 {
                let half = left / 2;
                for (index, x) in indices.iter_mut().zip(group.iter()) {
                    let is_later = self.starts[*index + half] <= *x;
                    *index = std::hint::select_unpredictable(is_later, *index + half, *index);
                }
                left -= half;
            }
            for (x, index) in group.iter_mut().zip(indices) {
                *x = self.in_piece(index, *x);
            }
        }
        for x in rest {
            *x = self.at(*x);
        }
    }

    /// Returns the x below which lies this `chance`.
    pub(super) fn inverse(&self, chance: f64) -> f64 {
        let index = self.pieces.partition_point(|piece| piece.cubic[0] <= chance).saturating_sub(1);
        let Some(piece) = self.pieces.get(index) else { return 0.0 };
        let (mut t, mut step) = (0.5, 0.25);
        for _ in 0..48 {
            t += if piece.at(t) < chance { step } else { -step };
            step /= 2.0;
        }
        self.starts[index] + t * piece.width
    }

    /// Returns points that stand for the whole distribution in an integral, by Gauss's rule in each
    /// piece. Each is an x, its weight, and the chance of the smaller tail there.
    pub(super) fn points(&self) -> Vec<[f64; 3]> {
        let offset = 0.15_f64.sqrt();
        let rule = [(0.5 - offset, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.5 + offset, 5.0 / 18.0)];
        let mut points = Vec::new();
        for (start, piece) in self.starts.iter().zip(&self.pieces) {
            let [_, b, c, d] = piece.cubic;
            for (t, weight) in rule {
                let (slope, below) = (b + t * (2.0 * c + 3.0 * t * d), piece.at(t));
                points.push([start + t * piece.width, weight * slope, below.min(1.0 - below)]);
            }
        }
        points
    }
}
