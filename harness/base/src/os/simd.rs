//! Which kernels run: the widest vectors that the processor has, or those the user forces.
//! No result depends on the choice.

use std::sync::LazyLock;

use anyhow::{Result, anyhow};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u32x16};

const VARIABLE: &str = "RNGPROBE_SIMD";

/// The form of the inner loops that the tests run.
#[derive(Clone, Copy, Debug)]
pub enum Kernels {
    /// Each test runs its plain twin, which reads like its definition.
    Plain,
    /// Each test runs its tuned kernel, with this level of vector instructions.
    Tuned(Level),
}

static CHOSEN: LazyLock<Result<Kernels, String>> = LazyLock::new(|| {
    let Some(name) = std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) else {
        return Ok(Kernels::Tuned(Level::new()));
    };
    let available = Kernels::available();
    let found = available.iter().find(|(known, _)| name == *known);
    found.map(|&(_, kernels)| kernels).ok_or_else(|| {
        let names: Vec<_> = available.iter().map(|&(name, _)| name).collect();
        format!(
            "{VARIABLE}={} is not one of this processor's: {}",
            name.display(),
            names.join(", ")
        )
    })
});

impl Kernels {
    /// Returns the kernels that `RNGPROBE_SIMD` names, or else the fastest that this processor can
    /// run.
    pub fn chosen() -> Result<Self> {
        CHOSEN.clone().map_err(|message| anyhow!(message))
    }

    /// Returns all the kernels that this processor can run, with their names.
    pub fn available() -> Vec<(&'static str, Self)> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let levels = [
            ("sse2", best.as_sse2().map(Simd::level)),
            ("sse4.2", best.as_sse4_2().map(Simd::level)),
            ("avx2", best.as_avx2().map(Simd::level)),
            ("avx512", best.as_avx512().map(Simd::level)),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let levels = [("native", Some(best))];
        let tuned =
            levels.into_iter().filter_map(|(name, level)| Some((name, Self::Tuned(level?))));
        [("plain", Self::Plain)].into_iter().chain(tuned).collect()
    }
}

/// The level for code that has no twin, such as the generators.
#[inline]
pub fn level() -> Level {
    match *CHOSEN {
        Ok(Kernels::Tuned(level)) => level,
        _ => Level::new(),
    }
}

/// Compiles `work` once for each level, for the compiler to vectorise. The closure and all that it
/// calls must be `#[inline(always)]`, or they stay at the baseline.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    dispatch!(level(), _ => work())
}

/// Calls `visit` on `words` sixteen at a time. Zeros stand in for the lanes that the last vector
/// lacks, and the order of its lanes is unspecified.
#[inline(always)]
pub fn for_each_vector<S: Simd>(simd: S, words: &[u32], mut visit: impl FnMut(u32x16<S>)) {
    const KEEP_LAST: [u32; 32] = *bytemuck::must_cast_ref(&[[0; 16], [u32::MAX; 16]]);
    let (vectors, rest) = words.as_chunks::<16>();
    for vector in vectors {
        visit(u32x16::load_array_ref(simd, vector));
    }
    if let Some(last) = words.last_chunk::<16>() {
        let keep = u32x16::from_slice(simd, &KEEP_LAST[rest.len()..][..16]);
        visit(u32x16::load_array_ref(simd, last) & keep);
    } else {
        visit(u32x16::from_fn(simd, |lane| rest.get(lane).copied().unwrap_or(0)));
    }
}

/// Returns a mask in which bit i is set when `words[i] < threshold`.
#[inline(always)]
pub fn bits_below<S: Simd>(simd: S, words: &[u32; 64], threshold: u32) -> u64 {
    let mut bits = 0;
    for (index, vector) in words.as_chunks::<16>().0.iter().enumerate() {
        let below = u32x16::load_array_ref(simd, vector).simd_lt(threshold);
        bits |= below.to_bitmask() << (16 * index);
    }
    bits
}

/// Exchanges rows and columns: four perfect shuffles of sixteen rows do that.
#[inline(always)]
pub fn transpose<S: Simd>(mut rows: [u32x16<S>; 16]) -> [u32x16<S>; 16] {
    for _ in 0..4 {
        let before = rows;
        for index in 0..8 {
            (rows[2 * index], rows[2 * index + 1]) = before[index].interleave(before[index + 8]);
        }
    }
    rows
}

/// Returns a vector in which lane i is the sum of `rows[i]`.
#[inline(always)]
pub fn sum_each<S: Simd>(mut rows: [u32x16<S>; 16]) -> u32x16<S> {
    for count in [8, 4, 2, 1] {
        for index in 0..count {
            let (even, odd) = rows[2 * index].deinterleave(rows[2 * index + 1]);
            rows[index] = even + odd;
        }
    }
    rows[0]
}

/// Adding this to a real between 0 and 2^52 leaves the nearest whole number in the low bits.
pub const ROUNDER: f64 = (1_u64 << 52) as f64;

/// Rounds a real between 0 and 2^52 to a whole number. Unlike a cast, this vectorises at every
/// level.
#[inline(always)]
pub fn nearest_whole(x: f64) -> u64 {
    (x + ROUNDER).to_bits() - ROUNDER.to_bits()
}
