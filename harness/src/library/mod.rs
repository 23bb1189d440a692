//! The battery as a function, for a generator's own tests.

mod relay;

use std::fmt;
use std::sync::mpsc;

use anyhow::anyhow;

use self::relay::Relay;
use crate::battery::Selection;
use crate::engine::{self, Plan};
use crate::os::simd::Kernels;
use crate::report::{html, terminal};
use crate::results::{self, Layout, UNKNOWN_SEED, Verdict, conclude, json};
use crate::source::{self, Source};
use crate::values::feed::{Native, Values};

/// The values that go from the caller's thread to the tests at a time.
const PIECE: usize = 1 << 16;

/// The tests to put a generator through.
#[derive(Clone, Debug)]
pub struct Battery {
    name: Option<String>,
    tests: Vec<String>,
    numbers: Option<u64>,
}

/// What a battery found. It displays as the table that `rngprobe run` prints.
pub struct Report(results::Report);

/// A battery or a test that does not exist, or a real outside 0 to 1.
pub struct Error(anyhow::Error);

/// What a generator gives: `u32` or `u64` with all its bits random, or `f64` from 0 to 1.
pub trait Number: sealed::Sealed {}

mod sealed {
    use super::{Battery, Error, Report};

    /// Each type has a function of its own, so that the work is compiled with this crate's settings.
    pub trait Sealed: Sized {
        fn test(battery: &Battery, next: &mut dyn FnMut() -> Self) -> Result<Report, Error>;
    }
}

macro_rules! numbers {
    ($($type:ty: $max:expr),*) => {$(
        impl Number for $type {}

        impl sealed::Sealed for $type {
            fn test(battery: &Battery, next: &mut dyn FnMut() -> Self) -> Result<Report, Error> {
                battery.test(next, $max).map(Report).map_err(Error)
            }
        }
    )*};
}

numbers!(u32: u32::MAX.into(), u64: u64::MAX, f64: 1);

impl Battery {
    /// `quick`, `standard`, `deep` or the path of a TOML file, as `--battery` takes them.
    pub fn named(name: &str) -> Self {
        Self { name: Some(name.to_owned()), tests: Vec::new(), numbers: None }
    }

    /// Just these tests, each as `--test` takes it.
    pub fn of(tests: &[&str]) -> Self {
        Self {
            name: None,
            tests: tests.iter().map(|&test| test.to_owned()).collect(),
            numbers: None,
        }
    }

    /// Reads this many numbers, in place of the battery's own length.
    #[must_use]
    pub fn numbers(self, numbers: u64) -> Self {
        Self { numbers: Some(numbers), ..self }
    }

    /// Tests the numbers that `next` gives, on all cores. `next` is called on this thread alone, and
    /// somewhat more often than the tests need.
    pub fn run<T: Number>(&self, mut next: impl FnMut() -> T) -> Result<Report, Error> {
        T::test(self, &mut next)
    }

    fn test<T: Native>(
        &self,
        next: &mut dyn FnMut() -> T,
        max: u64,
    ) -> anyhow::Result<results::Report> {
        let selection = self.name.as_deref().map(Selection::named).transpose()?.unwrap_or_default();
        let (numbers, fail_fast) = (self.numbers, selection.fail_fast);
        let plan = Plan::of(selection.with(&self.tests).specs()?, Kernels::chosen()?);
        let (plan, (sender, pieces)) = (Plan { numbers, fail_fast, ..plan }, mpsc::sync_channel(2));
        let follow = move || {
            let feed = T::erase(Box::new(Relay { pieces, piece: Vec::new(), taken: 0 }));
            let mut stream = source::stream_of(Values { feed, domain: T::domain(0, max) })?;
            let source = Source::of_record("the generator");
            engine::with_threads(engine::cores(), || {
                engine::run_on(stream.as_mut(), &source, &plan, &|_| ())
            })
        };
        let mut run = std::thread::scope(move |scope| {
            let tests = scope.spawn(follow);
            while sender.send(std::iter::repeat_with(&mut *next).take(PIECE).collect()).is_ok() {}
            tests.join().map_err(|_| anyhow!("internal error, please report it"))?
        })?;
        if let Some(error) = run.error {
            return Err(anyhow!(error));
        }
        run.seed = UNKNOWN_SEED.to_owned();
        conclude(&mut run);
        let layout = if self.name.is_some() { Layout::Verdicts } else { Layout::Measures };
        Ok(results::Report::new(layout, vec![run]))
    }
}

impl Report {
    /// Whether `rngprobe run` would exit with status 0: some test could judge, and none failed.
    pub fn passed(&self) -> bool {
        self.0.runs.iter().all(|run| (Verdict::Pass..Verdict::Fail).contains(&run.verdict))
    }

    /// What `--json` writes, with every verdict, measure and curve.
    pub fn json(&self) -> String {
        let mut bytes = Vec::new();
        // Neither memory nor these types can refuse.
        let _ = json::write(&self.0, &mut bytes);
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// What `--html` writes.
    pub fn html(&self) -> String {
        html::page(std::slice::from_ref(&self.0))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&terminal::text(std::slice::from_ref(&self.0), false))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:#}", self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use rand_chacha::ChaCha20Rng;
    use rand_chacha::rand_core::{RngCore, SeedableRng};

    use super::*;
    use crate::testing::finding;

    #[test]
    fn a_closure_gives_the_results_of_the_built_in_twin() {
        let (mut rng, test) = (ChaCha20Rng::seed_from_u64(1), "ising-wolff:samples=5000");
        let report = Battery::of(&[test]).run(|| rng.next_u32()).unwrap();
        assert!(report.passed() && report.0.runs[0].tests[0].finding == finding("chacha20", test));
        assert!(json::read(report.json().as_bytes()).is_ok() && report.html().contains("<svg"));
    }

    #[test]
    fn the_low_half_of_wide_values_is_seen() {
        let mut rng = ChaCha20Rng::seed_from_u64(1);
        let report = Battery::named("quick").numbers(1 << 16).run(|| rng.next_u64() | 1).unwrap();
        assert!(!report.passed() && report.to_string().contains("FAIL"));
    }

    #[test]
    fn too_few_numbers_are_no_pass_and_mistakes_are_errors() {
        let mut rng = ChaCha20Rng::seed_from_u64(1);
        assert!(!Battery::of(&["n-block"]).numbers(9).run(|| rng.next_u32()).unwrap().passed());
        assert!(Battery::named("quik").run(|| 1_u32).unwrap_err().to_string().contains("'quick'"));
        assert!(Battery::of(&["gap"]).run(|| 1.5).unwrap_err().to_string().contains("outside"));
    }

    #[test]
    #[should_panic(expected = "its own")]
    fn a_generators_panic_reaches_its_test() {
        let _ = Battery::of(&["gap"]).run(|| -> u32 { panic!("its own") });
    }
}
