//! The report as JSON, and back.

use std::io::{self, BufReader, BufWriter, Read, Write};

use anyhow::{Context, Result, anyhow, ensure};
use encoding_rs_io::DecodeReaderBytes;
use rngprobe_base::text::sanitize::sanitized;
use serde::Serialize;
use serde_json::Value;

use super::answer::bring_up_to_date;
use super::report::{FORMAT, Report};
use super::verdict::Verdict;

pub const SCHEMA: &str = include_str!("schema.json");

pub fn write(report: &impl Serialize, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    serde_json::to_writer(&mut out, report)?;
    out.write_all(b"\n")?;
    out.flush()
}

/// A report of any format so far, before its fields are looked into.
pub fn read_value(input: impl Read) -> Result<Value> {
    // This follows a byte-order mark, as PowerShell writes one.
    let input = BufReader::new(DecodeReaderBytes::new(input));
    let value: Value = serde_json::from_reader(input).map_err(|error| match error {
        _ if error.is_eof() => anyhow!("it is cut short"),
        _ if error.is_io() => anyhow!("cannot read the file: {error}"),
        _ => anyhow!("this is not a report of rngprobe: {error}"),
    })?;
    let format = value["format"].as_u64().filter(|_| value["runs"].is_array());
    let format = format.context("this is not a report of rngprobe: it has no format and runs")?;
    ensure!(
        format <= FORMAT,
        "it has format {format}, from a newer rngprobe; this one reads up to {FORMAT}"
    );
    Ok(value)
}

pub fn read(input: impl Read) -> Result<Report> {
    let mut value = read_value(input)?;
    sanitize_all(&mut value);
    for test in items(&mut value, "runs").flat_map(|run| items(run, "tests")) {
        // The first release had no verdict at a look.
        for look in items(test, "looks").filter_map(Value::as_object_mut) {
            let verdict = look.get("log10_p").and_then(Value::as_f64).map(Verdict::of);
            look.entry("verdict").or_insert(serde_json::to_value(verdict)?);
        }
    }
    let mut report: Report = serde_json::from_value(value).context("it is damaged")?;
    for run in &mut report.runs {
        let mut curves = run.tests.iter().flat_map(|test| test.finding.curves.values());
        ensure!(
            curves.all(|curve| curve.is_whole()),
            "it is damaged: a curve's arrays differ in length"
        );
        bring_up_to_date(run);
    }
    Ok(report)
}

fn items<'a>(object: &'a mut Value, key: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    object.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten()
}

/// A file may come from anyone, so no text in it is trusted with the terminal.
fn sanitize_all(value: &mut Value) {
    match value {
        Value::String(text) => *text = sanitized(text),
        Value::Array(items) => items.iter_mut().for_each(sanitize_all),
        Value::Object(fields) => {
            let taken = std::mem::take(fields).into_iter();
            *fields = taken.map(|(key, value)| (sanitized(&key), value)).collect();
            fields.values_mut().for_each(sanitize_all);
        }
        _ => {}
    }
}
