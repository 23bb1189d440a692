//! The flags that the commands share, and the plan that those of `run` and `compare` describe.

use std::time::Duration;

use anyhow::{Result, bail};
use rngprobe_base::os::simd::Kernels;
use rngprobe_battery::presets::Preset;
use rngprobe_battery::{Length, Selection};
use rngprobe_core::engine::{self, Plan};
use rngprobe_sdk::parse_count;
use rngprobe_sources::TIMEOUT;

use super::forms::Forms;

const MAX_THREADS: u64 = 1024;

/// The flags that say which tests to run.
#[derive(clap::Args)]
pub struct Choice {
    /// The list of tests to run: quick, standard, deep or FILE.toml [default: standard; quick for streams and calibrate; none with --test]
    #[arg(long, value_name = "NAME")]
    battery: Option<String>,

    /// Run this test, such as random-walk:n=500,samples=1e6. Repeat the flag for more tests. With --battery, they are added to it
    #[arg(long = "test", value_name = "NAME[:key=value,...]")]
    pub tests: Vec<String>,

    /// How many numbers to test, such as 1000000, 1e6, 2^20 or 1M [default: the battery's own length]
    #[arg(long, value_name = "N", value_parser = count_from(1, u64::MAX))]
    pub numbers: Option<u64>,
}

#[derive(clap::Args, Clone, Copy, Default)]
pub struct Threads {
    /// How many threads to use. The results do not depend on it [default: one for each core]
    #[arg(long, value_name = "T", value_parser = count_from(1, MAX_THREADS))]
    threads: Option<u64>,
}

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    pub choice: Choice,

    /// Stop testing each source after this time, such as 90s or 10m
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub time: Option<Duration>,

    /// Stop soon after the first test fails
    #[arg(long)]
    fail_fast: bool,

    #[command(flatten)]
    pub common: Common,
}

/// The flags of every command that opens a source.
#[derive(clap::Args)]
pub struct Opening {
    /// The seed. The generator gets it unchanged
    #[arg(long, value_name = "S", default_value = "1", value_parser = count_from(0, u64::MAX))]
    pub seed: u64,

    /// Stop with an error if a pipe, a program or a plugin gives no numbers for this time
    #[arg(long, value_name = "DURATION", default_value = humantime::format_duration(TIMEOUT).to_string(), value_parser = duration)]
    pub timeout: Duration,
}

/// The flags of every command that runs tests.
#[derive(clap::Args)]
pub struct Common {
    #[command(flatten)]
    pub opening: Opening,

    #[command(flatten)]
    pub threads: Threads,

    /// Exit with status 1 if any verdict is suspect, structure or fail
    #[arg(long)]
    pub strict: bool,

    #[command(flatten)]
    pub forms: Forms,
}

pub fn count_from(least: u64, most: u64) -> impl Fn(&str) -> Result<u64> + Clone {
    move |text| match u64::try_from(parse_count(text)?) {
        Ok(count) if (least..=most).contains(&count) => Ok(count),
        _ => bail!("its limits are {least} to {most}"),
    }
}

/// A bare number is seconds.
pub fn duration(text: &str) -> Result<Duration> {
    match text.parse().map(Duration::try_from_secs_f64) {
        Ok(seconds) => Ok(seconds?),
        Err(_) => Ok(humantime::parse_duration(text)?),
    }
}

impl Threads {
    pub fn count(self) -> usize {
        self.threads.map_or_else(engine::cores, |threads| threads as usize)
    }
}

impl Choice {
    /// `usual` is the battery when no test is named.
    pub fn plan(&self, usual: &Preset, time: Option<Duration>, kernels: Kernels) -> Result<Plan> {
        let mut selection = match &self.battery {
            Some(name) => Selection::named(name)?,
            None if self.tests.is_empty() => usual.into(),
            None => Selection::default(),
        };
        if time.is_some() && selection.length == Length::Usual {
            selection.length = Length::Endless;
        }
        let (numbers, fail_fast) = (self.numbers, selection.fail_fast);
        let tests = selection.with(&self.tests).specs()?;
        Ok(Plan { numbers, time, fail_fast, ..Plan::of(tests, kernels) })
    }
}

impl Options {
    pub fn plan(&self, usual: &Preset, kernels: Kernels) -> Result<Plan> {
        let plan = self.choice.plan(usual, self.time, kernels)?;
        let (seed, fail_fast) = (self.common.opening.seed, self.fail_fast || plan.fail_fast);
        Ok(Plan { seed, fail_fast, ..plan })
    }
}
