//! The ways of handing out one source's streams: the answer for each, and then a column each.

use indexmap::{IndexMap, IndexSet};
use rngprobe_base::text::numbers::{count, listed};
use rngprobe_sources::name_and_keys;

use super::{comparison, overview, table};
use crate::report::document::{Block, Cell};
use crate::report::matrix::Matrix;
use crate::report::{answer, findings};
use crate::results::{Report, Run, Split, Verdict, evidence, summary};

fn title(Split { scheme, streams, block, .. }: &Split) -> String {
    let block = block.map_or(String::new(), |block| format!(", blocks of {}", count(block)));
    format!("{scheme} ({streams} streams{block})")
}

/// The swept keys of a run, with their values. Empty if nothing was swept.
fn variant(run: &Run, swept: &[String]) -> String {
    let (_, keys) = name_and_keys(&run.label);
    let pairs = swept.iter().filter_map(|key| Some(format!("{key}={}", keys.text(key)?)));
    pairs.collect::<Vec<_>>().join(",")
}

/// A column for each variant of a sweep, and a row for each scheme.
fn by_variant(runs: &[(&Run, &Split)], swept: &[String]) -> String {
    let variants: IndexSet<String> = runs.iter().map(|(run, _)| variant(run, swept)).collect();
    let mut rows: IndexMap<&str, Vec<Cell>> = IndexMap::new();
    for (run, split) in runs {
        let row = rows.entry(&split.scheme).or_insert_with(|| vec!["-".into(); variants.len()]);
        let of_streams =
            run.tests.iter().find(|test| test.verdict == run.verdict && !test.fails_alone);
        let text =
            match of_streams.or(run.first_objection()).filter(|_| run.verdict > Verdict::Pass) {
                Some(test) => format!("{} {}", run.verdict.word(), test.name),
                None => run.verdict.word().to_owned(),
            };
        if let Some(column) = variants.get_index_of(&variant(run, swept)) {
            row[column] = Cell::toned(text, run.verdict);
        }
    }
    let header = ["scheme".to_owned()].into_iter().chain(variants);
    let rows = rows.into_iter().map(|(scheme, cells)| [vec![scheme.into()], cells].concat());
    table::blocks(&[Block::table(header, rows)])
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
fn answers(runs: &[(&Run, &Split)], swept: &[String]) -> Vec<String> {
    let mut alike: IndexMap<_, (&Run, Vec<String>)> = IndexMap::new();
    for &(run, split) in runs {
        let found = &run.simulations;
        let key = (found.verdict, run.verdict.max(Verdict::Pass), &found.flaw, &found.next_step);
        let name = match swept {
            [] => title(split),
            _ => format!("{} {}", variant(run, swept), split.scheme),
        };
        alike.entry(key).or_insert((run, Vec::new())).1.push(name);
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

pub(super) fn text(report: &Report, matrix: &Matrix, lists_all: bool) -> String {
    let runs: Vec<_> =
        report.runs.iter().filter_map(|run| Some((run, run.split.as_ref()?))).collect();
    let mut shared: IndexMap<String, IndexSet<&str>> = IndexMap::new();
    for &(run, split) in &runs {
        for note in notes(run, split) {
            shared.entry(note).or_default().insert(&split.scheme);
        }
    }
    let notes = shared.into_iter().map(|(note, schemes)| {
        format!("{}: {note}", schemes.into_iter().collect::<Vec<_>>().join(", "))
    });
    let closing: Vec<Block> =
        findings::left_out(report).into_iter().chain(notes).map(Block::Paragraph).collect();
    let swept = &report.swept[..];
    let heading = runs.first().map(|(run, _)| {
        let (name, keys) = name_and_keys(&run.label);
        let label = keys.without(&swept.iter().map(String::as_str).collect::<Vec<_>>()).after(name);
        table::wrapped(&run.title().replacen(&run.label, &label, 1))
    });
    let columns = match swept {
        _ if lists_all => comparison::text(matrix),
        [] => overview::text(&matrix.columns),
        _ => by_variant(&runs, swept),
    };
    let parts = heading.into_iter().chain(answers(&runs, swept));
    let parts = parts.chain([columns, table::blocks(&closing)]);
    parts.collect::<Vec<_>>().join("\n\n").trim_end().to_owned()
}
