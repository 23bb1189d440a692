//! Whether the reader should keep the tests on its own thread. Moving words to another core's cache
//! costs more than the cheapest tests do, so the tests are timed now and then.

use std::time::Instant;

/// The seconds that it takes to move one word.
const COST: f64 = 0.3e-9;

/// The most time that is kept in hand, so that one interrupt does not look like a dear test.
const MOST_SAVED: f64 = 200e-6;

/// How many blocks go to other threads before the tests are timed again.
const BLOCKS: u32 = 64;

#[derive(Default)]
pub struct HandOff {
    blocks_to_go: u32,
    /// The seconds that keeping the tests has saved.
    saved: f64,
}

impl HandOff {
    /// Whether keeping the tests has been paying.
    pub fn is_staying(&self) -> bool {
        self.saved > 0.0
    }

    /// Whether the next block goes to another thread.
    pub fn is_due(&mut self) -> bool {
        let is_due = self.blocks_to_go > 0;
        self.blocks_to_go -= u32::from(is_due);
        is_due
    }

    pub fn time(&mut self, words: u64, task: impl FnOnce()) {
        let began = Instant::now();
        task();
        self.saved =
            (self.saved + COST * words as f64 - began.elapsed().as_secs_f64()).min(MOST_SAVED);
        if self.saved < 0.0 {
            *self = Self { blocks_to_go: BLOCKS, saved: 0.0 };
        }
    }
}
