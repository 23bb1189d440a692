//! Making the reference tables, with the tests' own code and chacha20.

use anyhow::{Context as _, Result};
use rayon::prelude::*;
use rngprobe_base::cipher::ChaCha20;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::theory::reference::{FirstMeetings, RescaledRange, RescaledRanges};
use rngprobe_battery::simulations::intersection::{IntersectionParams, MAX_OMEGA, Trails};
use rngprobe_battery::simulations::rescaled_range::RescaledRangeParams;
use rngprobe_battery::{Tally, TestDefinition, TestSpec};
use rngprobe_sdk::{Generator, Setup};
use rngprobe_sources::ResolvedSource;

use crate::engine::{self, OnProgress, Plan};

/// Far from any seed that a user would try, so that no run is compared with itself.
const SEED: u64 = 0x7AB1_E500_0000_0000;

/// Most pairs meet within a few steps, so directions are drawn only as they are needed.
pub(crate) fn first_meetings(samples: u64) -> Result<FirstMeetings> {
    const PER_SEED: u64 = 1 << 20;
    let tally = |index: u64| {
        let mut generator = ChaCha20::new(&Setup::new(SEED + index))?;
        let words = std::iter::repeat_with(|| {
            let mut words = [0; 256];
            generator.fill(&mut words);
            words
        });
        let mut directions = words.flatten().map(|word| [word >> 30, word & 3]);
        let (mut trails, mut counts) = (Trails::new(), vec![0; MAX_OMEGA + 1]);
        for _ in 0..PER_SEED.min(samples - index * PER_SEED) {
            counts[trails.steps_apart(directions.by_ref().take(MAX_OMEGA))] += 1;
        }
        anyhow::Ok(counts)
    };
    let tallies = (0..samples.div_ceil(PER_SEED)).into_par_iter().map(tally);
    let counts = tallies.try_reduce(
        || vec![0; MAX_OMEGA + 1],
        |mut all, more| {
            all.merge(&more);
            Ok(all)
        },
    )?;
    Ok(FirstMeetings { command: command(IntersectionParams::NAME, samples), samples, counts })
}

fn command(table: &str, samples: u64) -> String {
    format!("rngprobe reference {table} --samples {samples}")
}

pub(crate) fn rescaled_ranges(
    samples: u64,
    kernels: Kernels,
    on_progress: OnProgress,
) -> Result<RescaledRanges> {
    let test =
        TestSpec::of(RescaledRangeParams { max_lag: 256, min_lag: None, samples: Some(samples) });
    test.check()?;
    let (source, plan) = (
        ResolvedSource::resolve("chacha20")?,
        Plan { seed: SEED, ..Plan::of(vec![test], kernels) },
    );
    let run = engine::with_threads(0, || engine::run(&source, &plan, on_progress))?;
    let test = run.tests.first().context("the run broke")?;
    let command = command(RescaledRangeParams::NAME, samples);
    let detail = test
        .detail_of::<RescaledRangeParams>()
        .context("too few samples for a table; give more --samples")?;
    let (means, spreads) = (&detail.rs, &detail.spread);
    let row = |(index, &lag): (usize, &f64)| RescaledRange {
        lag: lag as u64,
        windows: test.numbers / (lag as u64 + 1),
        mean: means.y[index],
        error: means.error[index],
        spread: spreads.y[index],
    };
    Ok(RescaledRanges { command, lags: means.x.iter().enumerate().map(row).collect() })
}
