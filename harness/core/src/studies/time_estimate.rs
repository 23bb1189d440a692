//! How long a paper's experiments will take, from a brief trial of each.
//!
//! A run begins slowly: it makes its tables, and is judged each time its length doubles. That would
//! be most of a brief trial and is nothing in a long run, so only the later half of the numbers counts.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::Result;
use rngprobe_sources::ResolvedSource;

use super::experiments::Experiment;
use crate::engine::{self, Plan};
use crate::jobs::in_parallel;
use crate::results::Ending;

const FIRST_TRIAL: Duration = Duration::from_millis(60);
const MOST_TRIALS: u32 = 6;

/// The numbers read so far, and the seconds since the start.
type Mark = (u64, f64);

/// For the paper's own sources.
pub(super) fn estimate(planned: &[Experiment], threads: usize) -> Result<Duration> {
    let seconds = in_parallel(planned, threads, threads, |experiment, _| {
        let Experiment { plan, numbers, .. } = experiment;
        let source = experiment.own_source();
        Some(source.map_or(0.0, |source| seconds_for(*numbers, |time| trial(source, plan, time))))
    })?;
    let evenly = seconds.iter().sum::<f64>() / threads as f64;
    Ok(Duration::try_from_secs_f64(seconds.into_iter().fold(evenly, f64::max))?)
}

/// The marks of a run that is stopped after `time`, and whether a longer time would take it further.
fn trial(source: &ResolvedSource, plan: &Plan, time: Duration) -> (Vec<Mark>, bool) {
    let (began, marks) = (Instant::now(), Mutex::new(Vec::new()));
    let run = engine::run(source, &Plan { time: Some(time), ..plan.clone() }, &|progress| {
        if let Ok(mut marks) = marks.lock() {
            marks.push((progress.numbers, began.elapsed().as_secs_f64()));
        }
    });
    (marks.into_inner().unwrap_or_default(), run.ending == Ending::Time)
}

/// Doubles the time of the trial until the later half of its numbers takes a quarter of it.
fn seconds_for(numbers: u64, trial: impl Fn(Duration) -> (Vec<Mark>, bool)) -> f64 {
    let mut estimate = 0.0;
    for doublings in 0..MOST_TRIALS {
        let time = FIRST_TRIAL * (1 << doublings);
        let (marks, can_go_on) = trial(time);
        let (read, ended) = marks.last().copied().unwrap_or((0, time.as_secs_f64()));
        if !can_go_on {
            return ended;
        }
        let halfway = marks.iter().rfind(|(so_far, _)| *so_far <= read / 2);
        let (half, began) = halfway.copied().unwrap_or_default();
        let each = (ended - began) / (read - half).max(1) as f64;
        estimate = ended + each * numbers.saturating_sub(read) as f64;
        if halfway.is_some() && ended - began >= time.as_secs_f64() / 4.0 {
            break;
        }
    }
    estimate
}

#[cfg(test)]
mod tests {
    use super::*;

    const EACH: f64 = 2e-9;
    const NUMBERS: u64 = 800_000_000_000;

    /// A run with the given seconds for its start and for each look.
    fn marks(start: f64, look: f64, time: Duration) -> Vec<Mark> {
        let mark = |blocks: u64| {
            let (numbers, looks) = (blocks << 12, blocks.next_power_of_two().ilog2());
            (numbers, start + look * f64::from(looks) + EACH * numbers as f64)
        };
        (1..).map(mark).take_while(|(_, seconds)| *seconds <= time.as_secs_f64()).collect()
    }

    #[test]
    fn a_slow_start_does_not_lengthen_the_estimate() {
        for (start, look) in [(0.0, 0.0), (0.0, 0.006), (0.059, 0.0), (0.3, 0.001), (0.05, 0.02)] {
            let seconds = seconds_for(NUMBERS, |time| (marks(start, look, time), true));
            let ratio = seconds / (EACH * NUMBERS as f64);
            assert!((0.99..1.25).contains(&ratio), "{start}, {look}: {ratio}");
        }
    }

    #[test]
    fn a_trial_that_is_held_up_after_a_few_numbers_is_repeated() {
        let trial = |time: Duration| {
            let mut all = vec![(1024, 0.001), (2048, 0.002)];
            all.extend(marks(0.1, 0.0, time));
            (all, true)
        };
        assert!((seconds_for(NUMBERS, trial) / (EACH * NUMBERS as f64) - 1.0).abs() < 0.01);
    }

    #[test]
    fn an_experiment_that_ends_in_its_trial_takes_that_time() {
        assert_eq!(seconds_for(8192, |_| (vec![(4096, 0.01), (8192, 0.011)], false)), 0.011);
    }
}
