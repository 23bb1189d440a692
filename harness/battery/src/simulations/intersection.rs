//! How long do two walkers on the square lattice keep their paths apart? The chance I(t) that they
//! share no site but the origin decays as t^(-5/8).
//!
//! No exact curve is known, so the times of first meeting, which are independent, are compared with
//! a reference table. It catches dependence between two blocks, and within the start of each.
//!
//! The paths of N walkers stay apart with the exponent (4 N^2 - 1) / 24. For more than two, the
//! reference is made with chacha20 when it is first needed.

use std::sync::OnceLock;

use anyhow::{Context as _, Result};
use rngprobe_base::cipher::ChaCha20;
use rngprobe_base::stats::fit::homogeneity;
use rngprobe_base::stats::mean::Mean;
use rngprobe_base::theory::reference;
use rngprobe_sdk::{Generator, Setup};

use crate::framework::{
    Context, Definition, Group, Measure, Measured, Parameter, Plot, Quantity, Sampled, SelfCheck,
    Test, TestDefinition, WalkCurve, checkpoints, detail, omega, parameters, spans,
};

/// The length of the reference table.
pub const MAX_OMEGA: usize = 4000;

pub(crate) const DEFINITION: Definition = Definition::of::<IntersectionParams>();

parameters! {
    /// The parameters of `intersection`.
    pub struct IntersectionParams {
        omega: u64 = omega(MAX_OMEGA as u64, &["4000"]),
        walkers: Option<u64> =
            Parameter::count("walkers", "how many must all stay apart; 2 unless given", 2, 4, &[]),
        samples: Option<u64> = Parameter::samples("pairs of walks"),
    }
}

detail! {
    /// What `intersection` finds.
    pub struct IntersectionDetail {
        /// The fit of the times of first meeting to the reference table.
        chi2: Option<Measure>,
        /// The chance that the two paths have not met.
        survival: WalkCurve,
    }
}

impl TestDefinition for IntersectionParams {
    type Detail = IntersectionDetail;

    const NAME: &str = "intersection";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str = "how long two walkers on the square lattice keep their paths apart";
    const USUAL_NUMBERS: u64 = 1 << 32;
    const AT_RISK: &str = "parallel walkers that take consecutive blocks of one stream";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["omega=50", "omega=12,walkers=3"],
        rejects: "lfib:lags=2+1,width=30",
        rejects_with: "omega=100",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let (block, walkers) = (self.omega as usize, self.walkers.unwrap_or(2) as usize);
        let table = match walkers {
            2 => reference::first_meetings()?.counts,
            3 => reference_of_many::<3>(),
            _ => reference_of_many::<4>(),
        };
        let omega = block.min(survivors(&table).partition_point(|&left| left >= LEAST_SURVIVORS));
        let (within, later) =
            table.split_at_checked(omega).context("the reference table is too short")?;
        let test = Intersection {
            block,
            omega,
            walkers,
            reference: [within, &[later.iter().sum()]].concat(),
        };
        // Uneven steps change the curve only in second order, which at 14 bits the table cannot resolve.
        Ok(context
            .too_uneven_for(4, 1 << 14)
            .unwrap_or_else(|| test.into_test(self.samples, context)))
    }

    fn range(&self, detail: &IntersectionDetail) -> Option<String> {
        detail.survival.range()
    }

    fn quantities(&self, detail: &IntersectionDetail) -> Vec<Quantity> {
        let walkers = ["two", "three", "four"][self.walkers.unwrap_or(2).clamp(2, 4) as usize - 2];
        detail.survival.quantities(&format!("chance that {walkers} walkers' paths have not met"))
    }

    fn plot(&self, detail: &IntersectionDetail) -> Plot {
        detail.survival.plot("survival")
    }
}

/// The curve ends where fewer of the reference's samples are still apart.
const LEAST_SURVIVORS: u64 = 1000;

/// Returns how many of the reference's samples stayed apart for 0, 1, ... steps.
fn reference_of_many<const WALKERS: usize>() -> Vec<u64> {
    const SAMPLES: u64 = 1 << 23;
    /// Far from any seed that a user would try.
    const SEED: u64 = 0x7AB1_E600_0000_0000;
    static TABLES: [OnceLock<Vec<u64>>; 5] = [const { OnceLock::new() }; 5];
    let count = || {
        let (mut trails, mut counts) = (Trails::new(), vec![0; MAX_OMEGA + 1]);
        let Ok(mut cipher) = ChaCha20::new(&Setup::new(SEED)) else { return counts };
        let words = std::iter::repeat_with(|| {
            let mut words = [0; 256];
            cipher.fill(&mut words);
            words
        });
        let of_word = |word: u32| std::array::from_fn(|walker| word >> (2 * walker) & 3);
        let mut directions = words.flatten().map(of_word);
        for _ in 0..SAMPLES {
            counts[trails.steps_apart::<WALKERS>(directions.by_ref().take(MAX_OMEGA))] += 1;
        }
        counts
    };
    TABLES[WALKERS].get_or_init(count).clone()
}

struct Intersection {
    /// The numbers that each walker has.
    block: usize,
    /// The steps that are followed.
    omega: usize,
    walkers: usize,
    /// In the form of a tally.
    reference: Vec<u64>,
}

/// The sites that up to four walkers have visited, and which of them came to each.
pub struct Trails {
    /// A hash table with open addressing. An entry holds a site, its walker and its sample, so that
    /// the entries of earlier samples count as empty and nothing is ever cleared.
    entries: Box<[u64; SLOTS]>,
    sample: u64,
}

const SLOTS: usize = 1 << 14;

/// A site is x + 2^14 y from an origin far from every edge.
const ORIGIN: u32 = 1 << 27 | 1 << 13;
const MOVES: [i32; 4] = [1, -1, 1 << 14, -(1 << 14)];

impl Trails {
    /// Returns trails that no walker has yet been on.
    pub fn new() -> Self {
        Self { entries: bytemuck::zeroed_box(), sample: 0 }
    }

    /// Marks a site, and says whether another walker has been there.
    fn meets(&mut self, site: u32, walker: u64) -> bool {
        let mine = self.sample << 30 | u64::from(site) << 2 | walker;
        let mut slot = (site.wrapping_mul(0x9E37_79B1) >> 18) as usize;
        while self.entries[slot] >> 30 == self.sample && self.entries[slot] >> 2 != mine >> 2 {
            slot = (slot + 1) % SLOTS;
        }
        (1..4).contains(&(std::mem::replace(&mut self.entries[slot], mine) ^ mine))
    }

    /// How many steps the paths stay apart for. Each item gives a direction, 0 to 3, for each walker.
    pub fn steps_apart<const WALKERS: usize>(
        &mut self,
        directions: impl Iterator<Item = [u32; WALKERS]>,
    ) -> usize {
        self.sample += 1;
        let mut sites = [ORIGIN; WALKERS];
        let stay_apart = |directions: &[u32; WALKERS]| {
            (0..WALKERS).all(|walker| {
                sites[walker] =
                    sites[walker].wrapping_add_signed(MOVES[directions[walker] as usize]);
                !self.meets(sites[walker], walker as u64) || sites[walker] == ORIGIN
            })
        };
        directions.take_while(stay_apart).count()
    }
}

impl Default for Trails {
    fn default() -> Self {
        Self::new()
    }
}

/// For each t, how many pairs were still apart after t steps.
fn survivors(tally: &[u64]) -> Vec<u64> {
    let mut left: u64 = tally.iter().sum();
    let after = |ended: &u64| {
        left -= ended;
        left
    };
    tally[..tally.len() - 1].iter().map(after).collect()
}

impl Sampled for Intersection {
    type Detail = IntersectionDetail;
    /// How many pairs stayed apart for 0, 1, ... omega steps.
    type Tally = Vec<u64>;
    const LEAST_SAMPLES: u64 = 256;

    fn sample_length(&self) -> usize {
        self.walkers * self.block
    }

    /// Enough to pay for a fresh table.
    fn batch(&self) -> usize {
        16
    }

    fn empty_tally(&self) -> Vec<u64> {
        vec![0; self.omega + 1]
    }

    fn count(&self, words: &[u32], tally: &mut Vec<u64>) {
        let mut trails = Trails::new();
        for sample in words.chunks(self.sample_length()) {
            let direction = |walker: usize, t: usize| sample[walker * self.block + t] >> 30;
            let times = 0..self.omega;
            let steps = match self.walkers {
                2 => trails.steps_apart(times.map(|t| [direction(0, t), direction(1, t)])),
                3 => trails.steps_apart(times.map(|t| [0, 1, 2].map(|own| direction(own, t)))),
                _ => trails.steps_apart(times.map(|t| [0, 1, 2, 3].map(|own| direction(own, t)))),
            };
            tally[steps] += 1;
        }
    }

    fn judge(&self, tally: &Vec<u64>, samples: u64) -> IntersectionDetail {
        let reference_samples = self.reference.iter().sum::<u64>() as f64;
        let expected: Vec<f64> = survivors(&self.reference)
            .iter()
            .map(|&left| left as f64 / reference_samples)
            .collect();
        let means: Vec<Mean> = survivors(tally)
            .iter()
            .map(|&left| Mean::from_sums(samples, left as f64, left as f64))
            .collect();
        // A pair that is apart at the later time was apart at the earlier one too.
        let products: Vec<f64> =
            spans(self.omega).iter().map(|&(_, late)| means[late - 1].value).collect();
        let curve = Measured {
            means: &means,
            expected: &expected,
            products: &products,
            reference_samples,
            sign: -1.0,
        };

        let checkpoints = checkpoints(self.omega);
        let judged = |&t: &usize| {
            let chance = expected[t - 1];
            let null = Mean { variance: chance * (1.0 - chance), ..means[t - 1] };
            let its_error = (null.variance / reference_samples).sqrt();
            curve.point(t).judged(chance, null.compare(chance, its_error, 1.0)).at(t)
        };
        let binned = |tally: &[u64]| {
            let edges: Vec<usize> =
                [0].iter().chain(&checkpoints).chain(&[tally.len()]).copied().collect();
            edges
                .windows(2)
                .map(|edges| tally[edges[0]..edges[1]].iter().sum())
                .collect::<Vec<u64>>()
        };
        IntersectionDetail {
            chi2: homogeneity(&binned(tally), &binned(&self.reference)).map(Measure::chi2),
            survival: curve.describe(Measure::worst_of(checkpoints.iter().map(judged))),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use rngprobe_testing::{assert_close, words};

    use super::*;

    fn steps_apart_plain(directions: &[[u32; 2]]) -> usize {
        let mut places = [(0, 0); 2];
        let mut trails = [HashSet::new(), HashSet::new()];
        for (t, directions) in directions.iter().enumerate() {
            for walker in 0..2 {
                let (dx, dy) = [(1, 0), (-1, 0), (0, 1), (0, -1)][directions[walker] as usize];
                places[walker] = (places[walker].0 + dx, places[walker].1 + dy);
                trails[walker].insert(places[walker]);
            }
            if (0..2).any(|walker| {
                places[walker] != (0, 0) && trails[1 - walker].contains(&places[walker])
            }) {
                return t;
            }
        }
        directions.len()
    }

    #[test]
    fn the_table_of_sites_agrees_with_plain_sets() {
        let directions: Vec<[u32; 2]> =
            words("chacha20", 1, 4_000_000).iter().map(|word| [word & 3, word >> 30]).collect();
        let straight = [[[0, 1]; MAX_OMEGA], [[2, 3]; MAX_OMEGA]];
        let mut trails = Trails::new();
        for walk in directions.chunks(MAX_OMEGA).chain(straight.iter().map(|walk| &walk[..])) {
            assert_eq!(trails.steps_apart(walk.iter().copied()), steps_apart_plain(walk));
        }
    }

    /// The first steps must all differ, which has the chance 3/8 for three walkers and 3/32 for four.
    #[test]
    fn more_walkers_have_the_exact_first_step() {
        for (table, exact) in
            [(reference_of_many::<3>(), 0.375), (reference_of_many::<4>(), 0.093_75)]
        {
            let samples = table.iter().sum::<u64>() as f64;
            assert_close(
                survivors(&table)[0] as f64 / samples,
                exact,
                3.5 * (exact / samples).sqrt(),
            );
        }
    }

    /// The first two are exact; the rest come from an independent program, with 5e6 samples.
    #[test]
    fn the_reference_table_has_the_known_values() {
        let counts = reference::first_meetings().unwrap().counts;
        let samples = counts.iter().sum::<u64>() as f64;
        for (t, known, its_samples) in [
            (1, 0.75, f64::INFINITY),
            (2, 0.71875, f64::INFINITY),
            (10, 0.3287, 5e6),
            (100, 0.0830, 5e6),
            (1000, 0.01985, 5e6),
            (4000, 0.00836, 5e6),
        ] {
            let error = (known * (1.0 - known) * (1.0 / samples + 1.0 / its_samples)).sqrt();
            assert_close(survivors(&counts)[t - 1] as f64 / samples, known, 3.5 * error);
        }
    }
}
