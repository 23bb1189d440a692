//! Proposes a rule among a few numbers from some samples, and tries it on the rest.

use rngprobe_base::values::resolution::Resolution;
use serde::{Deserialize, Serialize};

use crate::framework::{Law, Record, Relation, RelationLattice, norm, phase};

/// With fewer values, short sums come near a constant by chance too often.
pub(crate) const LEAST_LEVELS: u128 = 1 << 12;

/// Enough to propose a rule, and then to confirm one that always holds.
pub(crate) const LEAST_SAMPLES: usize = 32;

/// How blurred a sum each search expects, in words for each unit of its norm.
const UNITS: [f64; 2] = [(1 << 8) as f64, (1 << 22) as f64];

/// The xor search, and one for each unit.
pub(crate) const SEARCHES: usize = UNITS.len() + 1;

/// A rule holds if it comes within a sixteenth of the circle. The rest allows for a coarse grid.
const CHANCE: f64 = 1.0 / 16.0 + 1.0 / 128.0;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Tie {
    pub is_xor: bool,
    /// Each stream with its coefficient.
    pub terms: Vec<(usize, i32)>,
}

impl Tie {
    /// Its sum or its xor, where `word` gives the number of each stream.
    pub(crate) fn apply(&self, word: impl Fn(usize) -> u32) -> u32 {
        self.terms.iter().fold(0, |all, &(stream, c)| match self.is_xor {
            true => all ^ word(stream),
            false => all.wrapping_add(phase(&[c], &[word(stream)])),
        })
    }

    pub(crate) fn agrees(&self, one: u32, other: u32) -> bool {
        let half = 1_u32 << 27;
        let apart =
            if self.is_xor { one ^ other } else { one.wrapping_sub(other).wrapping_add(half) };
        apart >> 28 == 0
    }

    /// How many samples a simulation would need to notice it, if it always holds.
    pub(crate) fn log10_samples(&self) -> f64 {
        let law = match self.is_xor {
            true => Law::Xor { constant: 0, bit: 31, width: 32, every_bit: false },
            false => Law::Sum { constant: 0.0, spread: 0.0 },
        };
        let always = Record { windows: 1, held: 1, chance: 0.0 };
        Relation::new(law, &self.terms, always, 0.0).log10_samples
    }
}

fn propose_sum(first: &[u32], samples: &[Vec<u32>], unit: f64) -> Option<Tie> {
    let mut lattice = RelationLattice::new(first.len(), samples.len(), unit);
    for sample in samples {
        let difference = sample.iter().zip(first).map(|(now, then)| now.wrapping_sub(*then));
        lattice.add(&difference.collect::<Vec<_>>());
    }
    lattice.reduce(true);
    let row = lattice.best_row()?;
    let sign = row.iter().find(|&&c| c != 0)?.signum();
    let terms = row.iter().map(|c| c.wrapping_mul(sign)).enumerate().filter(|&(_, c)| c != 0);
    Some(Tie { is_xor: false, terms: terms.collect() })
}

/// The first of at most 64 streams whose top bits are the xor of earlier ones'.
fn propose_xor(first: &[u32], samples: &[Vec<u32>]) -> Option<Tie> {
    let mut basis: Vec<(u128, u64)> = Vec::new();
    for (stream, then) in first.iter().enumerate() {
        let top_bytes = samples.iter().map(|sample| u128::from((sample[stream] ^ then) >> 24));
        let own = (top_bytes.fold(0, |bits, byte| bits << 8 | byte), 1 << stream);
        let (bits, streams) = basis.iter().fold(own, |(bits, streams), (other, its)| {
            (bits, streams).min((bits ^ other, streams ^ its))
        });
        if bits == 0 {
            let terms = (0..=stream).filter(|stream| streams >> stream & 1 == 1);
            return Some(Tie { is_xor: true, terms: terms.map(|stream| (stream, 1)).collect() });
        }
        basis.push((bits, streams));
    }
    None
}

/// The rules that were proposed, each with its log10 p alone. A sample has a number of each stream.
pub(crate) fn search(samples: &[Vec<u32>], resolution: Resolution) -> Vec<(Tie, f64)> {
    let (first, rest) = (&samples[0], &samples[1..]);
    let (searched, fresh) = rest.split_at(first.len().clamp(8, 24).min(rest.len() / 3));
    let sums = UNITS.map(|unit| propose_sum(first, searched, resolution.grain().max(unit)));
    let proposals = sums.into_iter().chain([propose_xor(first, searched)]).flatten();
    let tried = |tie: Tie| {
        let of = |sample: &[u32]| tie.apply(|stream| sample[stream]);
        let held = fresh.iter().filter(|sample| tie.agrees(of(sample), of(first))).count() as u64;
        (tie, Record { windows: fresh.len() as u64, held, chance: CHANCE }.log10_p())
    };
    // Greater coefficients could be an echo of the source's own grid.
    let greatest = (resolution.levels().min(1 << 32) / 256) as f64;
    proposals.filter(|tie| norm(&tie.terms) <= greatest).map(tried).collect()
}
