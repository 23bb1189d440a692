//! The table of sources, the best first, as every form of the report shows it.

use indexmap::IndexSet;
use rngprobe_base::text::numbers::{plain, probability};

use super::document::{Block, Cell};
use crate::results::ranking::{Candidate, Level, Ranking, Scores};
use crate::results::{Report, Run, SimulationVerdict, Verdict};

pub(super) const KEY: &str = "score: log2 of the bytes at which the source fails, so 1 more is twice as \
    far; a + means that it had not failed by then. rank: 1 more than the number of sources that are \
    clearly better, so equal ranks are a tie. ns: the source's time for a number.";

/// The ranking of all the runs but a paper's experiments.
pub(crate) fn of_reports(reports: &[Report]) -> Ranking<'_> {
    let tested = reports.iter().filter(|report| report.reproduction.is_none());
    let runs: Vec<&Run> = tested.flat_map(|report| &report.runs).collect();
    Ranking::of(&runs, &swept_keys(reports))
}

pub(super) fn swept_keys(reports: &[Report]) -> Vec<String> {
    let keys: IndexSet<&String> = reports.iter().flat_map(|report| &report.swept).collect();
    keys.into_iter().cloned().collect()
}

fn level(Level { log2_bytes, is_open }: Level) -> String {
    format!("{log2_bytes:.1}{}", if is_open { "+" } else { "" })
}

/// The median, with the range and the number of seeds if there are several.
pub(super) fn score(scores: &Scores) -> String {
    let [lowest, median, highest] = [scores.lowest, scores.median, scores.highest].map(level);
    match scores.seeds {
        1 => median,
        seeds if lowest == highest => format!("{median} ({seeds} seeds)"),
        seeds => format!("{median} ({lowest} to {highest}, {seeds} seeds)"),
    }
}

pub(super) fn speed(ns: f64) -> String {
    if ns < 100.0 { format!("{ns:.2}") } else { plain(ns.round()) }
}

/// Whether the keys alone tell the candidates apart.
fn have_one_name(ranking: &Ranking) -> bool {
    !ranking.keys.is_empty() && ranking.candidates.windows(2).all(|two| two[0].name == two[1].name)
}

/// What the sentences call a candidate, which is no more than tells it from the others.
pub(super) fn short_name(ranking: &Ranking, candidate: &Candidate) -> String {
    let pairs = ranking.keys.iter().zip(&candidate.values).filter(|(_, value)| !value.is_empty());
    let pairs: Vec<String> = pairs.map(|(key, value)| format!("{key}={value}")).collect();
    if have_one_name(ranking) && !pairs.is_empty() {
        pairs.join(",")
    } else {
        candidate.run.label.clone()
    }
}

/// The table of some of the ranking's `candidates`. A finding is cut to so many letters.
pub(super) fn table(ranking: &Ranking, candidates: &[Candidate], most_letters: usize) -> Block {
    let all = || ranking.candidates.iter().map(|candidate| candidate.run);
    let has_names = !have_one_name(ranking);
    // Tests of bits alone say nothing about simulations that a verdict does not.
    let has_answers = all().any(|run| !run.simulations.bounds.is_empty())
        || all().any(|run| run.simulations.verdict == SimulationVerdict::Biased);
    let has_twins = {
        let labels: IndexSet<&str> = all().map(|run| run.label.as_str()).collect();
        labels.len() < ranking.candidates.len()
    };
    let mut header = vec!["rank"];
    header.extend(has_names.then_some("source"));
    header.extend(ranking.keys.iter().map(String::as_str));
    header.extend(has_twins.then_some("seed"));
    header.extend(has_answers.then_some("simulations"));
    header.extend(["verdict", "score", "ns", "test", "finding"]);
    let or_dash = |text: Option<String>| Cell::from(text.unwrap_or("-".to_owned()));
    let mut rows = Vec::new();
    for candidate in candidates {
        let run = candidate.run;
        let answer = run.simulations.verdict;
        let test = run.first_objection();
        let verdict = match test.and_then(|test| test.log10_p) {
            Some(log10_p) if matches!(run.verdict, Verdict::Suspect | Verdict::Fail) => {
                format!("{} {}", run.verdict.word(), probability(log10_p))
            }
            _ => run.verdict.word().to_owned(),
        };
        let mut row = vec![or_dash(candidate.rank.map(|rank| rank.to_string()))];
        row.extend(has_names.then(|| Cell::from(&candidate.name)));
        row.extend(candidate.values.iter().map(Cell::from));
        row.extend(has_twins.then(|| Cell::from(&run.seed)));
        row.extend(has_answers.then(|| Cell::toned(answer.word(), answer.tone())));
        row.extend([
            Cell::toned(verdict, run.verdict),
            or_dash(candidate.scores.as_ref().map(score)),
            or_dash(run.source_ns.map(speed)),
            or_dash(test.map(|test| test.name.clone())),
            cut(&candidate.finding().unwrap_or_default(), most_letters).into(),
        ]);
        rows.push(row);
    }
    Block::table(header, rows)
}

fn cut(text: &str, most_letters: usize) -> String {
    match text.char_indices().nth(most_letters) {
        Some((end, _)) => format!("{}…", text[..end].trim_end()),
        None => text.to_owned(),
    }
}

/// How many sources have each verdict, and why those broke that did.
pub(super) fn tally(ranking: &Ranking) -> String {
    let count = |verdicts: &[Verdict]| {
        let ranked = ranking.candidates.iter().filter(|own| !own.run.is_left_behind);
        ranked.filter(|own| verdicts.contains(&own.run.verdict)).count()
    };
    let left_behind = ranking.candidates.iter().filter(|own| own.run.is_left_behind).count();
    let mut parts = Vec::new();
    for (count, words) in [
        (count(&[Verdict::Pass, Verdict::Suspect, Verdict::Structure]), "did not fail"),
        (count(&[Verdict::Fail]), "failed"),
        (left_behind, "had too little time"),
        (count(&[Verdict::Skipped]), "could not be judged"),
        (count(&[Verdict::Error]), "refused their keys or broke"),
    ] {
        if count > 0 {
            parts.push(format!("{count} {words}"));
        }
    }
    let mut tally = format!("Of {} sources, {}.", ranking.candidates.len(), parts.join(", "));
    if let Some(broken) = ranking.candidates.iter().find(|own| own.run.error.is_some()) {
        let error = broken.finding().unwrap_or_default();
        tally += &format!(" The first of those is {}: {error}.", short_name(ranking, broken));
    }
    tally
}
