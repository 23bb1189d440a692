//! The report as JSON, and back.

use std::io::{self, BufReader, BufWriter, Read, Write};

use anyhow::{Context, Result, bail, ensure};
use encoding_rs_io::DecodeReaderBytes;
use rngprobe_base::text::sanitize::sanitized;
use serde::Serialize;
use serde_json::Value;

use super::report::{FORMAT, Report};
use super::upgrade::{add_verdicts_to_looks, bring_up_to_date};

/// The JSON Schema of a report.
pub(crate) const SCHEMA: &str = include_str!("schema.json");

/// Writes a value as one line of JSON.
pub(crate) fn write(report: &impl Serialize, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    serde_json::to_writer(&mut out, report)?;
    out.write_all(b"\n")?;
    out.flush()
}

/// Reads a report as plain JSON, and checks only that its format is one that this release knows.
pub(crate) fn read_value(input: impl Read) -> Result<Value> {
    // The decoder follows a byte-order mark, as PowerShell writes one.
    let input = BufReader::new(DecodeReaderBytes::new(input));
    let value: Value = match serde_json::from_reader(input) {
        Ok(value) => value,
        Err(error) if error.is_eof() => bail!("it is cut short"),
        Err(error) if error.is_io() => bail!("cannot read the file: {error}"),
        Err(error) => bail!("this is not a report of rngprobe: {error}"),
    };
    let format = match value["format"].as_u64() {
        Some(format) if value["runs"].is_array() => format,
        _ => bail!("this is not a report of rngprobe: it has no format and runs"),
    };
    ensure!(
        format <= FORMAT,
        "it has format {format}, from a newer rngprobe; this one reads up to {FORMAT}"
    );
    Ok(value)
}

/// Reads a report of this release or of an earlier one.
pub(crate) fn read(input: impl Read) -> Result<Report> {
    let mut value = read_value(input)?;
    sanitize_all(&mut value);
    add_verdicts_to_looks(&mut value)?;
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

/// Takes the control characters out of every text, since a file may come from anyone and its texts
/// will be shown in a terminal.
fn sanitize_all(value: &mut Value) {
    match value {
        Value::String(text) => *text = sanitized(text),
        Value::Array(items) => {
            for item in items {
                sanitize_all(item);
            }
        }
        Value::Object(fields) => {
            for (key, mut field) in std::mem::take(fields) {
                sanitize_all(&mut field);
                fields.insert(sanitized(&key), field);
            }
        }
        _ => {}
    }
}
