//! The flags that the commands share, and the settings of a request that they stand for.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use rngprobe_sdk::parse_count;

use super::forms::Forms;
use crate::{FailOn, Request, Status};

/// The flags that say which tests to run.
#[derive(clap::Args)]
pub(crate) struct Choice {
    /// The list of tests to run: quick, standard, deep, bits or FILE.toml [default: standard; quick for streams and calibrate; none with --test]
    #[arg(long, value_name = "NAME")]
    battery: Option<String>,

    /// Run this test, such as random-walk:n=500,samples=1e6. Repeat the flag for more tests. With --battery, they are added to it
    #[arg(long = "test", value_name = "NAME[:key=value,...]")]
    tests: Vec<String>,

    /// How many numbers to test, such as 1000000, 1e6, 2^20 or 1M [default: the battery's own length]
    #[arg(long, value_name = "N", value_parser = count_from(1, u64::MAX))]
    numbers: Option<u64>,

    /// How much to test, in bytes of the source's own bits, such as 32GiB or 1TB
    #[arg(long, value_name = "SIZE", value_parser = size, conflicts_with = "numbers")]
    bytes: Option<u64>,
}

#[derive(clap::Args)]
pub(crate) struct Threads {
    /// How many threads to use. The results do not depend on it [default: one for each core]
    #[arg(long, value_name = "T", value_parser = count_from(1, Request::MOST_THREADS as u64))]
    threads: Option<u64>,
}

/// The flags of `run`, `compare` and `streams`.
#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    choice: Choice,

    /// Stop testing each source after this time, such as 90s or 10m
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time: Option<Duration>,

    /// Stop soon after the first test fails
    #[arg(long)]
    fail_fast: bool,

    /// How many numbers one job of your own simulation will draw, such as 1e13. The answer is then for that run
    #[arg(long, value_name = "N", value_parser = parse_count)]
    draws: Option<u128>,

    /// How many jobs your own simulation has, each with a stream of its own [default: 1]
    #[arg(long, value_name = "J", value_parser = count_from(1, u64::MAX))]
    jobs: Option<u64>,

    #[command(flatten)]
    common: Common,
}

/// The flags of every command that opens a source.
#[derive(clap::Args)]
pub(crate) struct Opening {
    /// The seed. The generator gets it unchanged
    #[arg(long, value_name = "S", default_value = "1", value_parser = count_from(0, u64::MAX))]
    pub seed: u64,

    /// Stop with an error if a pipe, a program or a plugin gives no numbers for this time
    #[arg(long, value_name = "DURATION", default_value = humantime::format_duration(Request::USUAL_TIMEOUT).to_string(), value_parser = duration)]
    pub timeout: Duration,
}

/// The flags that say what gives the exit status 1.
#[derive(clap::Args)]
pub(crate) struct Failing {
    /// What gives exit status 1 [default: flaw for run and streams, and nothing for the others]
    #[arg(long, value_name = "WHAT")]
    fail_on: Option<FailOnName>,

    /// Exit with status 1 if any verdict is suspect, structure or fail
    #[arg(long)]
    strict: bool,

    /// A report that --json wrote, whose failures are known. Only a new one or a worse answer then gives status 1
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FailOnName {
    /// Any test fails, even if no simulation could feel the flaw
    Flaw,
    /// The answer for simulations is at-risk or biased; not-tested gives status 3
    AtRisk,
    /// The answer for simulations is biased; not-tested gives status 3
    Biased,
}

/// The flags of every command that runs tests.
#[derive(clap::Args)]
pub(crate) struct Common {
    #[command(flatten)]
    opening: Opening,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    failing: Failing,

    #[command(flatten)]
    forms: Forms,
}

/// A parser of counts such as 1e6 or 2^20, which holds them to these limits.
pub(crate) fn count_from(least: u64, most: u64) -> impl Fn(&str) -> Result<u64> + Clone {
    move |text| match u64::try_from(parse_count(text)?) {
        Ok(count) if (least..=most).contains(&count) => Ok(count),
        _ => bail!("its limits are {least} to {most}"),
    }
}

/// Parses a size such as 2^30, 1TB or 1.5GiB. A unit with an i is a power of 1024, and one without of 1000.
fn size(text: &str) -> Result<u64> {
    let without_b = text.trim().trim_end_matches(['B', 'b']);
    let (scaled, base) = match without_b.strip_suffix('i') {
        Some(scaled) => (scaled, 1024_u128),
        None => (without_b, 1000),
    };
    let last = scaled.chars().last().map(|letter| letter.to_ascii_uppercase());
    let (number, unit) = match last.and_then(|letter| "KMGTP".find(letter)) {
        Some(index) => (&scaled[..scaled.len() - 1], base.pow(index as u32 + 1)),
        None => (without_b, 1),
    };
    let whole = parse_count(number).ok().and_then(|count| count.checked_mul(unit));
    let fraction = || Some((number.trim().parse::<f64>().ok()? * unit as f64) as u128);
    match whole.or_else(fraction).map(u64::try_from) {
        Some(Ok(bytes @ 1..)) => Ok(bytes),
        _ => bail!("write a size from 1 byte up, such as 500MB, 32GiB, 1TB or 2^30"),
    }
}

/// Parses a time such as 90s or 10m. A bare number is seconds.
pub(crate) fn duration(text: &str) -> Result<Duration> {
    match text.parse().map(Duration::try_from_secs_f64) {
        Ok(seconds) => Ok(seconds?),
        Err(_) => Ok(humantime::parse_duration(text)?),
    }
}

impl Threads {
    pub(crate) fn apply(self, request: Request) -> Request {
        match self.threads {
            Some(threads) => request.threads(threads as usize),
            None => request,
        }
    }
}

impl Failing {
    pub(crate) fn apply(self, request: Request) -> Request {
        let mut request = request.strict(self.strict);
        if let Some(path) = self.baseline {
            request = request.baseline(path);
        }
        match self.fail_on {
            Some(FailOnName::Flaw) => request.fail_on(FailOn::Flaw),
            Some(FailOnName::AtRisk) => request.fail_on(FailOn::AtRisk),
            Some(FailOnName::Biased) => request.fail_on(FailOn::Biased),
            None => request,
        }
    }
}

impl Choice {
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
        request
    }
}

impl Options {
    /// Performs the request with these flags.
    pub(crate) fn perform(self, mut request: Request) -> Result<Status> {
        if let Some(time) = self.time {
            request = request.time(time);
        }
        if let Some(draws) = self.draws {
            request = request.draws(draws);
        }
        if let Some(jobs) = self.jobs {
            request = request.jobs(jobs);
        }
        self.common.perform(self.choice.apply(request).fail_fast(self.fail_fast))
    }
}

impl Common {
    /// Performs the request with these flags.
    pub(crate) fn perform(self, request: Request) -> Result<Status> {
        let Opening { seed, timeout } = self.opening;
        let request = self.failing.apply(request.seed(seed).timeout(timeout));
        self.forms.perform(self.threads.apply(request))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_decimal_or_binary_units() {
        let sizes = ["32GiB", "1TB", "2^30", "1.5 kib", "4096", "2G", "10B"]
            .map(|text| size(text).unwrap());
        assert_eq!(sizes, [32 << 30, 1_000_000_000_000, 1 << 30, 1536, 4096, 2_000_000_000, 10]);
        for wrong in ["", "0", "GiB", "-1MB", "5iB", "1e30", "nan", "3 GG"] {
            assert!(size(wrong).is_err(), "{wrong}");
        }
    }
}
