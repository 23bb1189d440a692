//! The 32 bits that must recur, and the places at which they are looked for.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};
use rngprobe_base::os::simd::Kernels;

use crate::framework::{Context, Field, Value};

/// The numbers up to this far from a key, either way, get every count.
pub(crate) const NEAR: usize = 20;

/// One field of each of so many numbers in a row.
#[derive(Clone, Copy)]
pub(crate) struct Key {
    pub field: Field,
    pub numbers: usize,
}

impl Key {
    /// One number, or the high or low 16 bits of two, or 8 of four.
    pub(crate) fn all(context: &Context) -> Vec<Self> {
        let of = |numbers: usize| {
            let bits = 32 / numbers as u32;
            let fields =
                Field::ends(bits, context).into_iter().filter(move |field| field.width == bits);
            fields.map(move |field| Self { field, numbers })
        };
        [1, 2, 4].into_iter().flat_map(of).collect()
    }

    /// The bits that `value` gives to a key of which it is number `offset`.
    #[inline(always)]
    fn part<V: Value>(self, value: V, offset: usize) -> u32 {
        let Field { shift, width, .. } = self.field;
        (value.word_at(shift) & u32::MAX >> (32 - width)).wrapping_shl(offset as u32 * width)
    }

    /// The key that begins with the first of `values`.
    fn of<V: Value>(self, values: &[V]) -> u32 {
        (0..self.numbers).map(|offset| self.part(values[offset], offset)).sum()
    }
}

/// Only keys whose hash begins with so many zeros are used, which spares most of the cache misses.
pub(crate) const RARITY: u32 = 1;

/// With this factor, which is odd, keys and hashes map one to one.
const FACTOR: u32 = 0x9E37_79B1;

/// The places that are gone through at a time, so that their keys stay in the nearest cache.
pub(crate) const PIECE: usize = 2048;

/// The keys that are used among some places in a row.
pub(crate) struct UsedKeys {
    count: usize,
    hashes: [u32; PIECE],
    places: [u32; PIECE],
}

impl UsedKeys {
    pub(crate) fn hashes(&self) -> &[u32] {
        &self.hashes[..self.count]
    }

    pub(crate) fn places(&self) -> &[u32] {
        &self.places[..self.count]
    }
}

/// The keys of one stretch, but for those within [`NEAR`] of its ends.
pub(crate) struct Keys<'a, V> {
    key: Key,
    /// The first key of the stream is always used, so that a stream of few keys is not passed over.
    first: u32,
    stretch: &'a [V],
    pub kernels: Kernels,
}

impl<'a, V: Value> Keys<'a, V> {
    pub(crate) fn new(key: Key, start_of_stream: &[V], stretch: &'a [V], kernels: Kernels) -> Self {
        Self { key, first: key.of(&start_of_stream[NEAR..]), stretch, kernels }
    }

    /// Gives `visit` all the used keys, in their order.
    pub(crate) fn for_each_piece(&self, mut visit: impl FnMut(&UsedKeys)) {
        let mut used = UsedKeys { count: 0, hashes: [0; PIECE], places: [0; PIECE] };
        let (mut start, end) = (NEAR, self.stretch.len() - NEAR);
        while start < end {
            let mut length = PIECE.min(end - start);
            match self.kernels {
                Kernels::Tuned(level) if length >= 16 => {
                    length -= length % 16;
                    dispatch!(level, simd => self.find(simd, start..start + length, &mut used));
                }
                _ => self.find_plain(start..start + length, &mut used),
            }
            visit(&used);
            start += length;
        }
    }

    fn find_plain(&self, places: Range<usize>, used: &mut UsedKeys) {
        used.count = 0;
        for place in places {
            let hash = (self.key.of(&self.stretch[place..]) ^ self.first).wrapping_mul(FACTOR);
            (used.hashes[used.count], used.places[used.count]) = (hash, place as u32);
            used.count += usize::from(hash >> (32 - RARITY) == 0);
        }
    }

    /// The same for a multiple of 16 places.
    #[inline(always)]
    fn find<S: Simd>(&self, simd: S, range: Range<usize>, used: &mut UsedKeys) {
        let (key, start, mut room) = (self.key, range.start, [self.first; PIECE]);
        let keys = &mut room[..range.len()];
        for offset in 0..key.numbers {
            for (bits, &value) in keys.iter_mut().zip(&self.stretch[start + offset..]) {
                *bits ^= key.part(value, offset);
            }
        }
        let mut places = u32x16::from_fn(simd, |lane| (start + lane) as u32);
        let mut count = 0;
        for keys in keys.as_chunks().0 {
            let hashes = u32x16::load_array_ref(simd, keys) * FACTOR;
            let is_used = hashes.simd_lt(1 << (32 - RARITY));
            hashes.compress(is_used).store_slice(&mut used.hashes[count..][..16]);
            places.compress(is_used).store_slice(&mut used.places[count..][..16]);
            count += is_used.to_bitmask().count_ones() as usize;
            places += 16;
        }
        used.count = count;
    }
}
