//! The settings of a request, as the Python files give them.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use rngprobe::Request;

#[derive(FromPyObject)]
pub(crate) struct Options {
    battery: Option<String>,
    tests: Vec<String>,
    numbers: Option<u64>,
    bytes: Option<u64>,
    seconds: Option<f64>,
    budget: Option<f64>,
    sweeps: Vec<(String, Vec<String>)>,
    repeat: Option<u64>,
    peers: Vec<String>,
    baseline: Option<PathBuf>,
    draws: Option<f64>,
    jobs: Option<u64>,
    fail_fast: bool,
    seed: Option<u64>,
    threads: Option<usize>,
    replicas: Option<u64>,
    checkpoint: Option<PathBuf>,
    fresh_input: bool,
    /// A function that takes a label, the numbers that have been read, and the total or None.
    pub(crate) progress: Option<Py<PyAny>>,
}

/// The Python files have refused a negative time, so only an endless one can overflow.
fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
}

impl Options {
    pub(crate) fn apply(self, mut request: Request) -> Request {
        if let Some(name) = &self.battery {
            request = request.battery(name);
        }
        if !self.tests.is_empty() {
            request = request.tests(self.tests);
        }
        if let Some(numbers) = self.numbers {
            request = request.numbers(numbers);
        }
        if let Some(bytes) = self.bytes {
            request = request.bytes(bytes);
        }
        if let Some(seconds) = self.seconds {
            request = request.time(duration(seconds));
        }
        if let Some(seconds) = self.budget {
            request = request.budget(duration(seconds));
        }
        for (key, values) in self.sweeps {
            request = request.sweep(&key, values);
        }
        for name in &self.peers {
            request = request.peer(name);
        }
        if let Some(seeds) = self.repeat {
            request = request.repeat(seeds);
        }
        if let Some(path) = self.baseline {
            request = request.baseline(path);
        }
        if let Some(draws) = self.draws {
            request = request.draws(draws as u128);
        }
        if let Some(jobs) = self.jobs {
            request = request.jobs(jobs);
        }
        if let Some(seed) = self.seed {
            request = request.seed(seed);
        }
        if let Some(threads) = self.threads {
            request = request.threads(threads);
        }
        if let Some(replicas) = self.replicas {
            request = request.replicas(replicas);
        }
        if let Some(path) = self.checkpoint {
            request = request.checkpoint(path);
        }
        request.fail_fast(self.fail_fast).fresh_input(self.fresh_input)
    }
}
