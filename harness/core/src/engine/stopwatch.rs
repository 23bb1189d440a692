//! The time that a source takes for a number.

use std::collections::VecDeque;
use std::time::Duration;

use rngprobe_base::stats::median::median;

/// The number of words in a lap, which is enough to even out a source that works in bursts.
const LAP: usize = 1 << 20;
const LAPS_KEPT: usize = 255;

/// Times a source by the median of its latest laps, which a moment without the processor does not
/// move.
#[derive(Default)]
pub(super) struct Stopwatch {
    pub words: u64,
    /// The nanoseconds for a word in each of the latest laps, the newest first.
    laps: VecDeque<f64>,
    unfinished: Lap,
}

#[derive(Default)]
struct Lap {
    time: Duration,
    words: usize,
}

impl Lap {
    fn ns(&self) -> f64 {
        self.time.as_nanos() as f64 / self.words as f64
    }
}

impl Stopwatch {
    pub(super) fn add(&mut self, time: Duration, words: usize) {
        self.words += words as u64;
        self.unfinished.time += time;
        self.unfinished.words += words;
        if self.unfinished.words >= LAP {
            self.laps.truncate(LAPS_KEPT - 1);
            self.laps.push_front(self.unfinished.ns());
            self.unfinished = Lap::default();
        }
    }

    /// Returns the nanoseconds for a word, or None if no word has been timed.
    pub(super) fn ns(&self) -> Option<f64> {
        if self.laps.is_empty() && self.words > 0 {
            return Some(self.unfinished.ns());
        }
        median(self.laps.iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_run_gives_its_mean_and_one_stall_changes_nothing() {
        let mut stopwatch = Stopwatch::default();
        assert_eq!(stopwatch.ns(), None);
        stopwatch.add(Duration::from_nanos(30), 10);
        assert_eq!(stopwatch.ns(), Some(3.0));
        for ns in [1000, 2, 2] {
            stopwatch.add(Duration::from_nanos(ns * LAP as u64), LAP);
        }
        assert_eq!(stopwatch.ns(), Some(2.0));
    }
}
