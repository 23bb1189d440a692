//! The short way to a request, for a generator's own tests.

use std::sync::mpsc;
use std::{iter, panic, thread};

use rngprobe_base::os::interrupt;

use super::relay;
use super::report::Report;
use super::request::Request;
use super::source::{Number, Source};
use crate::error::Error;

/// How many values go from the caller's thread to the tests at a time.
const PIECE: usize = 1 << 16;

/// The tests to put a generator through.
///
/// This is the short way to the most usual [`Request`]s. It can be used again and again, and a source
/// that breaks is its error.
#[derive(Clone, Debug)]
pub struct Battery {
    name: Option<String>,
    tests: Vec<String>,
    numbers: Option<u64>,
    seed: u64,
    threads: Option<usize>,
}

impl Battery {
    /// `quick`, `standard`, `deep`, `bits` or the path of a TOML file, as `--battery` takes them.
    pub fn named(name: &str) -> Self {
        Self { name: Some(name.to_owned()), ..Self::of(&[]) }
    }

    /// Just these tests, each as `--test` takes it.
    pub fn of(tests: &[&str]) -> Self {
        Self { name: None, tests: Vec::new(), numbers: None, seed: 1, threads: None }.with(tests)
    }

    /// Adds these tests.
    #[must_use]
    pub fn with(mut self, tests: &[&str]) -> Self {
        self.tests.extend(tests.iter().map(|&test| test.to_owned()));
        self
    }

    /// Reads this many numbers, in place of the battery's own length.
    #[must_use]
    pub fn numbers(self, numbers: u64) -> Self {
        Self { numbers: Some(numbers), ..self }
    }

    /// The seed of a source that is a spec, in place of 1.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Uses this many threads, in place of one for each core. No result depends on it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Tests the numbers that `next` gives. `next` is called on this thread alone, and somewhat more
    /// often than the tests need.
    pub fn run<T: Number>(&self, mut next: impl FnMut() -> T) -> Result<Report, Error> {
        let (sender, pieces) = mpsc::sync_channel(2);
        thread::scope(move |scope| {
            let tests = scope.spawn(|| self.test(relay::source(pieces)));
            // Sending fails once the tests have ended.
            while sender.send(iter::repeat_with(&mut next).take(PIECE).collect()).is_ok() {}
            tests.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
        })
    }

    /// Tests one source, as `rngprobe run` does.
    pub fn test(&self, source: Source) -> Result<Report, Error> {
        self.perform(Request::run(source))
    }

    /// Runs the tests on each source, as `rngprobe compare` does.
    pub fn compare(&self, sources: impl IntoIterator<Item = Source>) -> Result<Report, Error> {
        self.perform(Request::compare(sources))
    }

    /// Tests the streams of a parallel run, as `rngprobe streams` does. `stream` starts the one with a
    /// given number, from 0 to `count` - 1, and is called several times for each.
    pub fn streams(
        &self,
        count: u64,
        stream: impl Fn(u64) -> Result<Source, Error> + Send + Sync + 'static,
    ) -> Result<Report, Error> {
        self.perform(Request::streams_from(count, stream))
    }

    /// Makes all the requests that are being performed in this process stop soon, as Ctrl-C does for
    /// the command. Later ones stop at once too, until this is called with `false`.
    pub fn interrupt(stops: bool) {
        interrupt::request(stops);
    }

    fn perform(&self, mut request: Request) -> Result<Report, Error> {
        if let Some(name) = &self.name {
            request = request.battery(name);
        }
        if self.name.is_none() || !self.tests.is_empty() {
            request = request.tests(&self.tests);
        }
        if let Some(numbers) = self.numbers {
            request = request.numbers(numbers);
        }
        if let Some(threads) = self.threads {
            request = request.threads(threads);
        }
        request.seed(self.seed).perform()?.without_errors()
    }
}
