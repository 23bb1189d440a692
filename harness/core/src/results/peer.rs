//! What another battery found. Its p-values are its own, and are never mixed with ours.

use indexmap::IndexSet;
use rngprobe_base::text::numbers::{listed, size};
use serde::{Deserialize, Serialize};

use super::ending::Ending;
use super::verdict::Verdict;

/// The results of one peer on one choice of a source's bits.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Peer {
    /// As `--peer` takes it.
    pub name: String,
    /// The program's own name and version, once it has told them.
    pub version: Option<String>,
    /// `high` or `low`, if it saw only one half of each 64-bit value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub half: Option<String>,
    /// Which bits it saw, in words.
    pub bits: String,
    /// Whether its tests took their numbers in turn from one stream.
    pub one_stream: bool,
    pub verdict: Verdict,
    pub ending: Ending,
    /// How many of the source's values it was given.
    pub numbers: u64,
    /// How many words TestU01 has drawn, which is where a resumed run goes on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub words: Option<u64>,
    /// How many bytes it has judged, if it goes on to any length.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes: Option<u64>,
    /// The time of all its processes together.
    pub seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub tests: Vec<PeerTest>,
    /// The lines that it printed.
    pub log: Vec<String>,
}

/// One statistic of a peer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PeerTest {
    pub name: String,
    /// The number of its test in the peer's own battery.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<u32>,
    /// None if the peer gives none.
    pub p_value: Option<f64>,
    pub verdict: Verdict,
    /// The peer's own word for the result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assessment: Option<String>,
    /// The seed of its stream, if it had one of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<String>,
    /// Its p-values when it was tried again on fresh numbers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub retries: Vec<f64>,
}

impl PeerTest {
    pub(crate) fn new(name: &str, p_value: Option<f64>, verdict: Verdict) -> Self {
        let name = name.trim().to_owned();
        Self {
            name,
            number: None,
            p_value,
            verdict,
            assessment: None,
            seed: None,
            retries: Vec::new(),
        }
    }

    /// Its name, with the number that tells it from others of that name.
    pub(crate) fn title(&self) -> String {
        match self.number {
            Some(number) => format!("{} (test {number})", self.name),
            None => self.name.clone(),
        }
    }

    /// Whether it looks for bits that follow from others by xor, as its name tells in every peer.
    pub(crate) fn is_of_linearity(&self) -> bool {
        let name = self.name.to_lowercase();
        name.contains("linearcomp") || name.contains("rank")
    }
}

impl Peer {
    /// Its name, with its half if it has one.
    pub(crate) fn title(&self) -> String {
        match &self.half {
            Some(half) => format!("{}, {half} half", self.name),
            None => self.name.clone(),
        }
    }

    pub(crate) fn tests_with(&self, verdict: Verdict) -> impl Iterator<Item = &PeerTest> {
        self.tests.iter().filter(move |test| test.verdict == verdict)
    }

    /// The first few names among its tests that have this verdict.
    pub(crate) fn some_names(&self, verdict: Verdict) -> String {
        const MOST_NAMED: usize = 3;
        let all: IndexSet<&String> = self.tests_with(verdict).map(|test| &test.name).collect();
        let mut names: Vec<String> =
            all.iter().take(MOST_NAMED).map(|&name| name.clone()).collect();
        if all.len() > MOST_NAMED {
            names.push(format!("{} more", all.len() - MOST_NAMED));
        }
        if names.iter().any(|name| name.contains(',')) { names.join("; ") } else { listed(&names) }
    }

    /// What it came to, in a clause.
    pub(crate) fn finding(&self) -> String {
        if let Some(error) = &self.error {
            return error.clone();
        }
        let all = self.tests.len();
        let length = self.bytes.map_or(String::new(), |bytes| format!(" on {}", size(bytes)));
        let worst = [(Verdict::Fail, "failed"), (Verdict::Suspect, "are in doubt")]
            .into_iter()
            .find(|&(verdict, _)| self.tests_with(verdict).next().is_some());
        let mut finding = match worst {
            Some((verdict, words)) => {
                let count = self.tests_with(verdict).count();
                format!("{count} of {all} statistics {words}{length}: {}", self.some_names(verdict))
            }
            None if all == 0 => "it had no result yet".to_owned(),
            None => format!("none of {all} statistics failed{length}"),
        };
        if !self.ending.is_final() && self.bytes.is_none() {
            finding += "; it was stopped before its end";
        }
        finding
    }
}
