//! Notices a stream that has begun to repeat, and finds its period.
//!
//! A chunk of numbers is kept at the start and each time the length doubles, as in Brent 1980, "An
//! improved Monte Carlo factorization algorithm". The end of every later chunk is looked up in those,
//! so a period shows within a chunk of their first return, and most numbers are never touched.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::results::Repetition;

const CHUNK: u64 = 1 << 12;

/// So many equal numbers in a row are no accident, even if each holds a single bit.
const WINDOW: usize = 128;

type Window = [u32; WINDOW];

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct RepetitionSearch {
    /// The kept chunks, each with the window before it, and last the numbers being gathered.
    stretches: Vec<Stretch>,
    found: Option<Found>,
    /// By its hash, where each kept window last ended.
    #[serde(skip)]
    ends: FxHashMap<u32, u64>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Stretch {
    start: u64,
    words: Vec<u32>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Found {
    /// Where the window ended the first time, and the second.
    end: u64,
    seen_at: u64,
    period: u64,
    is_periodic: bool,
}

fn is_kept(chunk: u64) -> bool {
    chunk == 0 || chunk.is_power_of_two()
}

fn hash(window: &[u32]) -> u32 {
    crc32fast::hash(bytemuck::cast_slice(window))
}

impl Stretch {
    fn end(&self) -> u64 {
        self.start + self.words.len() as u64
    }

    fn window(&self, end: u64) -> Option<&Window> {
        let end = end.checked_sub(self.start)? as usize;
        self.words.get(..end)?.last_chunk()
    }
}

impl RepetitionSearch {
    /// Makes again what a checkpoint leaves out.
    pub fn restored(mut self) -> Self {
        for stretch in &self.stretches {
            let ends = (stretch.start..=stretch.end()).skip(WINDOW);
            for (end, window) in ends.zip(stretch.words.windows(WINDOW)) {
                if is_kept((end - 1) / CHUNK) {
                    self.ends.insert(hash(window), end);
                }
            }
        }
        self
    }

    /// `words` begin at `position`, which is past all that came before.
    pub fn see(&mut self, mut position: u64, mut words: &[u32]) {
        while !words.is_empty() {
            let left = (CHUNK - position % CHUNK) as usize;
            let count = left.min(words.len());
            let (chunk, end) = (position / CHUNK, position + count as u64);
            let ends_chunk = count == left;
            match words[..count].last_chunk() {
                // Nearly every chunk, and so with no copying.
                Some(window) if ends_chunk && !is_kept(chunk) && !is_kept(chunk + 1) => {
                    self.look_up(window, end);
                }
                _ => self.see_part_of_chunk(position, &words[..count]),
            }
            (position, words) = (end, &words[count..]);
        }
    }

    fn see_part_of_chunk(&mut self, position: u64, words: &[u32]) {
        let (keeps, end) = (is_kept(position / CHUNK), position + words.len() as u64);
        let last_window = (position + 1).next_multiple_of(CHUNK) - WINDOW as u64;
        let from = if keeps { position } else { position.max(last_window) };
        if from < end {
            self.gather(from, &words[(from - position) as usize..]);
        }
        for end in (from + 1..=end).filter(|end| keeps || end.is_multiple_of(CHUNK)) {
            let Some(&window) = self.stretches.last().and_then(|last| last.window(end)) else {
                continue;
            };
            let hash = self.look_up(&window, end);
            if keeps {
                self.ends.insert(hash, end);
            }
        }
    }

    fn gather(&mut self, position: u64, words: &[u32]) {
        match self.stretches.last_mut() {
            Some(last) if last.end() == position => last.words.extend(words),
            Some(last) if last.words.len() <= WINDOW => {
                last.start = position;
                last.words.splice(.., words.iter().copied());
            }
            _ => self.stretches.push(Stretch { start: position, words: words.to_vec() }),
        }
    }

    fn window(&self, end: u64) -> Option<&Window> {
        self.stretches.iter().rev().find_map(|stretch| stretch.window(end))
    }

    /// Gives its hash.
    fn look_up(&mut self, window: &Window, end: u64) -> u32 {
        let hash = hash(window);
        // A constant stream has a verdict of its own.
        let is_again = |&earlier: &u64| {
            self.window(earlier) == Some(window) && window.iter().any(|&word| word != window[0])
        };
        let distance = self.ends.get(&hash).copied().filter(is_again).map(|earlier| end - earlier);
        self.found = match self.found {
            None => distance.map(|period| Found {
                end: end - period,
                seen_at: end,
                period,
                is_periodic: true,
            }),
            Some(found) => {
                // A cycle that begins within a kept chunk may first show at a multiple of its period.
                let divides = |&distance: &u64| found.period.is_multiple_of(distance);
                let period = distance.filter(divides).unwrap_or(found.period);
                // One stretch that comes again is no period, so later ones are compared too.
                let earlier = self.window(found.end + (end - found.end) % period);
                let is_periodic = found.is_periodic && earlier.is_none_or(|first| first == window);
                Some(Found { period, is_periodic, ..found })
            }
        };
        hash
    }

    /// What was found within the first `numbers`.
    pub fn within(&self, numbers: u64) -> Option<Repetition> {
        let Found { end, seen_at, period, is_periodic } = self.found?;
        // The cycle had not begun by the chunk kept before, or that one would have shown it.
        let kept_before = (end - 1) / CHUNK / 2 * CHUNK;
        (seen_at <= numbers).then_some(Repetition {
            period,
            is_periodic,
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

    /// With a checkpoint half-way.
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
            prop_assert!(cycle.period == period as u64 && cycle.is_periodic);
            prop_assert!(cycle.first >= lead as u64 && cycle.sound_until <= (lead + period) as u64);
        }
    }

    #[test]
    fn a_stretch_that_comes_once_more_is_no_period() {
        let words = words("chacha20", 1, 200_000);
        let again = found(&[&words[..30_000], &words[..10_000], &words[30_000..]].concat(), 999);
        assert_eq!(again.map(|again| (again.period, again.is_periodic)), Some((30_000, false)));
    }

    #[test]
    fn single_bits_and_a_constant_are_no_repetition() {
        let bits: Vec<u32> = words("chacha20", 1, 1 << 24).iter().map(|word| word & 1).collect();
        assert!(found(&bits, 1 << 17).is_none() && found(&[7; 99_999], 999).is_none());
    }
}
