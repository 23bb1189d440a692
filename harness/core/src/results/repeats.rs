//! The runs of one source with several seeds, folded into one.

use super::repeat::Repeat;
use super::run::Run;

impl Repeat {
    pub(crate) fn of(run: &Run) -> Self {
        Self {
            seed: run.seed.clone(),
            verdict: run.verdict,
            score: run.score,
            bytes: run.bytes(),
            test: run.first_failure().map(|test| test.title()),
        }
    }
}

/// Returns the one of the `runs` that stands for them all, with what each came to. That is the run
/// with the median score, unless another has a worse verdict.
pub(crate) fn folded<'a>(runs: impl IntoIterator<Item = &'a Run>) -> Option<Run> {
    let mut runs: Vec<&Run> = runs.into_iter().collect();
    let repeats: Vec<Repeat> = runs.iter().map(|run| Repeat::of(run)).collect();
    let ending = runs.iter().map(|run| run.ending).max()?;
    let worst = runs.iter().map(|run| run.verdict).max()?;
    runs.sort_by(|a, b| Repeat::of(a).level().total_cmp(&Repeat::of(b).level()));
    let middle = runs[(runs.len() - 1) / 2];
    let shown = [middle].into_iter().chain(runs).find(|run| run.verdict == worst)?;
    if repeats.len() == 1 {
        return Some(shown.clone());
    }
    // The source is finished only when all its seeds are.
    let ending = if ending.is_final() { shown.ending } else { ending };
    Some(Run { repeats, ending, ..shown.clone() })
}
