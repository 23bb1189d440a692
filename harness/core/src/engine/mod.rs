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
mod leading_bits;
mod outcome;
mod part_input;
mod pictures;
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

pub(crate) use self::execute::{
    broken, ended_as, length, not_begun, outcome_so_far, run, run_on, run_with_snapshots,
};
pub(crate) use self::outcome::{Outcome, ReplicaTallies};
pub(crate) use self::pictures::{FIRST_WORDS, FirstNumbers, Pictures};
pub(crate) use self::plan::Plan;
pub(crate) use self::progress::{CombinedProgress, OnLook, OnProgress, Progress};
pub(crate) use self::read_state::OPENING;
pub(crate) use self::running_test::start_tests;
pub(crate) use self::snapshot::{Snapshot, SnapshotStore};
pub(crate) use self::spare_threads::SpareThreads;
pub(crate) use self::threads::{cores, lock, with_threads};
