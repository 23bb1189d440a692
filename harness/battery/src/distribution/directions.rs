//! Do the rows have length 1, and are all directions equally likely?
//!
//! The cosine with each of some axes is counted in bins. Its orthonormal polynomials are the spherical
//! harmonics about that axis, and its tails are caps. A source of single numbers is tested by the
//! directions in space that two of them make.

use std::f64::consts::TAU;

use anyhow::Result;
use rngprobe_base::stats::counts::{Count, least_likely};
use rngprobe_base::stats::fit::multinomial;
use rngprobe_base::stats::incomplete::beta_tails;
use rngprobe_base::stats::multiplicity::is_decisive;
use rngprobe_base::text::numbers::{apart, percent};
use rngprobe_base::values::distribution::{Distribution, End, Rows};
use rngprobe_base::values::resolution::{WORDS, nearest_chance};

use super::axes::{self, Axis};
use super::polynomials::{Polynomial, mean, orthonormal};
use super::stretch::{counted, evenness, how_often};
use super::units::written;
use crate::framework::quantiles::LEAST_LEVELS;
use crate::framework::{
    Context, Definition, Extent, Flaw, Group, Measure, Measures, Named, Parameter, Sampled,
    Samples, SelfCheck, Tables, Test, TestDefinition, detail, named, parameters, unsuited,
};

pub(crate) const DEFINITION: Definition = Definition::of::<DirectionsParams>();

parameters! {
    /// The parameters of `directions`.
    struct DirectionsParams {
        samples: Option<u64> = Parameter::samples("pairs of rows"),
    }
}

named! {
    /// The spherical harmonics of the orders 1 to 4.
    enum Harmonic {
        First = "harmonic_1",
        Second = "harmonic_2",
        Third = "harmonic_3",
        Fourth = "harmonic_4",
    }
}

detail! {
    /// What `directions` finds. A measure's place is the number of its axis.
    struct DirectionsDetail {
        pairs: Samples,
        dimensions: f64,
        /// The rows that are too short and those that are too long, if there are any.
        short: Option<Measure>,
        long: Option<Measure>,
        /// The mean of each harmonic, about the axis where that is least likely.
        harmonics: Measures<Harmonic>,
        /// The mean square of the cosine, on the axis of the second harmonic.
        mean_square: f64,
        /// The least likely count of any cap.
        cap: Option<Measure>,
        /// The cosine at its edge. That is the upper end of the cap if `cap_side` is -1, else the lower.
        cap_edge: f64,
        cap_side: f64,
        /// The worst fit of the bins of any axis.
        chi2: Option<Measure>,
    }
}

impl TestDefinition for DirectionsParams {
    type Detail = DirectionsDetail;

    const NAME: &str = "directions";
    const GROUP: Group = Group::Distribution;
    const SUMMARY: &str =
        "directions: their length, low spherical harmonics, caps and the row before";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = "any program that sends out rays or particles, or turns spins";
    const TAKES_ANY_LAW: bool = true;
    const SELF_CHECK: SelfCheck =
        SelfCheck { cases: &["samples=2e4"], rejects: "lcg:a=5,c=1,m=2^32", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let test = match context.resolution.distribution() {
            Some(Distribution::Rows(Rows::Sphere { row, step })) => {
                Directions::new(row, step, false)
            }
            _ if !context.resolution.is_uniform() => {
                return Ok(unsuited("needs dist=sphere".to_owned()));
            }
            _ => match context.too_coarse_for(LEAST_LEVELS) {
                Some(stand_in) => return Ok(stand_in),
                None => Directions::new(3, TAU / LEAST_LEVELS as f64, true),
            },
        };
        Ok(test.into_test(self.samples, context))
    }

    fn flaws(&self, detail: &DirectionsDetail) -> Vec<Flaw> {
        let all = [wrong_lengths(detail), uneven(detail)].into_iter().flatten();
        all.map(|words| Flaw::new(words, Extent::Leading(8))).collect()
    }
}

const BINS: usize = 256;

fn wrong_lengths(detail: &DirectionsDetail) -> Option<String> {
    let [short, long] = [detail.short, detail.long].map(|rows| rows.map_or(0.0, |rows| rows.value));
    let how = match (short, long) {
        (0.0, 0.0) => return None,
        (_, 0.0) => "are shorter than 1",
        (0.0, _) => "are longer than 1",
        _ => "do not have length 1",
    };
    let share = percent((short + long) / (2.0 * detail.pairs.0 as f64));
    Some(format!("{share} of the rows {how}, by more than their rounding explains"))
}

fn uneven(detail: &DirectionsDetail) -> Option<String> {
    let dimensions =
        Some(detail.dimensions as usize).filter(|own| (2..=Rows::LONGEST).contains(own))?;
    let axes = axes::all(dimensions);
    let axis = |measure: Measure| axes.get(measure.at? as usize).copied();
    let log10_p = |measure: Option<Measure>| measure.and_then(|own| own.log10_p).unwrap_or(0.0);
    let (order, harmonic) =
        detail.harmonics.iter().min_by(|a, b| log10_p(Some(a.1)).total_cmp(&log10_p(Some(b.1))))?;
    let [of_harmonic, of_cap, of_fit] = [Some(harmonic), detail.cap, detail.chi2].map(log10_p);
    let least = of_harmonic.min(of_cap).min(of_fit);
    if (detail.short.is_some() || detail.long.is_some()) && !is_decisive(least) {
        return None;
    }
    if of_harmonic.min(of_cap) > least / 20.0 {
        let fit = detail.chi2?;
        return Some(format!(
            "{} fills its range {}",
            axis(fit)?.in_words(dimensions),
            evenness(fit)?
        ));
    }
    let cap = detail.cap?;
    let side = if detail.cap_side < 0.0 { "below" } else { "above" };
    let (cosine, edge) = (axis(cap)?.in_words(dimensions), written(detail.cap_edge, 1e-3));
    let in_cap = format!("{cosine} lies {side} {edge} {}", how_often(cap)?);
    let (name, is_high) = (axis(harmonic)?.in_words(dimensions), harmonic.value > 0.0);
    let [square, due] = apart(detail.mean_square, (dimensions as f64).recip(), 3);
    let of_square = format!("the mean square of {name} is {square}, not {due}");
    Some(match (order, axis(harmonic)?) {
        _ if axis(cap)? == Axis::Previous => {
            format!("a direction depends on the one before: {in_cap}")
        }
        _ if of_harmonic > least / 4.0 => format!("some directions are favoured: {in_cap}"),
        (Harmonic::Second, Axis::Coordinate(_))
            if is_high && (detail.mean_square - 0.5).abs() < 0.03 && dimensions > 2 =>
        {
            format!(
                "the directions crowd at the poles: {of_square}, as when the polar angle is drawn \
                 uniformly instead of its cosine"
            )
        }
        (Harmonic::Second, _) => {
            format!(
                "the directions crowd {}: {of_square}",
                if is_high { "along an axis" } else { "near a plane" }
            )
        }
        (Harmonic::Fourth, own) if matches!(own, Axis::Coordinate(_)) != is_high => format!(
            "the directions crowd towards the diagonals, as when a point in a square or cube is scaled to \
             length 1: {in_cap}"
        ),
        (Harmonic::First, _) => format!("the directions lean to one side: {in_cap}"),
        _ => format!("some directions are favoured: {in_cap}"),
    })
}

struct Directions {
    dimensions: usize,
    /// Whether two uniform words make a row, and not one word each coordinate.
    is_of_uniforms: bool,
    /// How far a length may be from 1.
    tolerance: f64,
    axes: Vec<Axis>,
    /// The bins cut the cosines from minus this to this into equal steps. The outer two hold the rest.
    reach: f64,
    chances: Vec<f64>,
    /// For the lower edge of each bin, the chance that rounding may have carried across it.
    doubts: Vec<f64>,
    harmonics: Vec<Polynomial>,
}

impl Directions {
    fn new(dimensions: usize, step: f64, is_of_uniforms: bool) -> Self {
        let half = (dimensions - 1) as f64 / 2.0;
        let below =
            |cosine: f64| beta_tails(half, half, (1.0 + cosine) / 2.0, (1.0 - cosine) / 2.0)[0];
        let reach = (5.0 / (dimensions as f64).sqrt()).min(1.0);
        let edge = |bin: usize| match bin {
            0 => -2.0,
            BINS => 2.0,
            _ => cosine_at(bin as f64, reach),
        };
        let chances: Vec<f64> =
            (0..BINS).map(|bin| below(edge(bin + 1)) - below(edge(bin))).collect();
        let middles = (0..BINS).map(|bin| cosine_at(bin as f64 + 0.5, reach));
        let cells: Vec<(f64, f64)> = chances.iter().copied().zip(middles).collect();
        Self {
            dimensions,
            is_of_uniforms,
            tolerance: Rows::tolerance_of_length(dimensions, step),
            axes: axes::all(dimensions),
            reach,
            doubts: (0..BINS)
                .map(|bin| (below(edge(bin) + step) - below(edge(bin) - step)) / 2.0)
                .collect(),
            harmonics: orthonormal(&cells, Harmonic::NAMES.len()),
            chances,
        }
    }

    /// Makes `row` the unit vector of the `words`, and returns the length that they had.
    fn read(&self, words: &[u32], row: &mut [f64]) -> f64 {
        let uniform = |word: u32| (f64::from(word) + 0.5) / WORDS;
        if self.is_of_uniforms {
            let (z, (sine, cosine)) =
                (2.0 * uniform(words[0]) - 1.0, libm::sincos(TAU * uniform(words[1])));
            let radius = (1.0 - z * z).sqrt();
            row.copy_from_slice(&[radius * cosine, radius * sine, z]);
            return 1.0;
        }
        for (x, &word) in row.iter_mut().zip(words) {
            *x = (2.0 * uniform(word) - 1.0) * Rows::LARGEST_COORDINATE;
        }
        let length = row.iter().map(|x| x * x).sum::<f64>().sqrt();
        let factor = length.recip();
        row.iter_mut().for_each(|x| *x *= factor);
        length
    }

    fn harmonic(&self, polynomial: &Polynomial, shares: &[f64], rows: f64) -> Measure {
        let steps = polynomial.0.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        let doubt = mean(self.doubts[1..].iter().copied(), steps);
        let found = polynomial.mean(shares);
        let log10_p = polynomial.log10_p((found.abs() - doubt).max(0.0), rows);
        Measure::estimate(found, rows.sqrt().recip()).judged(0.0, log10_p)
    }

    /// Returns the caps of one axis, each with its end and the bin at whose lower edge it stops.
    fn caps(&self, bins: &[u64]) -> Vec<((End, usize), Count)> {
        let rows = bins.iter().sum();
        let mut caps = Vec::new();
        for width in [1, 2, 4, 8, 16, 32, 48, 64, 80, 96, 112, 128] {
            for (end, edge, cap) in
                [(End::Lower, width, 0..width), (End::Upper, BINS - width, BINS - width..BINS)]
            {
                let (hits, chance) =
                    (bins[cap.clone()].iter().sum(), self.chances[cap].iter().sum());
                let chance = nearest_chance(chance, self.doubts[edge], hits, rows);
                caps.push(((end, edge), Count::new(hits, rows, chance)));
            }
        }
        caps
    }

    /// Returns the fit of one axis, unless rounding could spoil it.
    fn fit(&self, bins: &[u64]) -> Option<Measure> {
        let rows = bins.iter().sum::<u64>() as f64;
        let excess: f64 = self
            .doubts
            .iter()
            .zip(&self.chances)
            .map(|(doubt, chance)| doubt * doubt / chance)
            .sum();
        multinomial(bins, &self.chances).filter(|_| rows * excess < 1.0).map(Measure::chi2)
    }
}

/// Returns the cosine at a `place` that is counted in bins.
fn cosine_at(place: f64, reach: f64) -> f64 {
    (2.0 * place / BINS as f64 - 1.0) * reach
}

impl Sampled for Directions {
    type Detail = Option<DirectionsDetail>;
    /// The bins of each axis, and then the counts of short and of long rows.
    type Tally = Tables;
    const LEAST_SAMPLES: u64 = 200;
    const IS_EXACT: bool = true;

    fn sample_length(&self) -> usize {
        2 * if self.is_of_uniforms { 2 } else { self.dimensions }
    }

    fn empty_tally(&self) -> Tables {
        Tables::with_lengths(self.axes.iter().map(|_| BINS).chain([2]))
    }

    fn count(&self, words: &[u32], tally: &mut Tables) {
        let [mut row, mut previous] = [(); 2].map(|()| vec![0.0; self.dimensions]);
        let (share, scale) =
            ((self.dimensions as f64).sqrt().recip(), (BINS / 2) as f64 / self.reach);
        for (index, words) in words.chunks_exact(self.sample_length() / 2).enumerate() {
            let excess = self.read(words, &mut row) - 1.0;
            if excess.abs() > self.tolerance {
                tally[self.axes.len()][usize::from(excess > 0.0)] += 1;
            }
            let diagonal = [row.iter().sum(), share];
            // Only the second row of a pair has one before it.
            let axes = &self.axes[..self.axes.len() - 1 + index % 2];
            for (axis, bins) in axes.iter().zip(tally.iter_mut()) {
                let place = axis.cosine(&row, &previous, diagonal) * scale + (BINS / 2) as f64;
                bins[(place as i32).clamp(0, BINS as i32 - 1) as usize] += 1;
            }
            std::mem::swap(&mut row, &mut previous);
        }
    }

    fn judge(&self, tally: &Tables, pairs: u64) -> Option<DirectionsDetail> {
        let (of_axes, lengths) = (&tally[..self.axes.len()], &tally[self.axes.len()]);
        let rows = |bins: &[u64]| bins.iter().sum::<u64>() as f64;
        let shares = |bins: &[u64]| {
            let rows = rows(bins);
            bins.iter().map(|&count| count as f64 / rows).collect::<Vec<_>>()
        };
        let mut harmonics = Measures::default();
        for (order, polynomial) in Harmonic::all().into_iter().zip(&self.harmonics) {
            let on_axes =
                of_axes.iter().map(|bins| self.harmonic(polynomial, &shares(bins), rows(bins)));
            harmonics
                .add(order, Measure::worst_of(on_axes.enumerate().map(|(axis, own)| own.at(axis))));
        }
        let squares = (0..BINS).map(|bin| cosine_at(bin as f64 + 0.5, self.reach).powi(2));
        let of_second = shares(&of_axes[harmonics.get(Harmonic::Second)?.at? as usize]);
        let caps = of_axes.iter().enumerate().flat_map(|(axis, bins)| {
            self.caps(bins).into_iter().map(move |(cap, count)| ((axis, cap), count))
        });
        let ((axis, (end, edge)), count, log10_p) = least_likely(caps)?;
        let fits =
            of_axes.iter().enumerate().filter_map(|(axis, bins)| Some(self.fit(bins)?.at(axis)));
        let [short, long] = [lengths[0], lengths[1]]
            .map(|rows| (rows > 0).then(|| Measure::impossible(rows, pairs)));
        Some(DirectionsDetail {
            pairs: Samples(pairs),
            dimensions: self.dimensions as f64,
            short,
            long,
            harmonics,
            mean_square: mean(of_second.into_iter(), squares),
            cap: Some(counted(count, log10_p).at(axis)),
            cap_edge: cosine_at(edge as f64, self.reach),
            cap_side: if end == End::Lower { -1.0 } else { 1.0 },
            chi2: Measure::worst_of(fits),
        })
    }
}
