//! Where in the start of the stream a key came.

use std::hint::black_box;

use rngprobe_base::os::big_table::BigTable;
use rngprobe_base::os::simd::Kernels;

use super::key::{Keys, PIECE, RARITY};
use crate::framework::Value;

/// For each slot an entry of 32 bits: the latest place whose hash falls in it, above the rest of that hash.
///
/// The lowest bytes of all the entries come first. They rule out nearly every key, and fit in a cache.
pub(crate) struct Index {
    place_bits: u32,
    bytes: BigTable<u8>,
}

/// Reads each line of the cache in order, which brings them in far sooner than reads at random places do.
fn warm(bytes: &[u8]) {
    black_box(bytes.iter().step_by(64).fold(0, |all, byte| all | byte));
}

impl Index {
    /// For places of at most 24 bits.
    pub(crate) fn new(place_bits: u32) -> Self {
        Self { place_bits, bytes: BigTable::zeros(4 << (place_bits - RARITY)) }
    }

    fn lowest_bytes(&self) -> &[u8] {
        &self.bytes[..self.bytes.len() / 4]
    }

    /// The stretch of these keys begins at the place `start`.
    pub(crate) fn insert<V: Value>(&mut self, keys: &Keys<V>, start: usize) {
        let (rest_bits, slots) = (32 - self.place_bits, self.bytes.len() / 4);
        let (lowest, higher) = self.bytes.split_at_mut(slots);
        let higher = higher.as_chunks_mut::<3>().0;
        keys.for_each_piece(|used| {
            for (&place, &hash) in used.places().iter().zip(used.hashes()) {
                let entry = (start as u32 + place) << rest_bits | hash & !(u32::MAX << rest_bits);
                let (slot, [low, high @ ..]) = ((hash >> rest_bits) as usize, entry.to_le_bytes());
                (lowest[slot], higher[slot]) = (low, high);
            }
        });
    }

    /// The kept place that has this hash, if there is one.
    fn place_of(&self, hash: u32) -> Option<usize> {
        let rest_bits = 32 - self.place_bits;
        let (lowest, higher) = self.bytes.split_at(self.bytes.len() / 4);
        let slot = (hash >> rest_bits) as usize;
        let [second, third, fourth] = higher.as_chunks().0[slot];
        let entry = u32::from_le_bytes([lowest[slot], second, third, fourth]);
        let place = (entry >> rest_bits) as usize;
        // No kept place is 0, so that is an empty slot.
        ((entry ^ hash) << self.place_bits == 0 && place > 0).then_some(place)
    }

    /// Writes how the lowest byte of each of `hashes` differs from that in its slot. The loop has no branch
    /// on what it loads, so that many loads are under way at once.
    fn compare_lowest(&self, hashes: &[u32], differences: &mut [u8]) {
        let (rest_bits, lowest) = (32 - self.place_bits, self.lowest_bytes());
        for (difference, &hash) in differences.iter_mut().zip(hashes) {
            *difference = lowest[(hash >> rest_bits) as usize] ^ hash as u8;
        }
    }

    /// At most `most` pairs of a kept place and a place of `keys` that have the same key.
    pub(crate) fn look_up<V: Value>(&self, keys: &Keys<V>, most: usize) -> Vec<(usize, usize)> {
        warm(self.lowest_bytes());
        let (mut differences, mut likely) = ([0; PIECE], Vec::new());
        keys.for_each_piece(|used| {
            // The plain form leaves these at 0, and so tries every key.
            let differences = &mut differences[..used.hashes().len()];
            if let Kernels::Tuned(_) = keys.kernels {
                self.compare_lowest(used.hashes(), differences);
            }
            for index in memchr::memchr_iter(0, differences) {
                likely.push((used.hashes()[index], used.places()[index] as usize));
            }
        });
        let pair = |(hash, later)| Some((self.place_of(hash)?, later));
        likely.into_iter().filter_map(pair).take(most).collect()
    }
}
