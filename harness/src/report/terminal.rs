//! The report as text.

use comfy_table::{Cell, Color};

use super::numbers::{self, count, evidence, expected, probability, titled};
use super::table::{self, harmless};
use super::{Ending, Run, Split, TestReport, Verdict, summary};

/// One run, a row a test. `in_full` adds every measure.
pub fn run(run: &Run, in_full: bool) -> String {
    // The error says all that there is to say.
    if run.error.is_some() && run.tests.is_empty() {
        return String::new();
    }
    let mut summary = table::with_header(["test", "verdict", "p", "most telling measure"]);
    table::wrap_tests(&mut summary);
    for test in &run.tests {
        let evidence = test.finding.most_telling().map(|(name, measure)| evidence(name, measure));
        let evidence = evidence.or_else(|| shortfall(test)).unwrap_or_default();
        let p = test.log10_p.map(probability).unwrap_or_default();
        summary.add_row([
            Cell::new(test.title()),
            verdict_cell(test.verdict, ""),
            Cell::new(p),
            Cell::new(evidence),
        ]);
    }
    let judged = run.tests.iter().filter(|test| in_full && !test.finding.measures.is_empty());
    let mut parts = vec![heading(run), summary.trim_fmt()];
    parts.extend(judged.map(measures));
    parts.extend(run.potency.as_deref().filter(|_| in_full).map(potencies));
    parts.push(conclusion(run));
    parts.join("\n\n") + "\n"
}

pub(super) fn heading(run: &Run) -> String {
    let (label, numbers) = (harmless(&run.label), count(run.numbers));
    let reading = reading(run).map_or(String::new(), |reading| format!("\n{reading}"));
    format!("{label}, seed {}: {numbers} numbers in {:.2} s{reading}", run.seed, run.seconds)
}

fn reading(run: &Run) -> Option<String> {
    run.reading.as_ref().map(|reading| format!("read as {}", harmless(reading)))
}

/// Several runs of one plan, a column each.
pub fn comparison(runs: &[Run]) -> String {
    let seed = runs.first().map_or("", |run| &run.seed);
    let matrix = matrix(runs, |run| &run.label);
    let mut text =
        format!("seed {seed}; p is corrected for every statistic and every look\n\n{matrix}\n");
    for run in runs {
        let rules =
            run.tests.iter().filter_map(|test| test.finding.relation.as_ref().map(summary::rule));
        for remark in reading(run).into_iter().chain(rules).chain(remarks(run)).chain(skips(run)) {
            text += &format!("{}: {remark}\n", harmless(&run.label));
        }
    }
    text
}

/// The ways of handing out one source's streams, a column each.
pub fn streams(runs: &[Run]) -> String {
    let Some(first) = runs.first() else { return String::new() };
    let matrix = matrix(runs, |run| run.split.as_ref().map_or("", |split| &split.scheme));
    let mut parts = vec![format!("{}, seed {}", harmless(&first.label), first.seed), matrix];
    parts.extend(runs.iter().filter_map(|run| {
        let Split { scheme, streams, block } = run.split.as_ref()?;
        let block = block.map_or(String::new(), |block| format!(", blocks of {}", count(block)));
        let own = run.tests.iter().filter(|test| test.stage.as_deref() != Some("interleaved"));
        let skips: String = own
            .filter_map(|test| Some(format!("\nnote: {} {}", test.name, shortfall(test)?)))
            .collect();
        Some(format!("{scheme}, {streams} streams{block}\n{}{skips}", conclusion(run)))
    }));
    parts.join("\n\n") + "\n"
}

fn matrix(runs: &[Run], title: fn(&Run) -> &str) -> String {
    let mut matrix = table::with_header(["test"].into_iter().chain(runs.iter().map(title)));
    table::wrap_tests(&mut matrix);
    let mut add_row = |title: &str, cell: &dyn Fn(&Run) -> Cell| {
        matrix.add_row([Cell::new(title)].into_iter().chain(runs.iter().map(cell)));
    };
    let fullest = runs.iter().map(|run| &run.tests).max_by_key(|tests| tests.len());
    for (index, test) in fullest.into_iter().flatten().enumerate() {
        // In `streams` the parameters of some stages differ from column to column.
        let title = match test.stage.as_deref() {
            Some("interleaved") => format!("interleaved {}", test.title()),
            Some(stage) => format!("{stage} {}", test.name),
            None => test.title(),
        };
        add_row(&title, &|run| run.tests.get(index).map_or(Cell::new("-"), test_cell));
    }
    add_row("", &|_| Cell::new(""));
    add_row("verdict", &|run| verdict_cell(run.verdict, ""));
    add_row("first failure after", &|run| {
        Cell::new(run.first_failed_at().map_or("-".to_owned(), count))
    });
    add_row("numbers", &|run| Cell::new(count(run.numbers)));
    add_row("seconds", &|run| Cell::new(format!("{:.2}", run.seconds)));
    matrix.trim_fmt()
}

pub(super) fn verdict_cell(verdict: Verdict, suffix: &str) -> Cell {
    let (word, colour) = match verdict {
        Verdict::Skipped => ("skipped", Color::DarkGrey),
        Verdict::Pass => ("pass", Color::Green),
        Verdict::Suspect => ("suspect", Color::Yellow),
        Verdict::Structure => ("structure", Color::Cyan),
        Verdict::Fail => ("FAIL", Color::Red),
        Verdict::Error => ("ERROR", Color::Magenta),
    };
    Cell::new(format!("{word}{suffix}")).fg(colour)
}

fn test_cell(test: &TestReport) -> Cell {
    let notable = test.log10_p.filter(|_| matches!(test.verdict, Verdict::Suspect | Verdict::Fail));
    verdict_cell(
        test.verdict,
        &notable.map_or(String::new(), |log10_p| format!(" {}", probability(log10_p))),
    )
}

fn shortfall(test: &TestReport) -> Option<String> {
    let reason = test.reason.as_ref()?;
    Some(test.needs.map_or(reason.clone(), |needs| format!("{reason}, {} numbers", count(needs))))
}

fn measures(test: &TestReport) -> String {
    let mut table = table::with_header(["measure", "value", "expected", "p alone"]);
    for (name, measure) in &test.finding.measures {
        let p = measure.log10_p.map(probability).unwrap_or_default();
        table.add_row([
            titled(name, measure),
            numbers::measure(measure),
            expected(measure).unwrap_or_default(),
            p,
        ]);
    }
    let (samples, numbers) = (count(test.finding.samples), count(test.numbers));
    let rule = test
        .finding
        .relation
        .as_ref()
        .map_or(String::new(), |relation| format!("\n{}", relation.text));
    format!(
        "{}: {samples} samples from {numbers} numbers\n{}{rule}",
        test.title(),
        table.trim_fmt()
    )
}

fn potencies(potencies: &[Option<u32>]) -> String {
    let shown: Vec<String> =
        potencies.iter().map(|potency| potency.map_or("-".to_owned(), |s| s.to_string())).collect();
    format!("potency at k = 0, 1, ..., from the multiplier and the modulus:\n{}", shown.join(" "))
}

fn conclusion(run: &Run) -> String {
    let notes = remarks(run).map(|remark| format!("note: {remark}"));
    run.summary
        .iter()
        .cloned()
        .chain(notes)
        .map(|text| table::wrapped(&text))
        .collect::<Vec<_>>()
        .join("\n")
}

pub(super) fn remarks(run: &Run) -> impl Iterator<Item = String> {
    let numbers = count(run.numbers);
    let ending = match run.ending {
        Ending::Complete | Ending::Constant | Ending::Error => None,
        Ending::InputEnded => Some(format!("the input ended after {numbers} numbers")),
        Ending::Time => Some(format!("the time ran out after {numbers} numbers")),
        Ending::Interrupted => Some(format!("interrupted after {numbers} numbers")),
        Ending::FirstFailure => Some("stopped at the first failure".to_owned()),
    };
    let replicas = run.replicas.as_ref().map(|seeds| {
        let doubt = if run.verdict > Verdict::Pass {
            "; badly seeded copies can themselves cause a failure, so try without --replicas too"
        } else {
            ""
        };
        format!("merged from {} replicas, each with its own seed{doubt}", seeds.len())
    });
    ending.into_iter().chain(replicas).chain(run.notes.iter().map(|note| harmless(note)))
}

fn skips(run: &Run) -> impl Iterator<Item = String> {
    let skipped = run.tests.iter().filter(|_| run.numbers > 0 && run.error.is_none());
    skipped.filter_map(|test| Some(format!("{} {}", test.title(), shortfall(test)?)))
}
