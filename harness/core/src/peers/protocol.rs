//! What a helper is told to do, and what it tells of its work.
//!
//! A helper's messages share one pipe with all that the peer and the source print. Each is a line of
//! JSON after a mark, and everything else is the log.

use std::io::{self, Write};
use std::time::Duration;

use rngprobe_base::values::distribution::Distribution;
use serde::{Deserialize, Serialize};

use super::kind::Crush;
use crate::results::PeerTest;

pub(super) const MARK: &str = "\u{1}rngprobe ";

/// Which of a source's bits a peer is to see.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Portion {
    /// The leading 32 of each value, or all packed if those are too few.
    Leading,
    /// The low half of each 64-bit value.
    Low,
    /// All of them, packed.
    All,
}

/// What a helper runs.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Action {
    /// These tests in turn, and then again those that are in doubt. `earlier` are those in doubt
    /// that a checkpoint had.
    TestU01 { battery: Crush, tests: Vec<u32>, earlier: Vec<PeerTest> },
    /// The peer's program, in whose arguments `{width}` is the width of the words that it is given,
    /// and `{wide}` is the same but at least 32.
    Program { arguments: Vec<String> },
    /// Only finds out whether TestU01 can be loaded.
    Probe,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Order {
    /// As `--peer` takes it.
    pub peer: String,
    pub action: Action,
    pub spec: String,
    pub seed: u64,
    /// How many words TestU01 has had already.
    pub skipped_words: u64,
    pub portion: Portion,
    pub timeout: Duration,
}

/// What a helper knows of the source once it has read some of it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Opened {
    /// Which bits the peer sees, in words.
    pub(super) bits: String,
    pub(crate) width: u32,
    pub(crate) log2_levels: f64,
    pub(crate) distribution: Option<Distribution>,
    pub(crate) reading: Option<String>,
    pub(crate) first_outputs: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    Opened(Opened),
    /// Comes several times a second, with the values read so far.
    Alive {
        numbers: u64,
        is_in_source: bool,
    },
    /// The results of one test of TestU01, and the words that it has drawn in all.
    Tested {
        tests: Vec<PeerTest>,
        words: u64,
    },
    /// The work has ended. A program has this exit status, and says how it ended in these words.
    Done {
        numbers: u64,
        status: Option<i32>,
        ending: String,
        has_input_ended: bool,
    },
    Failed(String),
}

impl Message {
    /// Sends it. An error means that the process which started this one is gone.
    pub(super) fn send(&self) -> io::Result<()> {
        let line = format!("{MARK}{}\n", serde_json::to_string(self)?);
        let mut out = io::stdout().lock();
        out.write_all(line.as_bytes())?;
        out.flush()
    }
}
