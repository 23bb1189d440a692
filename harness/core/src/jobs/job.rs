//! What `run`, `compare` and `reproduce` are asked to do, in the form that checkpoints and partial
//! results store. The tests are written out, so that a later release's batteries cannot change a job.

use std::fs;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rngprobe_base::os::simd::Kernels;
use rngprobe_battery::{Share, TestSpec};
use rngprobe_sources::ResolvedSource;
use serde::{Deserialize, Serialize};

use crate::engine::Plan;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub work: Work,
    pub sources: Vec<String>,
    /// For each source, the CRC-32 of its library if it is a plugin.
    pub plugins: Vec<Option<u32>>,
    pub seed: u64,
    pub replicas: Option<u64>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Work {
    Run(TestList),
    Compare(TestList),
    Reproduce { paper: String, full: bool },
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct TestList {
    entries: Vec<Entry>,
    pub numbers: Option<u64>,
    pub time: Option<Duration>,
    fail_fast: bool,
    /// Whether the user named a test, and so wants its measurements and not just its verdict.
    pub in_full: bool,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Entry {
    test: String,
    share: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stretch: Option<u64>,
    length: Option<u64>,
}

impl TestList {
    pub fn of(plan: &Plan, in_full: bool) -> Self {
        let entry = |spec: &TestSpec| Entry {
            test: spec.to_string(),
            share: spec.share.parts,
            stretch: spec.share.stretch,
            length: spec.length,
        };
        Self {
            entries: plan.tests.iter().map(entry).collect(),
            numbers: plan.numbers,
            time: plan.time,
            fail_fast: plan.fail_fast,
            in_full,
        }
    }

    pub fn plan(&self, seed: u64, kernels: Kernels) -> Result<Plan> {
        let spec = |Entry { test, share, stretch, length }: &Entry| {
            let mut spec = TestSpec::parse(test)?.pop().context("a saved test is empty")?;
            (spec.share, spec.length) = (Share { parts: *share, stretch: *stretch }, *length);
            Ok(spec)
        };
        let tests = self.entries.iter().map(spec).collect::<Result<_>>()?;
        Ok(Plan {
            seed,
            numbers: self.numbers,
            time: self.time,
            fail_fast: self.fail_fast,
            ..Plan::of(tests, kernels)
        })
    }
}

impl Job {
    /// Its plugins are filled in once they have been found.
    pub fn new(work: Work, sources: &[String], seed: u64, replicas: Option<u64>) -> Self {
        Self { work, sources: sources.to_vec(), plugins: Vec::new(), seed, replicas }
    }

    pub fn tests(&self) -> Option<&TestList> {
        match &self.work {
            Work::Run(tests) | Work::Compare(tests) => Some(tests),
            Work::Reproduce { .. } => None,
        }
    }

    /// A paper's experiments have no limit of time.
    pub fn set_time(&mut self, time: Option<Duration>) {
        if let Work::Run(tests) | Work::Compare(tests) = &mut self.work {
            tests.time = time;
        }
    }

    /// Notes the plugins, or sees that they are still the ones noted.
    pub fn pin_plugins(&mut self, sources: &[ResolvedSource]) -> Result<()> {
        let checksum = |source: &ResolvedSource| {
            let library = source
                .path()
                .filter(|_| source.is_plugin())
                .map(fs::read)
                .transpose()
                .with_context(|| source.spec.clone())?;
            Ok(library.map(|bytes| crc32fast::hash(&bytes)))
        };
        let now: Vec<Option<u32>> = sources.iter().map(checksum).collect::<Result<_>>()?;
        for ((source, now), then) in sources.iter().zip(&now).zip(&self.plugins) {
            ensure!(
                now == then,
                "{}: the plugin has changed since the checkpoint was made",
                source.spec
            );
        }
        self.plugins = now;
        Ok(())
    }

    /// In what it differs from another, if it does.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let differences = [
            (self.sources != other.sources, "sources"),
            (self.plugins != other.plugins, "builds of a plugin"),
            (self.seed != other.seed, "seeds"),
            (self.replicas != other.replicas, "numbers of replicas"),
            (self.work != other.work, "commands, tests or lengths"),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }
}
