//! How fast text is read, from a file in the page cache.

use std::io::{BufWriter, Write};

use anyhow::Result;

use crate::measure::{Build, least, print_header, ratio, rngprobe, watch};

/// How one line is written from 64 random bits.
type Line = fn(u64) -> String;

const FORMS: &[(&str, Line)] = &[
    ("integers of 32 bits", |bits| (bits >> 32).to_string()),
    ("integers of 64 bits", |bits| bits.to_string()),
    ("reals with all their digits", |bits| {
        ((bits >> 11) as f64 / (1_u64 << 53) as f64).to_string()
    }),
    ("two integers in a line", |bits| format!("{},{}", bits >> 32, bits as u32)),
];

pub fn forms() -> Result<()> {
    let bytes = rngprobe("emit pcg64 --as u64 --numbers 1e7").output()?.stdout;
    print_header("text | MB/s | earlier release | ratio");
    for (name, line) in FORMS {
        let file = tempfile::NamedTempFile::new()?;
        let mut writer = BufWriter::new(file.as_file());
        for &value in bytes.as_chunks().0 {
            writeln!(writer, "{}", line(u64::from_le_bytes(value)))?;
        }
        writer.flush()?;
        let megabytes = file.as_file().metadata()?.len() as f64 / 1e6;
        let time = |build| Ok(watch(build, &format!("emit {}", file.path().display()))?.seconds);
        let rates =
            least([&|| time(Build::Tuned).map(Some), &|| Build::earlier().map(time).transpose()])?
                .map(|seconds| seconds.map(|seconds| megabytes / seconds));
        let [ours, earlier] =
            rates.map(|rate| rate.map_or(String::new(), |rate| format!("{rate:.0}")));
        println!("| {name} | {ours} | {earlier} | {} |", ratio(rates[0], rates[1]));
    }
    Ok(())
}
