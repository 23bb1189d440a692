//! What a race does next. That follows from its results alone, so a checkpoint needs to hold no more.

use std::collections::BTreeMap;

use crate::jobs::Unit;
use crate::results::ranking::{Candidate, Ranking};
use crate::results::{Ending, Run, Verdict};

/// The bytes of the first round. Each later one is `GROWTH` times as long, and starts its sources
/// again, since keeping their tests' state would take a hundred megabytes for each.
const FIRST_LENGTH: u64 = 1 << 14;
const GROWTH: u64 = 8;

/// A round has a length only if it should take no more than this part of the time that is left.
/// Otherwise its runs go as far as their time allows.
const PART_FOR_A_ROUND: f64 = 0.25;

/// How many sources get further seeds at most, and how many seeds.
const MOST_FINALISTS: usize = 20;
const MOST_SEEDS: usize = 9;

/// A source gets further seeds while its median lies within this of the best, divided by the root of
/// its seeds. That is about twice what it takes to tell two apart.
const REACH: f64 = 2.0;

/// Some runs, and how far each goes.
pub(super) struct Round {
    pub units: Vec<Unit>,
    pub goal: Goal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Goal {
    /// Those that have not failed go on to so many bytes.
    Length(u64),
    /// Those that have not failed go on for the rest of the time.
    Time,
    /// The best get a new seed, to so many bytes at most.
    Seed(u64),
}

/// How far a source has got with one seed.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub bytes: u64,
    pub seconds: f64,
    /// Whether a longer run could still fail it.
    pub can_go_on: bool,
}

impl Standing {
    pub(super) fn of(run: &Run) -> Self {
        let was_stopped = matches!(run.ending, Ending::Time | Ending::Interrupted);
        let can_go_on = was_stopped && run.verdict < Verdict::Fail && !run.has_stalled;
        Self { bytes: run.bytes(), seconds: run.seconds, can_go_on }
    }
}

/// The length of the first round that goes beyond so many bytes.
fn length_after(bytes: u64) -> u64 {
    let mut length = FIRST_LENGTH;
    while length <= bytes && length < u64::MAX {
        length = length.saturating_mul(GROWTH);
    }
    length
}

/// The round for those that have not failed. `seconds` is the time that is left on all the threads
/// together, and only a run that can get further in its part of that is made.
pub(super) fn longer(standings: &BTreeMap<Unit, Standing>, seconds: f64) -> Option<Round> {
    let mut left: Vec<(&Unit, &Standing)> =
        standings.iter().filter(|(_, own)| own.can_go_on).collect();
    // If the time runs out, those that have had their turn should lie all over the sweep.
    left.sort_by_key(|((source, _), own)| {
        (length_after(own.bytes), (*source as u32).reverse_bits())
    });
    let bytes = length_after(left.first()?.1.bytes);
    let behind = left.iter().filter(|(_, own)| own.bytes < bytes);
    let cost: f64 = behind.clone().map(|(_, own)| GROWTH as f64 * own.seconds).sum();
    if cost <= PART_FOR_A_ROUND * seconds {
        let units = behind.map(|(unit, _)| **unit).collect();
        return Some(Round { units, goal: Goal::Length(bytes) });
    }
    let share = seconds / left.len() as f64;
    left.retain(|(_, own)| 1.5 * own.seconds < share);
    let units: Vec<Unit> = left.iter().map(|(unit, _)| **unit).collect();
    (!units.is_empty()).then_some(Round { units, goal: Goal::Time })
}

/// The round that gives another seed to the sources that could still be the best, if there are
/// several and one of them has failed. `takes_seed` tells that of a source by its number.
pub(super) fn another_seed(ranking: &Ranking, takes_seed: impl Fn(usize) -> bool) -> Option<Round> {
    let best = ranking.candidates.first()?.scores?;
    let could_win = |candidate: &&Candidate| {
        candidate.scores.is_some_and(|own| {
            best.median.log2_bytes - own.median.log2_bytes < REACH / (own.seeds as f64).sqrt()
        })
    };
    let mut finalists: Vec<&Candidate> =
        ranking.candidates.iter().filter(could_win).take(MOST_FINALISTS).collect();
    if finalists.len() < 2 || finalists.iter().all(|own| own.run.verdict < Verdict::Fail) {
        return None;
    }
    let seeds = |candidate: &Candidate| candidate.run.repeats.len().max(1);
    finalists.retain(|own| takes_seed(own.index) && seeds(own) < MOST_SEEDS);
    let fewest = finalists.iter().map(|own| seeds(own)).min()?;
    finalists.retain(|own| seeds(own) == fewest);
    Some(Round {
        units: finalists.iter().map(|own| (own.index, fewest as u64)).collect(),
        goal: Goal::Seed(libm::exp2(best.median.log2_bytes + REACH) as u64),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn next(standings: &[(u64, f64, bool)], seconds: f64) -> Option<(Vec<usize>, Goal)> {
        let of = |&(bytes, seconds, can_go_on)| Standing { bytes, seconds, can_go_on };
        let standings = standings.iter().map(of).enumerate().map(|(at, own)| ((at, 0), own));
        let round = longer(&standings.collect(), seconds)?;
        Some((round.units.iter().map(|&(source, _)| source).collect(), round.goal))
    }

    #[test]
    fn those_that_failed_drop_out_and_those_behind_catch_up_first() {
        let (first, second) = (FIRST_LENGTH, FIRST_LENGTH * GROWTH);
        for (standings, expected, length) in [
            ([(0, 0.0, true); 2], vec![0, 1], first),
            ([(first, 1.0, true), (4096, 0.1, false)], vec![0], second),
            ([(second, 1.0, true), (first, 1.0, true)], vec![1], second),
        ] {
            assert_eq!(next(&standings, 99.0), Some((expected, Goal::Length(length))));
        }
    }

    #[test]
    fn the_last_round_has_no_length_and_none_is_made_without_the_time_to_get_further() {
        let standings = [(FIRST_LENGTH, 4.0, true); 3];
        assert_eq!(next(&standings, 99.0), Some((vec![0, 2, 1], Goal::Time)));
        assert_eq!(next(&standings, 9.0), None);
    }
}
