//! Sources in the order of their scores, and which of them can be told apart.

use std::cmp::Ordering;

use indexmap::{IndexMap, IndexSet};
use rngprobe_base::stats::median::median;
use rngprobe_base::text::keys::Keys;
use rngprobe_sources::name_and_keys;
use serde_json::{Map, Value, json};

use super::evidence;
use super::repeat::Repeat;
use super::run::Run;
use super::summary;
use super::verdict::Verdict;

/// With one seed, scores must be this far apart to count as different.
const MARGIN_OF_ONE_SEED: f64 = 1.0;

/// Sources, the best first.
pub(crate) struct Ranking<'a> {
    /// The keys that were swept, or in which the sources differ.
    pub keys: Vec<String>,
    pub candidates: Vec<Candidate<'a>>,
}

/// One source in a ranking.
pub(crate) struct Candidate<'a> {
    pub run: &'a Run,
    /// Its place among the runs that were ranked.
    pub index: usize,
    /// Its label without the ranking's keys.
    pub name: String,
    /// Its value of each of those keys, which is empty if it has none.
    pub values: Vec<String>,
    /// None if it broke, or no test could judge it, or it failed only in another battery.
    pub scores: Option<Scores>,
    /// One more than the number of sources that are clearly better. None too if it was left behind.
    pub rank: Option<usize>,
}

/// A score, or the length that was passed in its place.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    pub log2_bytes: f64,
    /// Whether no test had failed, so that the score may be anything above this.
    pub is_open: bool,
}

/// The scores of a source over its seeds.
#[derive(Clone, Copy)]
pub(crate) struct Scores {
    pub lowest: Level,
    pub median: Level,
    pub highest: Level,
    pub seeds: usize,
    pub failed_seeds: usize,
}

impl Scores {
    fn of(run: &Run) -> Option<Self> {
        let has_failed_only_peers = run.score.is_none() && run.failed_peers().next().is_some();
        if matches!(run.verdict, Verdict::Skipped | Verdict::Error) || has_failed_only_peers {
            return None;
        }
        let only = [Repeat::of(run)];
        let repeats = if run.repeats.is_empty() { &only[..] } else { &run.repeats };
        let mut levels = Vec::new();
        for repeat in repeats.iter().filter(|repeat| repeat.verdict != Verdict::Skipped) {
            levels.push(Level {
                log2_bytes: repeat.level(),
                is_open: repeat.verdict != Verdict::Fail,
            });
        }
        levels.sort_by(|a, b| a.log2_bytes.total_cmp(&b.log2_bytes));
        let failed_seeds = levels.iter().filter(|level| !level.is_open).count();
        let log2_bytes = median(levels.iter().map(|level| level.log2_bytes))?;
        Some(Self {
            lowest: *levels.first()?,
            median: Level { log2_bytes, is_open: 2 * failed_seeds < levels.len() },
            highest: Level { is_open: failed_seeds < levels.len(), ..*levels.last()? },
            seeds: levels.len(),
            failed_seeds,
        })
    }

    /// Whether this is clearly better: every seed of the `other` has failed sooner than any of these,
    /// and the medians are further apart than seeds usually move them.
    pub(crate) fn beats(&self, other: &Self) -> bool {
        let margin = MARGIN_OF_ONE_SEED / (self.seeds.min(other.seeds) as f64).sqrt();
        !other.highest.is_open
            && self.lowest.log2_bytes > other.highest.log2_bytes
            && self.median.log2_bytes - other.median.log2_bytes >= margin
    }
}

/// Those that never failed come first, then the higher scores, and last those that have no rank.
fn best_first(a: &Candidate, b: &Candidate) -> Ordering {
    let merit = |candidate: &Candidate| {
        let scores = candidate.scores?;
        // Lengths that differ only a little must not outweigh a verdict.
        let Level { log2_bytes, is_open } = scores.median;
        let is_ranked = !candidate.run.is_left_behind;
        Some((
            is_ranked,
            scores.failed_seeds == 0,
            if is_open { log2_bytes.floor() } else { log2_bytes },
        ))
    };
    let by_merit = merit(b).partial_cmp(&merit(a)).unwrap_or(Ordering::Equal);
    by_merit.then(a.run.verdict.cmp(&b.run.verdict)).then_with(|| a.run.label.cmp(&b.run.label))
}

/// The `swept` keys, and if all the labels have one name, the others in which they differ.
fn keys_that_vary(labels: &[(&str, Keys)], swept: &[String]) -> Vec<String> {
    let mut keys: IndexSet<&str> = swept.iter().map(String::as_str).collect();
    if let [(first_name, first_keys), others @ ..] = labels
        && others.iter().all(|(name, _)| name == first_name)
    {
        for (_, own) in others {
            for (key, _) in first_keys.pairs().chain(own.pairs()) {
                if own.text(key) != first_keys.text(key) {
                    keys.insert(key);
                }
            }
        }
    }
    keys.into_iter().map(str::to_owned).collect()
}

impl<'a> Ranking<'a> {
    pub(crate) fn of(runs: &[&'a Run], swept: &[String]) -> Self {
        let labels: Vec<_> = runs.iter().map(|run| name_and_keys(&run.label)).collect();
        let keys = keys_that_vary(&labels, swept);
        let key_names: Vec<&str> = keys.iter().map(String::as_str).collect();
        let mut candidates = Vec::new();
        for (index, (&run, (name, own))) in runs.iter().zip(&labels).enumerate() {
            candidates.push(Candidate {
                run,
                index,
                name: own.without(&key_names).after(name),
                values: keys.iter().map(|key| own.text(key).unwrap_or("").to_owned()).collect(),
                scores: Scores::of(run),
                rank: None,
            });
        }
        candidates.sort_by(best_first);
        let all: Vec<Scores> = candidates.iter().filter_map(|candidate| candidate.scores).collect();
        for candidate in &mut candidates {
            if let Some(own) = candidate.scores.as_ref().filter(|_| !candidate.run.is_left_behind) {
                candidate.rank = Some(1 + all.iter().filter(|other| other.beats(own)).count());
            }
        }
        Self { keys, candidates }
    }

    /// Those that no other source clearly beats.
    pub(crate) fn leaders(&self) -> Vec<&Candidate<'a>> {
        self.candidates.iter().filter(|candidate| candidate.rank == Some(1)).collect()
    }

    /// A flat row for each source, as `--table` and the JSON have them.
    pub(crate) fn rows(&self) -> Vec<Map<String, Value>> {
        let mut rows = Vec::new();
        for candidate in &self.candidates {
            let fields = candidate.fields();
            let mut row = Map::new();
            for (key, value) in self.keys.iter().zip(&candidate.values) {
                let is_taken = fields.contains_key(key.as_str());
                row.insert(if is_taken { format!("key_{key}") } else { key.clone() }, typed(value));
            }
            row.extend(fields.into_iter().map(|(name, value)| (name.to_owned(), value)));
            rows.push(row);
        }
        rows
    }
}

/// A value of a key, as a number if it is one that keeps all its digits so.
fn typed(value: &str) -> Value {
    match serde_json::from_str::<serde_json::Number>(value) {
        Ok(number) if number.to_string() == value => number.into(),
        _ if value.is_empty() => Value::Null,
        _ => value.into(),
    }
}

impl Candidate<'_> {
    /// What is wrong with the source, in a clause. None if nothing is.
    pub(crate) fn finding(&self) -> Option<String> {
        let run = self.run;
        if let Some(error) = &run.error {
            return Some(error.clone());
        }
        if let Some(misreading) = &run.doubt {
            return Some(misreading.doubt.note());
        }
        if let Some(peer) = run.failed_peers().next().filter(|_| run.score.is_none()) {
            return Some(format!("in {}, {}", peer.title(), peer.finding()));
        }
        match (run.first_objection(), run.repetition) {
            (Some(test), _) if !run.failed_on_repeats(test) => Some(evidence::in_brief(test)),
            (_, Some(repetition)) => {
                summary::repeating(repetition).split(". ").next().map(Into::into)
            }
            _ if run.is_stuck() => Some("the stream is stuck".to_owned()),
            _ => None,
        }
    }

    fn fields(&self) -> IndexMap<&'static str, Value> {
        let run = self.run;
        let score = |level: fn(Scores) -> Level| {
            let level = self.scores.map(level).filter(|level| !level.is_open)?;
            Some((level.log2_bytes * 100.0).round() / 100.0)
        };
        let test = run.first_objection();
        let mut fields = IndexMap::new();
        fields.insert("source", json!(run.source));
        fields.insert("label", json!(run.label));
        if let Some(split) = &run.split {
            fields.insert("scheme", json!(split.scheme));
        }
        fields.extend([
            ("rank", json!(self.rank)),
            ("verdict", json!(run.verdict)),
            ("score", json!(score(|scores| scores.median))),
            ("score_low", json!(score(|scores| scores.lowest))),
            ("score_high", json!(score(|scores| scores.highest))),
            ("seeds", json!(run.repeats.len().max(1))),
            ("failed_seeds", json!(self.scores.map_or(0, |scores| scores.failed_seeds))),
            ("bytes", json!(run.bytes())),
            ("test", json!(test.map(|test| test.title()))),
            ("log10_p", json!(test.and_then(|test| test.log10_p))),
            ("finding", json!(self.finding())),
            ("simulations", json!(run.simulations.verdict)),
            ("source_ns", json!(run.source_ns)),
        ]);
        fields
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::repeats::folded;

    /// A source with a seed for each of the `levels`. A negative one is a pass of that length.
    fn source(label: &str, levels: &[f64]) -> Run {
        let seed = |&level: &f64| Run {
            verdict: if level < 0.0 { Verdict::Pass } else { Verdict::Fail },
            score: (level > 0.0).then_some(level),
            numbers: libm::exp2(level.abs()) as u64,
            bits: Some(8.0),
            ..Run::new(label, label, 1)
        };
        folded(&levels.iter().map(seed).collect::<Vec<_>>()).unwrap()
    }

    fn ranks(sources: &[&[f64]]) -> Vec<(usize, usize)> {
        let runs: Vec<Run> = sources.iter().map(|levels| source("g", levels)).collect();
        let ranking = Ranking::of(&runs.iter().collect::<Vec<_>>(), &[]);
        ranking.candidates.iter().map(|it| (it.index, it.rank.unwrap())).collect()
    }

    #[test]
    fn only_a_clear_difference_gives_a_lower_rank() {
        assert_eq!(ranks(&[&[20.0], &[20.6], &[25.0]]), [(2, 1), (1, 2), (0, 2)]);
        assert_eq!(ranks(&[&[20.0; 4], &[20.6; 4]]), [(1, 1), (0, 2)]);
        assert_eq!(ranks(&[&[18.0, 20.0, 24.0], &[23.0, 25.0, 26.0]]), [(1, 1), (0, 1)]);
    }

    #[test]
    fn a_pass_beats_only_what_failed_within_its_length_and_is_never_beaten() {
        assert_eq!(ranks(&[&[25.0], &[-16.0], &[12.0]]), [(1, 1), (0, 1), (2, 3)]);
        assert_eq!(ranks(&[&[-16.0], &[-30.0]]), [(1, 1), (0, 1)]);
    }

    #[test]
    fn a_row_has_the_keys_that_vary_and_the_median_with_its_range() {
        let runs =
            [source("g:w=8,rot=1,test=a", &[9.0]), source("g:w=8,rot=2", &[11.0, 30.0, 12.0])];
        let rows = Ranking::of(&runs.each_ref(), &[]).rows();
        assert!(rows[0].keys().take(3).eq(["rot", "key_test", "source"]));
        let fields = ["rot", "score_low", "score", "score_high"].map(|name| rows[0][name].as_f64());
        assert_eq!(fields, [2.0, 11.0, 12.0, 30.0].map(Some));
    }
}
