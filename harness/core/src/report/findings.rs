//! What a page says before its matrix, and after its plots. Markdown and HTML share this.

use super::document::{Block, Cell};
use super::location::location_blocks;
use super::matrix::{Column, Matrix, TOTALS, columns};
use super::reproduction::{differences, tally};
use super::{answer, choice, groups, peers, ranking, trial};
use crate::results::ranking::Ranking;
use crate::results::{LeftOut, Report, Run, TestReport, Verdict, summary};
use rngprobe_base::text::numbers::{count, probability};

/// The rows of a ranking that stand before its plots.
pub(super) const FIRST_ROWS: usize = 12;

pub(super) fn title(reports: &[Report]) -> String {
    let papers = reports.iter().flat_map(|report| &report.reproduction).map(|paper| &paper.name);
    let labels = reports.iter().filter(|report| report.reproduction.is_none());
    let labels = labels.flat_map(|report| &report.runs).map(|run| &run.label);
    let names: indexmap::IndexSet<&str> = papers.chain(labels).map(String::as_str).collect();
    match names.len() {
        6.. => format!("{} sources", names.len()),
        _ => names.into_iter().collect::<Vec<_>>().join(", "),
    }
}

/// The schemes that `streams` did not try, and why.
pub(super) fn left_out(report: &Report) -> Option<String> {
    let mut by_reason: indexmap::IndexMap<&str, Vec<String>> = indexmap::IndexMap::new();
    for LeftOut { scheme, reason } in &report.left_out {
        by_reason.entry(reason).or_default().push(scheme.clone());
    }
    let told = by_reason.iter().map(|(why, schemes)| format!("{} ({why})", schemes.join(", ")));
    (!by_reason.is_empty()).then(|| format!("Left out: {}.", told.collect::<Vec<_>>().join("; ")))
}

/// The papers' tallies, and the answer for one source or a table of the answers for several.
pub(super) fn opening(reports: &[Report], matrix: &Matrix, ranking: &Ranking) -> Vec<Block> {
    let mut blocks = Vec::new();
    if reports.iter().any(|report| report.is_unfinished) {
        blocks.push(Block::Paragraph("Unfinished: this is what had been found so far.".to_owned()));
    }
    for paper in reports.iter().flat_map(|report| &report.reproduction) {
        blocks.extend([paper.paper.clone(), tally(paper)].map(Block::Paragraph));
        blocks.extend(differences(paper));
    }
    blocks.extend(against_baseline(ranking));
    match &matrix.columns[..] {
        [] => {}
        [only] => blocks.extend(answer::blocks(only.run)),
        columns if columns.iter().all(|column| column.run.split.is_none()) => {
            let first = &ranking.candidates[..ranking.candidates.len().min(FIRST_ROWS)];
            blocks.extend(choice::advice(ranking).map(|advice| Block::Answer(advice.into())));
            blocks.push(ranking::table(ranking, first, usize::MAX));
            blocks.push(Block::Paragraph(format!("{} {}", ranking::tally(ranking), ranking::KEY)));
        }
        columns => {
            let of_streams = columns.iter().filter(|column| column.run.split.is_some());
            let worst =
                of_streams.rev().max_by_key(|it| (it.run.simulations.verdict, it.run.verdict));
            if let Some(Column { title, run }) = worst {
                blocks.extend((run.verdict > Verdict::Pass).then(|| Block::Heading(title.clone())));
                blocks.extend(answer::blocks(run));
            }
            let row =
                |column: &Column| [column.title.clone().into()].into_iter().chain(column.totals());
            blocks
                .push(Block::table(["source"].into_iter().chain(TOTALS), columns.iter().map(row)));
        }
    }
    blocks.extend(reports.iter().flat_map(|report| &report.trial).flat_map(trial::blocks));
    blocks.extend(peers::overview(&matrix.columns));
    blocks.extend(reports.iter().filter_map(left_out).map(Block::Paragraph));
    blocks
}

/// How each run differs from the baseline, if there was one.
pub(super) fn against_baseline(ranking: &Ranking) -> Vec<Block> {
    let mut runs: Vec<_> = ranking.candidates.iter().map(|own| (own.index, own.run)).collect();
    runs.retain(|(_, run)| run.baseline.is_some());
    runs.sort_by_key(|&(index, _)| index);
    let columns = columns(&runs.iter().map(|&(_, run)| run).collect::<Vec<_>>());
    let block = |column: &Column| {
        answer::against_baseline(column.run, (columns.len() > 1).then_some(&column.title))
    };
    columns.iter().filter_map(block).collect()
}

/// The rows of a long ranking that the opening leaves out.
pub(super) fn later_rows(ranking: &Ranking) -> Option<Block> {
    let later = ranking.candidates.get(FIRST_ROWS..).filter(|later| !later.is_empty())?;
    let is_of_sources = later.iter().all(|own| own.run.split.is_none());
    is_of_sources.then(|| ranking::table(ranking, later, usize::MAX))
}

/// Each source's findings in words, with a row for each group and each test that did not pass.
pub(super) fn details(matrix: &Matrix) -> Vec<Block> {
    let mut blocks = Vec::new();
    for Column { title, run } in &matrix.columns {
        if matrix.columns.len() > 1 {
            blocks.push(Block::Heading(title.clone()));
            blocks.extend(answer::blocks(run));
        }
        // The answer has told what was found, and the table has each test's evidence.
        let headline = run.summary.first().cloned().into_iter();
        let said = headline.chain(summary::caveats(run)).chain(run.error.clone());
        let notes = summary::reading(run).into_iter().chain(summary::remarks(run));
        let notes = notes.chain(run.split.iter().flat_map(|split| split.searched.clone()));
        blocks.extend(said.chain(notes.map(|note| format!("Note: {note}."))).map(Block::Paragraph));
        blocks.extend(run.location.iter().flat_map(|location| location_blocks(location, run)));
        let rows = groups::of(run).into_iter().flat_map(|group| {
            let objections = group.objections().into_iter().map(|found| found.row(run));
            [group.row()].into_iter().chain(objections)
        });
        blocks.extend((!run.tests.is_empty()).then(|| Block::table(groups::HEADER, rows)));
    }
    blocks
}

/// A table of each of a run's tests with its samples and its p, and one for each of its peers.
pub(super) fn all_tests(run: &Run) -> Vec<Block> {
    let row = |test: &TestReport| {
        let p = |log10_p: Option<f64>| Cell::from(log10_p.map(probability).unwrap_or_default());
        let alone = test.log10_p.map(|_| test.finding.log10_p());
        let [samples, numbers] = [test.finding.samples, test.numbers].map(|n| Cell::from(count(n)));
        [
            test.title().into(),
            Cell::verdict(test.verdict),
            samples,
            numbers,
            p(alone),
            p(test.log10_p),
        ]
    };
    let header = ["test", "verdict", "samples", "numbers", "p alone", "p corrected"];
    let mut blocks = Vec::new();
    if !run.tests.is_empty() {
        blocks.push(Block::table(header, run.tests.iter().map(row)));
    }
    blocks.extend(run.peers.iter().filter_map(|peer| peers::statistics(peer, |_| true)));
    blocks
}

/// What the two p-values of [`all_tests`] are.
pub(super) const TWO_P_VALUES: &str = "p alone is that of the test at its last look. p corrected is its \
    least over the run, and allows for every test and look; it decides the verdict.";

/// The sentences that stand under the command: the build, and what a reader needs to know each of
/// the `shown` sources again.
pub(super) fn provenance(report: &Report, shown: &[Column]) -> Vec<String> {
    let of_runs = report.runs.iter().find(|run| !run.is_seedless).map(|run| &run.seed);
    let seed = report.reproduction.as_ref().map(|paper| &paper.seed).or(of_runs);
    let mut facts: Vec<String> = seed.iter().map(|seed| format!("Seed {seed}")).collect();
    facts.push(format!("rngprobe {}", report.version));
    facts.extend(report.commit.iter().map(|commit| format!("commit {commit}")));
    facts.extend(report.system.iter().chain(&report.date).cloned());
    let mut sentences = vec![format!("{}.", facts.join("; "))];
    let is_own = |column: &&Column| report.runs.iter().any(|run| std::ptr::eq(run, column.run));
    for Column { title, run } in shown.iter().filter(is_own) {
        let mut facts = Vec::new();
        facts.extend(run.sha256.iter().map(|digest| format!("SHA-256 `{digest}`")));
        if !run.first_outputs.is_empty() {
            facts.push(format!("first outputs {}", run.first_outputs.join(", ")));
        }
        if !facts.is_empty() {
            sentences.push(format!("{title}: {}.", facts.join("; ")));
        }
    }
    sentences
}
