//! The ways of handing out one source's streams: the answer for each, and then a column each.

use indexmap::IndexMap;
use rngprobe_base::text::numbers::{count, listed};

use super::table;
use crate::report::document::Block;
use crate::report::{answer, findings};
use crate::results::{Report, Run, Split, Verdict, evidence, summary};

fn title(Split { scheme, streams, block, .. }: &Split) -> String {
    let block = block.map_or(String::new(), |block| format!(", blocks of {}", count(block)));
    format!("{scheme} ({streams} streams{block})")
}

fn notes(run: &Run, split: &Split) -> Vec<String> {
    let own = run.tests.iter().filter(|test| test.stage.as_deref() != Some("interleaved"));
    let skips =
        own.filter_map(|test| Some(format!("{} {}", test.name, evidence::shortfall(test)?)));
    let searched = (!split.searched.is_empty()).then(|| split.searched.join("; "));
    run.error
        .clone()
        .into_iter()
        .chain(summary::remarks(run))
        .chain(skips)
        .chain(searched)
        .collect()
}

/// The worst comes first. Schemes with the same answer for the same reason share it.
fn answers(runs: &[(&Run, &Split)]) -> Vec<String> {
    let mut alike: IndexMap<_, (&Run, Vec<String>)> = IndexMap::new();
    for &(run, split) in runs {
        let found = &run.simulations;
        let key = (found.verdict, run.verdict.max(Verdict::Pass), &found.flaw, &found.next_step);
        alike.entry(key).or_insert((run, Vec::new())).1.push(title(split));
    }
    alike.sort_by(|a, _, b, _| (b.0, b.1).cmp(&(a.0, a.1)));
    let told = |(run, titles): &(&Run, Vec<String>)| {
        let mut blocks = answer::blocks(run);
        // The bounds are those of one scheme.
        if titles.len() > 1 && run.simulations.evidence.is_some() {
            blocks.remove(1);
        }
        let heading = table::wrapped(&format!("{}: {}", listed(titles), run.verdict.word()));
        format!("{heading}\n{}", table::blocks(&blocks))
    };
    alike.values().map(told).collect()
}

pub(super) fn text(report: &Report, columns: String) -> String {
    let runs: Vec<_> =
        report.runs.iter().filter_map(|run| Some((run, run.split.as_ref()?))).collect();
    let mut shared: IndexMap<String, Vec<&str>> = IndexMap::new();
    for &(run, split) in &runs {
        notes(run, split)
            .into_iter()
            .for_each(|note| shared.entry(note).or_default().push(&split.scheme));
    }
    let notes = shared.iter().map(|(note, schemes)| format!("{}: {note}", schemes.join(", ")));
    let closing: Vec<Block> =
        findings::left_out(report).into_iter().chain(notes).map(Block::Paragraph).collect();
    let heading = runs.first().map(|(run, _)| table::wrapped(&run.title()));
    let parts = heading.into_iter().chain(answers(&runs)).chain([columns, table::blocks(&closing)]);
    parts.collect::<Vec<_>>().join("\n\n").trim_end().to_owned()
}
