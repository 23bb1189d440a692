//! The flags that the commands share, and the plan that those of `run` and `compare` describe.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use rngprobe_sdk::parse_count;

use crate::battery::presets::{self, Preset};
use crate::battery::{Context, TestSpec};
use crate::engine::Plan;
use crate::resolution::Resolution;
use crate::simd::Kernels;
use crate::source::TIMEOUT;
use crate::suggest::unknown;

pub const MAX_THREADS: u64 = 1024;

#[derive(clap::Args)]
pub struct Options {
    /// quick, standard or deep [default: standard, or quick for streams, unless --test is given]
    #[arg(long, value_name = "NAME")]
    battery: Option<String>,

    /// Run this test, as in random-walk:n=500,samples=1e6; may be repeated, and adds to --battery
    #[arg(long = "test", value_name = "NAME[:key=value,...]")]
    pub tests: Vec<String>,

    /// Read this many numbers, in place of the battery's own length: 1000000, 1e6, 2^20 or 1M
    #[arg(long, value_name = "N", value_parser = count_from(1, u64::MAX))]
    pub numbers: Option<u64>,

    /// Stop after this long with each source, as in 90s or 10m
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time: Option<Duration>,

    /// Stop at the first look at which a test has failed
    #[arg(long)]
    fail_fast: bool,

    #[command(flatten)]
    pub common: Common,
}

/// The flags of every command that opens a source.
#[derive(clap::Args)]
pub struct Opening {
    /// Given to the generator as it is
    #[arg(long, value_name = "S", default_value = "1", value_parser = count_from(0, u64::MAX))]
    pub seed: u64,

    /// A pipe, a program or a plugin that gives nothing for this long is an error
    #[arg(long, value_name = "DURATION", default_value = humantime::format_duration(TIMEOUT).to_string(), value_parser = duration)]
    pub timeout: Duration,
}

/// The flags of every command that runs tests.
#[derive(clap::Args)]
pub struct Common {
    #[command(flatten)]
    pub opening: Opening,

    /// Results do not depend on this [default: one for each core]
    #[arg(long, value_name = "T", value_parser = count_from(1, MAX_THREADS))]
    pub threads: Option<u64>,

    /// Give exit status 1 for any verdict of suspect, structure or fail, in any command
    #[arg(long)]
    pub strict: bool,

    /// Write the report as JSON; - is standard output, which then gets nothing else
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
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

impl Options {
    fn preset(&self, usual: &'static Preset) -> Result<Option<&'static Preset>> {
        let Some(name) = &self.battery else {
            return Ok(self.tests.is_empty().then_some(usual));
        };
        match presets::ALL.iter().find(|preset| preset.name == name) {
            Some(preset) => Ok(Some(preset)),
            None => Err(unknown("battery", name, &presets::ALL.map(|preset| preset.name))),
        }
    }

    /// `usual` is the battery when no test is named.
    pub fn plan(&self, usual: &'static Preset, kernels: Kernels) -> Result<Plan> {
        let preset = self.preset(usual)?;
        let from_preset = preset.iter().flat_map(|preset| preset.tests.iter().copied());
        let mut tests: Vec<TestSpec> = Vec::new();
        for (text, share) in from_preset.chain(self.tests.iter().map(|text| (text.as_str(), 1))) {
            for mut spec in TestSpec::parse(text)? {
                // Parameters that are wrong only together show when the test starts.
                spec.start(&Context {
                    resolution: Resolution::FULL,
                    kernels,
                    threads: 1,
                    replicas: 1,
                })?;
                let usual = self.time.is_none().then_some(spec.usual_numbers());
                let length = preset.map_or(usual, |preset| preset.numbers);
                // A test with `samples=` reads just what it needs.
                (spec.share, spec.length) =
                    (share, length.filter(|_| spec.params.samples().is_none()));
                tests.retain(|earlier| *earlier != spec);
                tests.push(spec);
            }
        }
        let fail_fast = self.fail_fast || preset.is_some_and(|preset| preset.numbers.is_none());
        let (seed, numbers, time) = (self.common.opening.seed, self.numbers, self.time);
        Ok(Plan { seed, numbers, time, fail_fast, ..Plan::of(tests, kernels) })
    }
}
