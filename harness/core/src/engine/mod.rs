//! Runs a plan's tests on one source, and looks at them each time the length doubles.
//!
//! The stream is read once. Tests see their words in order and do not depend on the cuts, so
//! neither threads nor block sizes change a result.

mod block;
mod block_queue;
mod consumer;
mod event_watch;
mod execute;
mod extra_readers;
mod findings;
#[cfg(test)]
mod format_tests;
mod hand_off;
mod outcome;
mod part_input;
mod pipeline;
mod plan;
mod progress;
mod read_state;
mod reader;
mod repetition;
mod runner;
mod running_test;
mod snapshot;
mod spare_threads;
mod stopwatch;
mod team;
mod threads;

pub use self::execute::{
    broken, length, not_begun, outcome_so_far, run, run_on, run_with_snapshots,
};
pub use self::outcome::{Outcome, ReplicaTallies};
pub use self::plan::Plan;
pub use self::progress::{CombinedProgress, OnLook, OnProgress, Progress};
pub use self::read_state::OPENING;
pub use self::running_test::start_tests;
pub use self::snapshot::{Snapshot, SnapshotStore};
pub use self::spare_threads::SpareThreads;
pub use self::threads::{cores, lock, with_threads};
