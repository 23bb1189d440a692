//! The report as JSON.

use std::io::{self, BufWriter, Write};

use serde::Serialize;

pub fn write(report: &impl Serialize, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    serde_json::to_writer(&mut out, report)?;
    out.write_all(b"\n")?;
    out.flush()
}
