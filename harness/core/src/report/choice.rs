//! Which of several sources to take, and what would settle a tie.

use rngprobe_base::text::numbers::{listed, size};

use super::ranking::{score, short_name};
use crate::results::ranking::{Candidate, Ranking};
use crate::results::{SimulationVerdict, Verdict};

const MOST_NAMED: usize = 4;

const LONGER: &str = "A longer run could break the tie, as with --battery bits --budget 10m, and so \
                      could narrower versions of the generators, which fail sooner.";

fn names(ranking: &Ranking, chosen: &[&Candidate]) -> String {
    let mut names: Vec<String> =
        chosen.iter().take(MOST_NAMED).map(|own| short_name(ranking, own)).collect();
    if chosen.len() > MOST_NAMED {
        names.push(format!("{} more", chosen.len() - MOST_NAMED));
    }
    // A name may have commas of its own.
    if names.len() > 2 && names.iter().any(|name| name.contains(',')) {
        return names.join("; ");
    }
    listed(&names)
}

/// How far all of the `chosen` were tested.
fn length(chosen: &[&Candidate]) -> String {
    let least = chosen.iter().filter_map(|own| own.scores).map(|own| own.lowest.log2_bytes);
    let length = size(libm::exp2(least.fold(f64::MAX, f64::min)).round() as u64);
    match chosen.iter().filter_map(|own| own.scores).map(|own| own.seeds).min() {
        Some(seeds @ 2..) => format!("{length} with each of {seeds} seeds"),
        _ => length,
    }
}

/// The advice when some sources have not failed.
fn among_unfailed(ranking: &Ranking, unfailed: &[&Candidate]) -> String {
    let clean: Vec<&Candidate> =
        unfailed.iter().filter(|own| own.run.verdict == Verdict::Pass).copied().collect();
    let (best, feat) = if clean.is_empty() {
        (unfailed, "failed no test")
    } else {
        (&clean[..], "passed every test that could judge")
    };
    let (names, length) = (names(ranking, best), length(best));
    if best.len() == ranking.candidates.len() {
        return format!("Next: this is a tie, since each source {feat} on {length}. {LONGER}");
    }
    let mut advice = format!("Next: prefer {names}, which {feat} on {length}.");
    let leaders = ranking.leaders();
    let close: Vec<&Candidate> =
        leaders.into_iter().filter(|own| own.run.verdict == Verdict::Fail).collect();
    if best.len() > 1 {
        advice += &format!(" They tie. {LONGER}");
    } else if !close.is_empty() {
        advice += &format!(
            " That is a tie with {}, which failed at about that length or later; a longer run \
             would break it.",
            self::names(ranking, &close)
        );
    }
    advice
}

/// The advice when every source has failed.
fn among_failed(ranking: &Ranking, leaders: &[&Candidate]) -> Option<String> {
    let first = leaders.first()?;
    let scores = first.scores?;
    let name = short_name(ranking, first);
    let length = size(libm::exp2(scores.median.log2_bytes) as u64);
    let mut advice = format!(
        "Next: every source that has a rank has a flaw. {name} held out longest, to about \
         {length}, with a score of {}.",
        score(&scores)
    );
    if leaders.len() > 1 {
        advice += &format!(
            " That is a tie with {}; more seeds could break it, as with --repeat {}.",
            names(ranking, &leaders[1..]),
            (2 * scores.seeds + 1).max(5)
        );
    } else if scores.seeds == 1 {
        advice += " That is with one seed, and --repeat 5 shows how much the seed matters.";
    }
    Some(advice)
}

/// Says which source to take and how far it was tested, and which a race did not get to.
pub(super) fn advice(ranking: &Ranking) -> Option<String> {
    let advice = among_ranked(ranking)?;
    let behind: Vec<&Candidate> =
        ranking.candidates.iter().filter(|own| own.run.is_left_behind).collect();
    if behind.is_empty() {
        return Some(advice);
    }
    let least = behind.iter().map(|own| own.run.bytes()).min()?;
    let times = ranking.candidates.len().div_ceil(ranking.candidates.len() - behind.len());
    Some(format!(
        "{advice} But the budget took {} others only as far as {}, so any of those could be better. \
         About {times} times the budget would be enough for all, and `rngprobe resume` goes on from \
         a --checkpoint.",
        behind.len(),
        size(least)
    ))
}

/// None if fewer than two were judged.
fn among_ranked(ranking: &Ranking) -> Option<String> {
    let mut ranked: Vec<&Candidate> =
        ranking.candidates.iter().filter(|own| own.rank.is_some()).collect();
    let failed = ranking.candidates.iter().filter(|own| own.run.verdict == Verdict::Fail);
    if ranked.len() + failed.filter(|own| own.scores.is_none()).count() < 2 {
        return None;
    }
    // Fewer bits are easier to pass with, so a coarse source is never preferred to a finer one that
    // is fit for simulations.
    let is_fit = |own: &&Candidate| own.run.simulations.verdict == SimulationVerdict::NoBiasFound;
    let finest =
        ranked.iter().copied().filter(is_fit).filter_map(|own| own.run.bits).fold(0.0, f64::max);
    ranked.retain(|own| own.run.coarse_levels().is_none() || own.run.bits >= Some(finest));
    let unfailed: Vec<&Candidate> =
        ranked.iter().filter(|own| own.run.verdict < Verdict::Fail).copied().collect();
    if !unfailed.is_empty() {
        return Some(among_unfailed(ranking, &unfailed));
    }
    let harmless: Vec<&Candidate> = ranked.iter().copied().filter(is_fit).collect();
    if (1..ranking.candidates.len()).contains(&harmless.len()) {
        let length = size(harmless.iter().map(|own| own.run.bytes()).min()?);
        let names = names(ranking, &harmless);
        return Some(format!("Next: prefer {names}, which biased no simulation on {length}."));
    }
    ranked.retain(|own| own.rank == Some(1));
    among_failed(ranking, &ranked)
}
