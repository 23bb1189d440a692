//! The runs of one source with several seeds, folded into one.

use serde::{Deserialize, Serialize};

use super::run::Run;
use super::verdict::Verdict;

/// What one seed came to.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Repeat {
    pub seed: String,
    pub verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score: Option<f64>,
    /// How far it was tested.
    pub bytes: u64,
    /// The test that failed first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<String>,
}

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

    /// Its score, or the least that the score could be if it has not failed.
    pub(crate) fn level(&self) -> f64 {
        self.score.unwrap_or_else(|| libm::log2(self.bytes.max(1) as f64))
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
