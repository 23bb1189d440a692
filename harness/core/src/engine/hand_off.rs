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

/// Decides, block by block, whether the leader tests what it has made or leaves that to the
/// helpers.
#[derive(Default)]
pub(super) struct HandOff {
    /// How many more blocks go to the helpers before the leader tries to keep one again.
    blocks_to_go: u32,
    /// The seconds that keeping the tests has lately cost, beyond what moving the words would have.
    loss: f64,
}

impl HandOff {
    /// Says whether the next block stays on this thread.
    pub(super) fn is_staying(&self) -> bool {
        self.blocks_to_go == 0
    }

    pub(super) fn count_one_gone(&mut self) {
        self.blocks_to_go -= 1;
    }

    /// Does `task`, which tests so many `words` on this thread, and starts to hand blocks off if
    /// that has been too slow.
    pub(super) fn time(&mut self, words: u64, task: impl FnOnce()) {
        let began = Instant::now();
        task();
        let keeping = began.elapsed().as_secs_f64();
        let moving = COST * words as f64;
        self.loss = (self.loss + keeping - moving).max(0.0);
        if self.loss > GREATEST_LOSS {
            *self = Self { blocks_to_go: BLOCKS, loss: 0.0 };
        }
    }
}
