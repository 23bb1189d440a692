//! The tables of a trial, which follow its answer in every form of the report.

use rngprobe_base::text::numbers::{probability, with_error};

use super::document::{Block, Cell};
use crate::results::trial::{Finding, Trial};

pub(super) fn blocks(trial: &Trial) -> Vec<Block> {
    let mut blocks = Vec::new();
    if !trial.means.is_empty() {
        let rows = trial.means.iter().map(|mean| {
            let value = with_error(mean.value, mean.error);
            [mean.result.clone(), mean.generator.clone(), value, mean.runs.to_string()]
        });
        blocks.push(Block::table(["result", "generator", "mean (error)", "runs"], rows));
    }
    // One finding is all in the answer, but for its p.
    let row = |found: &Finding| {
        let p = found.log10_p.map(|p| format!(" {}", probability(p))).unwrap_or_default();
        [
            Cell::toned(format!("{}{p}", found.verdict.word()), found.verdict),
            found.text.clone().into(),
        ]
    };
    if trial.findings.len() > 1 || trial.findings.iter().any(|found| found.log10_p.is_some()) {
        blocks.push(Block::table(["verdict, p", "finding"], trial.findings.iter().map(row)));
    }
    blocks
}
