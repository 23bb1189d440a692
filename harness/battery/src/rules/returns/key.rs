//! The 32 bits that must recur, and finding where they came before.

use rngprobe_base::os::big_table::BigTable;
use rngprobe_base::os::simd::vectorized;

use crate::framework::{Context, Field};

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
}

/// Only keys whose hash begins with so many zeros are used, which spares most of the cache misses.
const RARITY: u32 = 1;

/// For each slot the latest place whose hash falls in it, above the rest of that hash.
pub(crate) struct Index {
    pub key: Key,
    place_bits: u32,
    /// Empty until there is something to keep.
    slots: BigTable<u32>,
    /// The first key, which is always used, so that a stream of few keys is not passed over.
    first: u32,
    hashes: Vec<u32>,
    /// The places whose keys are used, and what their slots hold.
    used: Vec<u32>,
    entries: Vec<u32>,
}

impl Index {
    pub(crate) fn new(key: Key, place_bits: u32) -> Self {
        Self {
            key,
            place_bits,
            slots: BigTable::default(),
            first: 0,
            hashes: Vec::new(),
            used: Vec::new(),
            entries: Vec::new(),
        }
    }

    /// Leaves the hashes of the used keys that are `margin` from both ends, and their places. Keys and
    /// hashes map one to one.
    fn hash(&mut self, values: &[u64], margin: usize) {
        let (Key { field, numbers }, is_first) = (self.key, self.slots.is_empty());
        self.hashes.clear();
        self.hashes.resize(values.len() - 2 * margin, 0);
        vectorized(
            #[inline(always)]
            || {
                for offset in 0..numbers {
                    let shift = offset as u32 * field.width;
                    for (key, &value) in self.hashes.iter_mut().zip(&values[margin + offset..]) {
                        *key |= (field.of(value) as u32) << shift;
                    }
                }
                let first = if is_first { self.hashes[0] } else { self.first };
                self.hashes
                    .iter_mut()
                    .for_each(|key| *key = (*key ^ first).wrapping_mul(0x9E37_79B1));
                self.first = first;
            },
        );
        self.used.resize(self.hashes.len(), 0);
        let (hashes, used, mut count) = (&mut self.hashes[..], &mut self.used[..], 0);
        for index in 0..hashes.len() {
            // With no branch, since none on a hash can be foreseen.
            let hash = hashes[index];
            (hashes[count], used[count]) = (hash, (margin + index) as u32);
            count += usize::from(hash >> (32 - RARITY) == 0);
        }
        self.hashes.truncate(count);
    }

    /// `values` begin at the place `start`.
    pub(crate) fn insert(&mut self, values: &[u64], start: usize, margin: usize) {
        self.hash(values, margin);
        let rest_bits = 32 - self.place_bits;
        if self.slots.is_empty() {
            self.slots = BigTable::zeros(1 << (self.place_bits - RARITY));
        }
        let slots = &mut self.slots[..];
        for (&place, &hash) in self.used.iter().zip(&self.hashes) {
            let entry = (start as u32 + place) << rest_bits | hash & !(u32::MAX << rest_bits);
            slots[(hash >> rest_bits) as usize] = entry;
        }
    }

    /// At most `most` pairs of a kept place and a place in `values` that have the same key.
    pub(crate) fn look_up(
        &mut self,
        values: &[u64],
        margin: usize,
        most: usize,
    ) -> Vec<(usize, usize)> {
        if self.slots.is_empty() {
            return Vec::new();
        }
        self.hash(values, margin);
        let (place_bits, rest_bits) = (self.place_bits, 32 - self.place_bits);
        let slots = &self.slots[..];
        // A loop of loads alone, so that many cache misses are under way at once.
        self.entries.clear();
        self.entries.extend(self.hashes.iter().map(|hash| slots[(hash >> rest_bits) as usize]));
        let found = self.entries.iter().zip(&self.hashes).zip(&self.used);
        let matches = found.filter(|((entry, hash), _)| (*entry ^ *hash) << place_bits == 0);
        let pairs =
            matches.map(|((entry, _), &later)| ((entry >> rest_bits) as usize, later as usize));
        // No kept place is 0, so that is an empty slot.
        pairs
            .collect::<Vec<_>>()
            .into_iter()
            .filter(|&(earlier, _)| earlier > 0)
            .take(most)
            .collect()
    }
}
