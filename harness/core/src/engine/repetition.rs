//! Notices a stream that has begun to repeat, and finds its period.
//!
//! A chunk of numbers is kept at the start and each time the length doubles, as in Brent 1980, "An
//! improved Monte Carlo factorization algorithm". The end of every later chunk is looked up in
//! those, so a period shows within a chunk of their first return, and most numbers are never
//! touched. A stretch that comes again as its mirror image, as 1 - u or -z, is found in the same way.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::results::Repetition;

/// The number of words in a chunk.
const CHUNK: u64 = 1 << 12;

/// The number of words that must come again. So many are no accident, even if each holds one bit.
const WINDOW: usize = 128;

type Window = [u32; WINDOW];

/// The most words that are kept from all along the stream, to see whether a repetition lasts.
const MOST_PROBES: usize = 1024;

/// A word and its mirror image add up to 0, to within what rounding to a digit or two can do.
const MIRROR_TOLERANCE: u32 = 1 << 26;

/// The state of the search, which sees the stream in order and in pieces of any length.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct RepetitionSearch {
    /// The kept chunks, each with the window before it, and last the numbers being gathered.
    stretches: Vec<Stretch>,
    found: Option<Found>,
    /// The position at which each kept window last ended, by the window's hash.
    #[serde(skip)]
    ends: FxHashMap<u32, u64>,
    /// A window that has come again as its mirror image.
    #[serde(default)]
    mirrored: Option<Found>,
    /// As `ends`, by the top bits of the window's last words.
    #[serde(skip)]
    ends_by_signs: FxHashMap<u64, u64>,
    /// Evenly spaced words, each with its position.
    #[serde(default)]
    probes: Vec<(u64, u32)>,
}

/// Consecutive words of the stream, from the position `start` on.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Stretch {
    start: u64,
    words: Vec<u32>,
}

/// A window that has come twice.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Found {
    /// The position at which the window ended the first time.
    end: u64,
    /// The position at which it ended the second time.
    seen_at: u64,
    period: u64,
    /// Whether all the later probes have kept to the period.
    is_periodic: bool,
}

fn is_kept(chunk: u64) -> bool {
    chunk == 0 || chunk.is_power_of_two()
}

fn hash(window: &[u32]) -> u32 {
    crc32fast::hash(bytemuck::cast_slice(window))
}

/// Returns the top bits of the last 64 words.
fn signs(window: &[u32]) -> u64 {
    let mut signs = 0;
    for word in &window[WINDOW - 64..] {
        signs = signs << 1 | u64::from(word >> 31);
    }
    signs
}

fn are_mirrored(one: &Window, other: &Window) -> bool {
    let is_near =
        |(a, b): (&u32, &u32)| (a.wrapping_add(*b) as i32).unsigned_abs() < MIRROR_TOLERANCE;
    one.iter().zip(other).all(is_near)
}

/// Returns the distance between the probes of a stream that has reached `position`.
fn probe_spacing(position: u64) -> u64 {
    (position / MOST_PROBES as u64).next_power_of_two().max(CHUNK)
}

impl Stretch {
    fn end(&self) -> u64 {
        self.start + self.words.len() as u64
    }

    /// Returns the window that ends at the position `end`, if the stretch holds all of it.
    fn window(&self, end: u64) -> Option<&Window> {
        let end = end.checked_sub(self.start)? as usize;
        self.words.get(..end)?.last_chunk()
    }
}

impl RepetitionSearch {
    /// Rebuilds the table of hashes, which a checkpoint leaves out.
    pub(super) fn restored(mut self) -> Self {
        for stretch in &self.stretches {
            let ends = (stretch.start..=stretch.end()).skip(WINDOW);
            for (end, window) in ends.zip(stretch.words.windows(WINDOW)) {
                if is_kept((end - 1) / CHUNK) {
                    self.ends.insert(hash(window), end);
                    self.ends_by_signs.insert(signs(window), end);
                }
            }
        }
        self
    }

    /// Searches `words`, which begin at `position`. That must be past all that came before.
    pub(super) fn see(&mut self, mut position: u64, mut words: &[u32]) {
        while !words.is_empty() {
            let left = (CHUNK - position % CHUNK) as usize;
            let count = left.min(words.len());
            let chunk = position / CHUNK;
            let end = position + count as u64;
            let ends_chunk = count == left;
            match words[..count].last_chunk() {
                // Nearly every chunk is of this kind, so nothing is copied for it.
                Some(window) if ends_chunk && !is_kept(chunk) && !is_kept(chunk + 1) => {
                    self.look_up(window, signs(window), end);
                }
                _ => self.see_part_of_chunk(position, &words[..count]),
            }
            self.probe(position, &words[..count]);
            position = end;
            words = &words[count..];
        }
    }

    /// Searches `words` that lie within one chunk. All of a kept chunk is gathered, and of any
    /// other only the last window.
    fn see_part_of_chunk(&mut self, position: u64, words: &[u32]) {
        let keeps = is_kept(position / CHUNK);
        let end = position + words.len() as u64;
        let last_window = (position + 1).next_multiple_of(CHUNK) - WINDOW as u64;
        let from = if keeps { position } else { position.max(last_window) };
        if from < end {
            self.gather(from, &words[(from - position) as usize..]);
        }
        let mut latest_signs = None;
        for end in (from + 1..=end).filter(|end| keeps || end.is_multiple_of(CHUNK)) {
            let Some(&window) = self.stretches.last().and_then(|last| last.window(end)) else {
                continue;
            };
            let own_signs = match latest_signs {
                Some(before) => before << 1 | u64::from(window[WINDOW - 1] >> 31),
                None => signs(&window),
            };
            latest_signs = Some(own_signs);
            let hash = self.look_up(&window, own_signs, end);
            if keeps {
                self.ends.insert(hash, end);
                self.ends_by_signs.insert(own_signs, end);
            }
        }
    }

    /// Lays a probe if one is due among `words`, which lie within one chunk. Once a period has been
    /// found, compares them with the probe that lies a period before.
    fn probe(&mut self, position: u64, words: &[u32]) {
        let spacing = probe_spacing(position);
        if position.is_multiple_of(spacing) {
            self.probes.retain(|(at, _)| at.is_multiple_of(spacing));
            self.probes.push((position, words[0]));
        }
        let Some(found) = &mut self.found else { return };
        let from = position.saturating_sub(found.period).max(found.end);
        let first = self.probes.partition_point(|&(at, _)| at < from);
        if let Some(&(at, earlier)) = self.probes.get(first)
            && let Some(place) = (at + found.period).checked_sub(position)
            && words.get(place as usize).is_some_and(|&word| word != earlier)
        {
            found.is_periodic = false;
        }
    }

    /// Adds `words` to the last stretch, or begins a new one. A stretch that is no more than the
    /// last window of an unkept chunk is used again.
    fn gather(&mut self, position: u64, words: &[u32]) {
        match self.stretches.last_mut() {
            Some(last) if last.end() == position => last.words.extend(words),
            Some(last) if last.words.len() <= WINDOW => {
                last.start = position;
                last.words.clear();
                last.words.extend(words);
            }
            _ => self.stretches.push(Stretch { start: position, words: words.to_vec() }),
        }
    }

    /// Returns the window that ends at the position `end`, if it was kept.
    fn window(&self, end: u64) -> Option<&Window> {
        self.stretches.iter().rev().find_map(|stretch| stretch.window(end))
    }

    /// Returns the position at which the same words ended before, if they were kept.
    fn earlier_end(&self, window: &Window, hash: u32) -> Option<u64> {
        let earlier = *self.ends.get(&hash)?;
        // A constant stream has a verdict of its own.
        let is_constant = window.iter().all(|&word| word == window[0]);
        if is_constant || self.window(earlier) != Some(window) {
            return None;
        }
        Some(earlier)
    }

    /// Compares the window that ends at `end` with the kept ones, and returns its hash.
    fn look_up(&mut self, window: &Window, signs: u64, end: u64) -> u32 {
        if self.mirrored.is_none()
            && let Some(&earlier) = self.ends_by_signs.get(&!signs)
            && self.window(earlier).is_some_and(|first| are_mirrored(first, window))
        {
            let period = end - earlier;
            self.mirrored = Some(Found { end: earlier, seen_at: end, period, is_periodic: false });
        }
        let hash = hash(window);
        let earlier = self.earlier_end(window, hash);
        let Some(mut found) = self.found else {
            if let Some(earlier) = earlier {
                let period = end - earlier;
                self.found = Some(Found { end: earlier, seen_at: end, period, is_periodic: true });
            }
            return hash;
        };
        // A cycle that begins within a kept chunk may first show at a multiple of its period.
        if let Some(earlier) = earlier
            && found.period.is_multiple_of(end - earlier)
        {
            found.period = end - earlier;
        }
        self.found = Some(found);
        hash
    }

    /// Returns the repetition, if one was found within the first `numbers` of the stream.
    pub(super) fn within(&self, numbers: u64) -> Option<Repetition> {
        let is_within = |found: &Found| found.seen_at <= numbers;
        // Half-way round its cycle, a multiplicative generator mirrors itself. The cycle says more.
        let repeated = self.found.filter(is_within);
        let Found { end, period, is_periodic, .. } =
            repeated.or(self.mirrored.filter(is_within))?;
        // The cycle had not begun by the chunk kept before, or that one would have shown it.
        let kept_before = (end - 1) / CHUNK / 2 * CHUNK;
        Some(Repetition {
            period,
            is_periodic,
            is_mirrored: repeated.is_none(),
            first: end - WINDOW as u64,
            sound_until: kept_before + period,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rngprobe_testing::{seeded, words};

    use super::*;

    /// Searches `words` in pieces of the length `cut`, with a checkpoint half-way.
    fn found(words: &[u32], cut: usize) -> Option<Repetition> {
        let mut search = RepetitionSearch::default();
        for (index, piece) in words.chunks(cut).enumerate() {
            if index == words.len() / cut / 2 {
                let saved = rmp_serde::to_vec(&search).unwrap();
                search = rmp_serde::from_slice::<RepetitionSearch>(&saved).unwrap().restored();
            }
            search.see((index * cut) as u64, piece);
        }
        search.within(words.len() as u64)
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn any_cycle_is_found_with_its_least_period(
            lead in prop_oneof![Just(0), 0..40_000_usize],
            period in prop_oneof![2..300_usize, 2..70_000_usize],
            cut in prop_oneof![1..200_usize, 1..50_000_usize],
        ) {
            let mut words = words("chacha20", 1, lead + period);
            prop_assert!(found(&words, cut).is_none());
            for at in lead..2 * lead + 3 * CHUNK as usize {
                words.push(words[at]);
            }
            let cycle = found(&words, cut).unwrap();
            prop_assert_eq!(cycle.period, period as u64);
            prop_assert!(cycle.is_periodic);
            prop_assert!(cycle.first >= lead as u64);
            prop_assert!(cycle.sound_until <= (lead + period) as u64);
        }
    }

    #[test]
    fn a_stretch_that_comes_once_more_is_no_period() {
        let words = words("chacha20", 1, 200_000);
        let again = found(&[&words[..30_000], &words[..10_000], &words[30_000..]].concat(), 999);
        let again = again.unwrap();
        assert_eq!(again.period, 30_000);
        assert!(!again.is_periodic);
    }

    #[test]
    fn a_stretch_that_ends_before_the_next_kept_chunk_is_no_period() {
        let mut words = words("chacha20", 1, 400_000);
        words.copy_within(250_000..300_000, 330_000);
        let again = found(&words, 7777).unwrap();
        assert_eq!((again.period, again.is_periodic), (80_000, false));
        assert!((250_000..300_000).contains(&again.first));
    }

    #[test]
    fn a_mirrored_stretch_is_found_with_its_distance() {
        let mut words = words("chacha20", 1, 70_000);
        words.extend(words.clone().iter().map(|word| (word & !0xFF).wrapping_neg()));
        let again = found(&words, 999).unwrap();
        assert_eq!((again.period, again.is_mirrored, again.is_periodic), (70_000, true, false));
    }

    #[test]
    fn single_bits_and_a_constant_are_no_repetition() {
        let bits: Vec<u32> = words("chacha20", 1, 1 << 24).iter().map(|word| word & 1).collect();
        assert!(found(&bits, 1 << 17).is_none());
        assert!(found(&[7; 99_999], 999).is_none());
    }
}
