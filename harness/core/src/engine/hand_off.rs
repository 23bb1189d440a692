//! Whether the reader should keep the tests on its own thread. Moving words to another core's cache
//! costs more than the cheapest tests do, so the tests are timed now and then.

use std::time::Instant;

/// The seconds that it takes to move one word.
const COST: f64 = 0.3e-9;

/// How far keeping the tests may fall behind. An interrupt, or blocks left over from the other
/// threads, should not look like a slow test.
const GREATEST_LOSS: f64 = 500e-6;

/// How many blocks go to other threads before the tests are timed again.
const BLOCKS: u32 = 256;

#[derive(Default)]
pub struct HandOff {
    blocks_to_go: u32,
    /// The seconds that keeping the tests has lately cost, beyond what moving the words would have.
    loss: f64,
}

impl HandOff {
    /// Whether the next block stays on this thread.
    pub fn is_staying(&self) -> bool {
        self.blocks_to_go == 0
    }

    pub fn count_one_gone(&mut self) {
        self.blocks_to_go -= 1;
    }

    pub fn time(&mut self, words: u64, task: impl FnOnce()) {
        let began = Instant::now();
        task();
        self.loss = (self.loss + began.elapsed().as_secs_f64() - COST * words as f64).max(0.0);
        if self.loss > GREATEST_LOSS {
            *self = Self { blocks_to_go: BLOCKS, loss: 0.0 };
        }
    }
}
