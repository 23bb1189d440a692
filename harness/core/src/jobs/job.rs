//! What `run`, `compare` and `reproduce` are asked to do, in the form that checkpoints and partial
//! results store. The tests are written out, so that a later release's batteries cannot change a job.

use std::fs;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rngprobe_base::os::simd::Kernels;
use rngprobe_battery::{Share, TestSpec};
use rngprobe_sources::ResolvedSource;
use serde::{Deserialize, Serialize};

use super::digest::sha256;
use crate::engine::Plan;
use crate::results::RunSize;

/// All that decides the results of a command.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Job {
    pub work: Work,
    pub sources: Vec<String>,
    /// For each source, the CRC-32 of its library if it is a plugin.
    pub plugins: Vec<Option<u32>>,
    pub seed: u64,
    pub replicas: Option<u64>,
    #[serde(default, skip_serializing_if = "Choice::is_plain")]
    pub choice: Choice,
    #[serde(default, skip_serializing_if = "Peers::is_empty")]
    pub peers: Peers,
    #[serde(default, skip_serializing_if = "RunSize::is_empty")]
    pub size: RunSize,
    /// The SHA-256 of each source's library if it is a plugin, from when the job began.
    #[serde(default)]
    pub digests: Vec<Option<String>>,
}

/// The other batteries that each source meets.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Peers {
    /// Each as `--peer` takes it.
    pub names: Vec<String>,
    /// Whether TestU01's tests take their numbers in turn from one stream.
    pub is_one_stream: bool,
}

impl Peers {
    pub(crate) fn is_empty(&self) -> bool {
        self.names.is_empty()
    }
}

/// What `compare` does beyond testing each source once.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Choice {
    /// The keys that were swept to make the sources.
    pub swept: Vec<String>,
    /// How many seeds each source gets, if the user said.
    pub repeat: Option<u64>,
    /// Whether the limit of time is a budget for all the sources together.
    pub is_race: bool,
}

impl Choice {
    fn is_plain(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn seeds(&self) -> u64 {
        self.repeat.unwrap_or(1).max(1)
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Work {
    Run(TestList),
    Compare(TestList),
    Reproduce {
        paper: String,
        full: bool,
        /// Saved results are matched to their experiments by number, so a job keeps its list of them.
        #[serde(default)]
        edition: Edition,
    },
}

/// Which experiments a paper has.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Edition {
    /// Those of its tables, which are all that a job has if it was saved without an edition.
    #[default]
    Tables,
    /// Those of its figures and remedies too, none of them longer than its generator's period.
    Whole,
}

/// A [`Plan`] in the form in which it is stored.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct TestList {
    entries: Vec<SavedTest>,
    pub numbers: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bytes: Option<u64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    packs_narrow: bool,
    pub time: Option<Duration>,
    pub fail_fast: bool,
    /// Whether the user named a test, and so wants its measurements and not just its verdict.
    pub in_full: bool,
}

/// A [`TestSpec`] in the form in which it is stored.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct SavedTest {
    test: String,
    share: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stretch: Option<u64>,
    length: Option<u64>,
}

impl SavedTest {
    fn of(spec: &TestSpec) -> Self {
        Self {
            test: spec.to_string(),
            share: spec.share.parts,
            stretch: spec.share.stretch,
            length: spec.length,
        }
    }

    fn spec(&self) -> Result<TestSpec> {
        let mut spec = TestSpec::parse(&self.test)?.pop().context("a saved test is empty")?;
        spec.share = Share { parts: self.share, stretch: self.stretch, unit: 1 };
        spec.length = self.length;
        Ok(spec)
    }
}

impl TestList {
    pub(crate) fn of(plan: &Plan, in_full: bool) -> Self {
        Self {
            entries: plan.tests.iter().map(SavedTest::of).collect(),
            numbers: plan.numbers,
            bytes: plan.bytes,
            packs_narrow: plan.fits_tests,
            time: plan.time,
            fail_fast: plan.fail_fast,
            in_full,
        }
    }

    /// Whether it has none of our own tests.
    pub(crate) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub(crate) fn plan(&self, seed: u64, kernels: Kernels) -> Result<Plan> {
        let tests = self.entries.iter().map(SavedTest::spec).collect::<Result<_>>()?;
        Ok(Plan {
            seed,
            numbers: self.numbers,
            bytes: self.bytes,
            fits_tests: self.packs_narrow,
            time: self.time,
            fail_fast: self.fail_fast,
            tries_leading_bits: true,
            ..Plan::of(tests, kernels)
        })
    }
}

impl Job {
    /// A job whose plugins are not yet pinned.
    pub(crate) fn new(
        work: Work,
        sources: &[ResolvedSource],
        seed: u64,
        replicas: Option<u64>,
    ) -> Self {
        let sources = sources.iter().map(|source| source.spec.clone()).collect();
        Self {
            work,
            sources,
            plugins: Vec::new(),
            seed,
            replicas,
            choice: Choice::default(),
            peers: Peers::default(),
            size: RunSize::default(),
            digests: Vec::new(),
        }
    }

    /// The tests that each source gets. None for a paper, which has its own experiments.
    pub(crate) fn tests(&self) -> Option<&TestList> {
        match &self.work {
            Work::Run(tests) | Work::Compare(tests) => Some(tests),
            Work::Reproduce { .. } => None,
        }
    }

    /// The place among the sources of the one that a task tests. Each seed is a task, except in a race.
    pub(crate) fn source_of_task(&self, task: usize) -> usize {
        task / self.choice.seeds() as usize
    }

    /// The limit of time on each source, or on a whole race, if there is one.
    pub(crate) fn time(&self) -> Option<Duration> {
        self.tests()?.time
    }

    /// Changes the limit of time. A paper's experiments have none, so this leaves them as they are.
    pub(crate) fn set_time(&mut self, time: Option<Duration>) {
        if let Work::Run(tests) | Work::Compare(tests) = &mut self.work {
            tests.time = time;
        }
    }

    /// Notes the checksums of the plugins. If they were noted before, they must still be the same.
    pub(crate) fn pin_plugins(&mut self, sources: &[ResolvedSource]) -> Result<()> {
        let mut checksums = Vec::new();
        self.digests.clear();
        for (index, source) in sources.iter().enumerate() {
            // The variants of a sweep share their library.
            let (checksum, digest) = match (checksums.last(), self.digests.last()) {
                (Some(&same), Some(digest)) if sources[index - 1].path() == source.path() => {
                    (same, digest.clone())
                }
                _ if source.is_plugin() => (checksum_of_plugin(source)?, sha256(source, u64::MAX)),
                _ => (None, None),
            };
            self.digests.push(digest);
            ensure!(
                self.plugins.get(index).is_none_or(|&earlier| earlier == checksum),
                "{}: the plugin has changed since the checkpoint was made",
                source.spec
            );
            checksums.push(checksum);
        }
        self.plugins = checksums;
        Ok(())
    }

    /// Names the first thing in which it differs from another job, to follow the word "different".
    pub(crate) fn difference(&self, other: &Self) -> Option<&'static str> {
        if self.sources != other.sources {
            Some("sources")
        } else if self.plugins != other.plugins {
            Some("builds of a plugin")
        } else if self.seed != other.seed || self.choice.repeat != other.choice.repeat {
            Some("seeds")
        } else if self.replicas != other.replicas {
            Some("numbers of replicas")
        } else if self.work != other.work || self.peers != other.peers {
            Some("commands, tests or lengths")
        } else {
            None
        }
    }
}

/// None for a source that is no plugin.
fn checksum_of_plugin(source: &ResolvedSource) -> Result<Option<u32>> {
    match source.path() {
        Some(library) if source.is_plugin() => {
            let bytes = fs::read(library).with_context(|| source.spec.clone())?;
            Ok(Some(crc32fast::hash(&bytes)))
        }
        _ => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_battery::Selection;

    use super::*;

    #[test]
    fn a_stored_list_gives_back_each_test_with_its_share_and_its_length() {
        let kernels = Kernels::chosen().unwrap();
        let plan = Plan::of(Selection::named("standard").unwrap().specs().unwrap(), kernels);
        let restored = TestList::of(&plan, false).plan(7, kernels).unwrap();
        let described = |plan: &Plan| -> Vec<_> {
            let specs = plan.tests.iter();
            specs
                .map(|spec| (spec.to_string(), spec.share.parts, spec.share.stretch, spec.length))
                .collect()
        };
        assert_eq!(described(&restored), described(&plan));
        assert_eq!(restored.seed, 7);
    }

    #[test]
    fn a_difference_between_jobs_is_named() {
        let paper =
            |full| Work::Reproduce { paper: "filk-1985".to_owned(), full, edition: Edition::Whole };
        let job = Job::new(paper(false), &[], 1, None);
        for (other, difference) in [
            (job.clone(), None),
            (Job { sources: vec!["r250".to_owned()], ..job.clone() }, Some("sources")),
            (Job { plugins: vec![Some(1)], ..job.clone() }, Some("builds of a plugin")),
            (Job { seed: 2, ..job.clone() }, Some("seeds")),
            (Job { replicas: Some(2), ..job.clone() }, Some("numbers of replicas")),
            (Job { work: paper(true), ..job.clone() }, Some("commands, tests or lengths")),
        ] {
            assert_eq!(job.difference(&other), difference);
        }
    }
}
