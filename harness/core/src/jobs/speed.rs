//! The speed of a generator, timed alone and in the same way for all. Within a run it would depend on
//! what the tests leave in the caches, and on how soon the run stops.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use rngprobe_sources::ResolvedSource;

use crate::results::Run;

/// So many words stay in the nearest cache.
const PIECE: usize = 1 << 11;

/// The pieces in a lap, which are enough to even out a generator that works in bursts.
const PIECES: usize = 32;
const LAPS: usize = 12;

/// No lap begins after this time.
const ENOUGH: Duration = Duration::from_millis(20);

/// With a slower source, what the run has measured is right already.
const SLOWEST_NS: f64 = 300.0;

/// The nanoseconds for a number in the quickest lap, since whatever disturbs a lap slows it.
fn least_ns(source: &ResolvedSource, seed: u64) -> Result<f64> {
    let mut stream = source.open(seed)?;
    let mut words = [0; PIECE];
    let began = Instant::now();
    let mut least = f64::INFINITY;
    for _ in 0..LAPS {
        let lap = Instant::now();
        let mut count = 0;
        while count < PIECES * PIECE {
            let read = stream.read_numbers(&mut words, None)?;
            ensure!(read > 0, "the numbers ended");
            count += read;
        }
        least = least.min(lap.elapsed().as_nanos() as f64 / count as f64);
        if began.elapsed() > ENOUGH {
            break;
        }
    }
    Ok(least)
}

/// Puts the speed of `source` alone into its `run`, if it is a generator or a plugin that did not
/// break. Call this while no other work goes on.
pub(crate) fn time_alone(source: &ResolvedSource, seed: u64, run: &mut Run) {
    let is_generator = source.can_start_again() && !source.is_input();
    let is_quick = run.source_ns.is_some_and(|ns| ns < SLOWEST_NS);
    if is_generator && is_quick && run.error.is_none() && !run.has_stalled {
        run.source_ns = source.guarded(|| least_ns(source, source.seed_or(seed))).ok();
    }
}
