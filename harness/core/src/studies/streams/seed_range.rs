//! Which seeds a generator takes, found by trying them.

use std::time::Duration;

use rngprobe_base::os::clock::Deadline;
use rngprobe_base::os::interrupt;
use rngprobe_base::values::seeds::Seeds;
use rngprobe_sources::{ResolvedSource, Scheme, StreamSet};
use serde::{Deserialize, Serialize};

/// A generator that is slow to start has only so many sparse seeds tried, or as many as this time allows.
const ALWAYS_TRIED: usize = 64;
const TIME_TO_TRY: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct SeedRange {
    /// It takes seeds of so many bits, and the highest of those changes its numbers.
    pub bits: u32,
    /// Whether it takes greater seeds too, and ignores their higher bits.
    pub is_cut_off: bool,
}

impl SeedRange {
    /// What a program's `int` holds.
    const USUAL: Self = Self { bits: 31, is_cut_off: false };

    /// A program is not tried, since it may take a strange seed badly. Call this while no pool of
    /// threads is alive.
    pub(super) fn of(sources: &[ResolvedSource], seed: u64) -> Self {
        let opening = |first| {
            let scheme = Scheme::Seeds(Seeds::Steps { first, step: 1 });
            StreamSet::new(sources, scheme, first, 1).opening(0).ok()
        };
        let find = || {
            let (own, mut is_cut_off) = (opening(seed)?, false);
            let counts = |&bit: &u32| {
                let is_same = opening(seed ^ 1 << bit).map(|other| other == own);
                is_cut_off |= is_same == Some(true);
                is_same == Some(false)
            };
            let bits = (0..64).rev().find(counts)? + 1;
            let takes_all = bits == 1 || opening((u64::MAX >> (64 - bits)) - 1).is_some();
            Some(Self { bits: bits - u32::from(!takes_all), is_cut_off })
        };
        let found = (!sources[0].is_input() && sources[0].takes("{seed}"))
            .then(|| sources[0].guarded(|| Ok(find())).ok());
        found.flatten().flatten().unwrap_or(Self::USUAL)
    }

    pub(super) fn note(self) -> Option<String> {
        let bits = self.bits;
        self.is_cut_off.then(|| {
            format!("only the lowest {bits} bits of the seed count, so seeds 2^{bits} apart give the same stream")
        })
    }
}

/// The sparse seeds within a generator's range, without those that it refuses. Call this while no
/// pool of threads is alive.
pub(super) fn sparse_seeds(sources: &[ResolvedSource], seed: u64) -> Vec<u64> {
    let source = &sources[0];
    let all = Seeds::sparse(SeedRange::of(sources, seed).bits);
    if source.is_input() || !source.takes("{seed}") {
        return all;
    }
    let taken = source.guarded(|| {
        let deadline = Deadline::after(Some(TIME_TO_TRY));
        let mut taken = Vec::new();
        for &seed in &all {
            if taken.len() >= ALWAYS_TRIED && deadline.has_passed() || interrupt::has_come() {
                break;
            }
            if source.open(seed).is_ok() {
                taken.push(seed);
            }
        }
        Ok(taken)
    });
    // A plugin that crashes on one of them is reported by its run.
    taken.unwrap_or(all)
}
