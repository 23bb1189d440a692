//! The report as CSV. The long form has a line for each point of a curve, each look and each measure.

use std::io::{self, Write};

use csv::{QuoteStyle, Writer, WriterBuilder};
use indexmap::IndexSet;
use rngprobe_base::text::sanitize::sanitized;
use rngprobe_battery::Measure;
use serde_json::{Map, Value};

use super::matrix::{columns, told_apart};
use crate::results::trial::Purpose;
use crate::results::{Report, Run, TestReport};

const HEADER: [&str; 10] =
    ["source", "seed", "test", "params", "verdict", "curve", "x", "y", "error", "expected"];

/// A spreadsheet takes text that begins with one of these for a formula.
fn inert(text: &str) -> String {
    let text = sanitized(text);
    let is_live = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_live { format!("'{text}") } else { text }
}

/// With every digit, as the JSON has it.
fn number(number: Option<f64>) -> String {
    match number.filter(|number| number.is_finite()) {
        Some(whole) if whole.fract() == 0.0 && whole.abs() < 1e19 => format!("{whole}"),
        Some(number) => format!("{number:?}"),
        None => String::new(),
    }
}

/// Each with its curve's name, and its x, y, error and expected value.
fn points(test: &TestReport) -> impl Iterator<Item = (String, [Option<f64>; 4])> {
    let curves = test.finding.curves.iter().flat_map(|(name, curve)| {
        let numbers = |(x, at): (f64, Measure)| [Some(x), Some(at.value), at.error, at.expected];
        curve.points().map(move |point| (name.clone(), numbers(point)))
    });
    let looks = test.looks.iter().map(|look| {
        ("evidence".to_owned(), [Some(look.numbers as f64), Some(look.log10_p), None, None])
    });
    let measures = test.finding.measures.iter().map(|(name, measure)| {
        (
            format!("measure:{name}"),
            [measure.at, Some(measure.value), measure.error, measure.expected],
        )
    });
    curves.chain(looks).chain(measures)
}

/// All text is quoted, so a spreadsheet that splits at semicolons finds no new cell in it.
fn writer<W: Write>(out: W) -> Writer<W> {
    WriterBuilder::new().quote_style(QuoteStyle::NonNumeric).from_writer(out)
}

fn write_record(
    out: &mut Writer<impl Write>,
    cells: impl Iterator<Item = String>,
) -> io::Result<()> {
    // The error stays as it was, so that a reader who has left is known for one.
    out.write_record(cells).map_err(|error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    })
}

/// Writes flat `rows`, with a column for each field that any of them has.
pub(crate) fn write_rows(rows: &[Map<String, Value>], out: impl Write) -> io::Result<()> {
    let mut out = writer(out);
    let header: IndexSet<&String> = rows.iter().flat_map(Map::keys).collect();
    write_record(&mut out, header.iter().map(|name| inert(name)))?;
    for row in rows {
        let cell = |name: &&String| match row.get(*name) {
            None | Some(Value::Null) => String::new(),
            Some(Value::String(text)) => inert(text),
            Some(other) => other.to_string(),
        };
        write_record(&mut out, header.iter().map(cell))?;
    }
    out.flush()
}

pub(crate) fn write(reports: &[Report], out: impl Write) -> io::Result<()> {
    let mut out = writer(out);
    write_record(&mut out, HEADER.into_iter().map(str::to_owned))?;
    for run in reports.iter().flat_map(|report| &report.trial).flat_map(|trial| &trial.outcomes) {
        for (name, reading) in run.results.iter().filter(|_| run.purpose == Purpose::Sample) {
            let whose = [&run.generator, &run.seed.to_string(), "trial", "", "", name].map(inert);
            let numbers = [None, Some(reading.value), reading.error, None].map(number);
            write_record(&mut out, whose.into_iter().chain(numbers))?;
        }
    }
    let (experiments, tested): (Vec<&Report>, Vec<&Report>) =
        reports.iter().partition(|report| report.reproduction.is_some());
    let tested: Vec<&Run> = tested.into_iter().flat_map(|report| &report.runs).collect();
    let experiments = experiments.into_iter().flat_map(|report| &report.runs);
    let named = columns(&tested).into_iter().map(|column| (column.title, column.run));
    for (source, run) in named.chain(experiments.map(|run| (run.label.clone(), run))) {
        for (title, test) in
            told_apart(run.tests.iter().map(TestReport::title)).iter().zip(&run.tests)
        {
            let params = title[test.name.len()..].trim_start_matches([':', ' ']);
            let verdict = test.verdict.word().to_lowercase();
            let whose = [&source, &run.seed, &test.name, params, &verdict].map(inert);
            for (curve, numbers) in points(test) {
                let cells = whose.iter().cloned().chain([inert(&curve)]).chain(numbers.map(number));
                write_record(&mut out, cells)?;
            }
        }
    }
    out.flush()
}
