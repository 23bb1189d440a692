//! The time that a source takes for a number.

use std::collections::VecDeque;
use std::time::Duration;

use rngprobe_base::stats::median::median;

/// Long enough to even out a source that works in bursts.
const LAP: usize = 1 << 20;
const LAPS_KEPT: usize = 255;

/// Gives the median of its latest laps, which a moment without the processor does not move.
#[derive(Default)]
pub struct Stopwatch {
    pub words: u64,
    laps: VecDeque<f64>,
    /// The time and the words of the unfinished lap.
    open: (Duration, usize),
}

impl Stopwatch {
    pub fn add(&mut self, time: Duration, words: usize) {
        self.words += words as u64;
        self.open = (self.open.0 + time, self.open.1 + words);
        if self.open.1 >= LAP {
            self.laps.truncate(LAPS_KEPT - 1);
            self.laps.push_front(self.open_ns());
            self.open = Default::default();
        }
    }

    fn open_ns(&self) -> f64 {
        self.open.0.as_nanos() as f64 / self.open.1 as f64
    }

    pub fn ns(&self) -> Option<f64> {
        median(self.laps.iter().copied()).or_else(|| (self.words > 0).then(|| self.open_ns()))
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
