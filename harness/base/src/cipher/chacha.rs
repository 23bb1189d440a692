//! Bernstein's ChaCha20, the reference generator, keyed as by rand_chacha's `seed_from_u64`.
//! Sixteen blocks run side by side, one in each lane of a vector.

use std::array;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};
use rngprobe_sdk::{Error, Generator, Setup};

use super::counter::{BATCH, Counter};
use crate::os::simd;

const CONSTANTS: [u32; 4] = [0x6170_7865, 0x3320_646E, 0x7962_2D32, 0x6B20_6574];

/// The ChaCha20 stream cipher as a generator of 32-bit words, which can jump any distance.
pub struct ChaCha20 {
    key: [u32; 8],
    /// The nonce, as in rand_chacha's `set_stream`.
    stream: u64,
    rounds: u64,
    counter: Counter,
}

#[inline(always)]
fn quarter_round<S: Simd>(w: &mut [S::u32s; 16], [a, b, c, d]: [usize; 4]) {
    for (sum, addend, mixed, turn) in [(a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)] {
        w[sum] += w[addend];
        let x = w[mixed] ^ w[sum];
        w[mixed] = x << turn | x >> (32 - turn);
    }
}

#[inline(always)]
fn sixteen_blocks<S: Simd>(
    simd: S,
    key: &[u32; 8],
    stream: u64,
    rounds: u64,
    first: u64,
    out: &mut [u32; BATCH],
) {
    // The processor's own width at a time, or the state would not fit in its registers.
    let mut rows = [[0; 16]; 16];
    for lane in (0..16).step_by(S::u32s::LEN) {
        let words = blocks(simd, key, stream, rounds, first + lane as u64);
        for (row, word) in rows.iter_mut().zip(words) {
            word.store_slice(&mut row[lane..][..S::u32s::LEN]);
        }
    }
    let mut vectors = [u32x16::splat(simd, 0); 16];
    for (vector, row) in vectors.iter_mut().zip(&rows) {
        *vector = u32x16::load_array_ref(simd, row);
    }
    for (block, out) in simd::transpose(vectors).iter().zip(out.as_chunks_mut::<16>().0) {
        block.store_array(out);
    }
}

/// A block in each lane, from number `first` on.
#[inline(always)]
fn blocks<S: Simd>(simd: S, key: &[u32; 8], stream: u64, rounds: u64, first: u64) -> [S::u32s; 16] {
    let mut start = [S::u32s::splat(simd, 0); 16];
    for (vector, &word) in start.iter_mut().zip(CONSTANTS.iter().chain(key)) {
        *vector = S::u32s::splat(simd, word);
    }
    start[12] = S::u32s::from_fn(simd, |lane| first as u32 | lane as u32);
    start[13] = S::u32s::splat(simd, (first >> 32) as u32);
    start[14] = S::u32s::splat(simd, stream as u32);
    start[15] = S::u32s::splat(simd, (stream >> 32) as u32);
    let mut w = start;
    for round in (0..rounds).step_by(2) {
        quarter_round::<S>(&mut w, [0, 4, 8, 12]);
        quarter_round::<S>(&mut w, [1, 5, 9, 13]);
        quarter_round::<S>(&mut w, [2, 6, 10, 14]);
        quarter_round::<S>(&mut w, [3, 7, 11, 15]);
        if round + 1 == rounds {
            break;
        }
        quarter_round::<S>(&mut w, [0, 5, 10, 15]);
        quarter_round::<S>(&mut w, [1, 6, 11, 12]);
        quarter_round::<S>(&mut w, [2, 7, 8, 13]);
        quarter_round::<S>(&mut w, [3, 4, 9, 14]);
    }
    for (word, start) in w.iter_mut().zip(start) {
        *word += start;
    }
    w
}

/// Spreads a seed over the key with eight outputs of a PCG generator, as rand_chacha does.
fn key_of(seed: u64) -> [u32; 8] {
    let mut x = seed;
    array::from_fn(|_| {
        x = x.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(11_634_580_027_462_260_723);
        (((x >> 18 ^ x) >> 27) as u32).rotate_right((x >> 59) as u32)
    })
}

impl Generator for ChaCha20 {
    type Value = u32;
    const NAME: &str = "chacha20";
    const DESCRIPTION: &str =
        "Bernstein's stream cipher; the reference for good behaviour. It takes rounds=";
    const KEYS: &[&str] = &["rounds"];

    fn new(setup: &Setup) -> Result<Self, Error> {
        let rounds = setup.count("rounds", 1..=100)?.unwrap_or(20);
        Ok(Self {
            key: key_of(setup.seed()),
            stream: setup.stream(),
            rounds,
            counter: Counter::START,
        })
    }

    fn fill(&mut self, out: &mut [u32]) {
        let level = simd::level();
        self.counter.fill(out, |batch, words| {
            dispatch!(level, simd => sixteen_blocks(simd, &self.key, self.stream, self.rounds, (batch * 16) as u64, words));
        });
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.counter.jump(steps)
    }
}
