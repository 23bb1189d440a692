//! The report as text.

mod comparison;
pub mod lists;
pub mod plugin_checks;
pub mod table;

use super::document::{Block, Cell};
use super::location::location_blocks;
use super::matrix::Matrix;
use super::reproduction::{paper_blocks, tally};
use crate::results::numbers::{self, count, expected, probability, titled};
use crate::results::{Layout, Report, Run, Split, TestReport, summary};

/// Papers, locations and streams each stand alone, and all other runs stand side by side.
pub fn text(reports: &[Report]) -> String {
    let (mut parts, mut plain, mut layout) = (Vec::new(), Vec::new(), Layout::Verdicts);
    for report in reports {
        let runs: Vec<&Run> = report.runs.iter().collect();
        if report.reproduction.is_some() {
            parts.push(reproduction(report));
        } else if report.layout == Layout::Location || runs.iter().any(|run| run.location.is_some())
        {
            parts.extend(runs.into_iter().map(location));
        } else if runs.iter().any(|run| run.split.is_some()) {
            parts.push(streams(&runs));
        } else {
            plain.extend(runs);
            layout = report.layout;
        }
    }
    match plain[..] {
        [] => {}
        // The error says all that there is to say.
        [run] if layout != Layout::Comparison && run.error.is_some() && run.tests.is_empty() => {}
        [run] if layout != Layout::Comparison => {
            parts.push(single(run, layout == Layout::Measures))
        }
        _ => parts.push(comparison_text(&plain)),
    }
    parts.iter().map(|part| format!("{part}\n")).collect::<Vec<_>>().join("\n")
}

fn heading(run: &Run) -> Vec<Block> {
    let Run { label, seed, seconds, .. } = run;
    let heading = format!("{label}, seed {seed}: {} numbers in {seconds:.2} s", count(run.numbers));
    [Block::Heading(heading)]
        .into_iter()
        .chain(summary::reading(run).map(Block::Paragraph))
        .collect()
}

fn notes(run: &Run) -> impl Iterator<Item = Block> {
    summary::remarks(run).map(|remark| Block::Paragraph(format!("note: {remark}")))
}

fn conclusion(run: &Run) -> impl Iterator<Item = Block> {
    run.summary.iter().cloned().map(Block::Paragraph).chain(notes(run))
}

/// A row a test. `in_full` adds every measure.
fn single(run: &Run, in_full: bool) -> String {
    let row = |test: &TestReport| {
        let p = test.log10_p.map(probability).unwrap_or_default();
        let evidence = match run.failed_on_repeats(test) {
            true => "the stream repeats".to_owned(),
            false => summary::evidence(test).unwrap_or_default(),
        };
        [test.title().into(), Cell::verdict(test.verdict), p.into(), evidence.into()]
    };
    let mut blocks = heading(run);
    let header = ["test", "verdict", "p", "strongest evidence"];
    blocks.push(Block::table(header, run.tests.iter().map(row)));
    let judged = run.tests.iter().filter(|test| in_full && !test.finding.measures.is_empty());
    blocks.extend(judged.flat_map(measures));
    blocks.extend(run.potency.as_deref().filter(|_| in_full).into_iter().flat_map(potencies));
    format!("{}\n\n{}", table::blocks(&blocks), table::blocks(&conclusion(run).collect::<Vec<_>>()))
}

fn measures(test: &TestReport) -> Vec<Block> {
    let rows = test.finding.measures.iter().map(|(name, measure)| {
        let p = measure.log10_p.map(probability).unwrap_or_default();
        [titled(name, measure), numbers::measure(measure), expected(measure).unwrap_or_default(), p]
    });
    let (samples, numbers) = (count(test.finding.samples), count(test.numbers));
    let mut blocks = vec![
        Block::Heading(format!("{}: {samples} samples from {numbers} numbers", test.title())),
        Block::table(["measure", "value", "expected", "p alone"], rows),
    ];
    blocks.extend(test.finding.relation.iter().map(|rule| Block::Paragraph(rule.text.clone())));
    blocks
}

fn potencies(potencies: &[Option<u32>]) -> [Block; 2] {
    let shown: Vec<String> =
        potencies.iter().map(|potency| potency.map_or("-".to_owned(), |s| s.to_string())).collect();
    let heading = "potency at k = 0, 1, ..., from the multiplier and the modulus:";
    [Block::Heading(heading.to_owned()), Block::Paragraph(shown.join(" "))]
}

fn comparison_text(runs: &[&Run]) -> String {
    let matrix = Matrix::of(runs);
    let seeds: indexmap::IndexSet<&str> = runs.iter().map(|run| run.seed.as_str()).collect();
    let seeds = seeds.into_iter().collect::<Vec<_>>().join(", ");
    let heading = format!("seed {seeds}; p is corrected for every statistic and every look");
    let mut text = format!("{}\n\n{}\n", table::wrapped(&heading), comparison::text(&matrix));
    for column in &matrix.columns {
        let run = column.run;
        let rules = run.tests.iter().flat_map(|test| &test.finding.relation).map(summary::rule);
        let skipped = run.tests.iter().filter(|_| run.numbers > 0 && run.error.is_none());
        let skips = skipped
            .filter_map(|test| Some(format!("{} {}", test.title(), summary::shortfall(test)?)));
        let repetition = run.repetition.map(summary::repeating);
        for remark in summary::reading(run)
            .into_iter()
            .chain(repetition)
            .chain(rules)
            .chain(summary::remarks(run))
            .chain(skips)
        {
            text += &format!("\n{}", table::wrapped(&format!("{}: {remark}", column.title)));
        }
    }
    text.trim_end().to_owned()
}

/// The ways of handing out one source's streams, a column each.
fn streams(runs: &[&Run]) -> String {
    let mut blocks = Vec::new();
    for (run, Split { scheme, streams, block }) in
        runs.iter().filter_map(|run| Some((run, run.split.as_ref()?)))
    {
        let block = block.map_or(String::new(), |block| format!(", blocks of {}", count(block)));
        blocks.push(Block::Heading(format!("{scheme}, {streams} streams{block}")));
        let own = run.tests.iter().filter(|test| test.stage.as_deref() != Some("interleaved"));
        let skips = own
            .filter_map(|test| Some(format!("note: {} {}", test.name, summary::shortfall(test)?)));
        blocks.extend(conclusion(run).chain(skips.map(Block::Paragraph)));
    }
    let heading = table::wrapped(&format!("{}, seed {}", runs[0].label, runs[0].seed));
    [heading, comparison::text(&Matrix::of(runs)), table::blocks(&blocks)].join("\n\n")
}

fn location(run: &Run) -> String {
    let mut blocks = Vec::new();
    if let Some(location) = &run.location {
        blocks.extend(run.repetition.and(run.summary.first().cloned()).map(Block::Paragraph));
        blocks.extend(location.relation.iter().map(summary::rule).map(Block::Paragraph));
        blocks.extend(location_blocks(location, run));
    }
    blocks.extend(notes(run));
    [heading(run), blocks].map(|blocks| table::blocks(&blocks)).join("\n\n").trim_end().to_owned()
}

fn reproduction(report: &Report) -> String {
    let Some(paper) = &report.reproduction else { return String::new() };
    let mut blocks = vec![Block::Heading(paper.paper.clone())];
    blocks.push(Block::Paragraph(format!("seed {}", paper.seed)));
    blocks.extend(paper_blocks(paper));
    blocks.push(Block::Heading(tally(paper)));
    blocks.extend(report.runs.first().and_then(|run| run.replicas.as_ref()).map(|seeds| {
        let count = seeds.len();
        Block::Paragraph(format!(
            "Each experiment was split over {count} replicas, each with its own seed."
        ))
    }));
    table::blocks(&blocks)
}
