//! `cargo bench --bench generators`: what the standard battery makes of each built-in generator,
//! and how soon. Words after `--` are sources to run in their place.

use std::env;
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

fn rngprobe(arguments: &[&str]) -> Result<String> {
    Ok(String::from_utf8(
        Command::new(env!("CARGO_BIN_EXE_rngprobe")).args(arguments).output()?.stdout,
    )?)
}

/// All but the families, whose lines end with an example.
fn built_in() -> Result<Vec<String>> {
    let listed = rngprobe(&["list", "generators"])?;
    let name = |line: &str| {
        let name = line.split_whitespace().next()?;
        (!line.contains(&format!(" {name}:"))).then(|| name.to_owned())
    };
    Ok(listed.lines().skip(1).filter_map(name).collect())
}

fn row(source: &str) -> Result<String> {
    // With one thread, the time of the run is its CPU time.
    let report = rngprobe(&["run", source, "--fail-fast", "--threads", "1", "--json", "-"])?;
    let report: Value = serde_json::from_str(&report).context(source.to_owned())?;
    let run = &report["runs"][0];
    let tests = run["tests"].as_array().context("a run has no tests")?;
    let verdict = run["verdict"].as_str().unwrap_or_default();
    let mut strongest: Vec<&str> = tests
        .iter()
        .filter(|test| verdict != "pass" && test["verdict"] == verdict)
        .filter_map(|test| test["name"].as_str())
        .collect();
    strongest.dedup();
    let relation = tests.iter().find_map(|test| test.get("relation"));
    let relation = relation.map(|found| {
        let norm = found["norm"].as_f64().unwrap_or_default();
        format!(
            "{}, norm {norm:.1}, span {}",
            found["kind"].as_str().unwrap_or_default(),
            found["span"]
        )
    });
    let [numbers, seconds] =
        ["numbers", "seconds"].map(|field| run[field].as_f64().unwrap_or_default());
    let seconds = if verdict == "fail" { format!("{seconds:.2}") } else { String::new() };
    Ok(format!(
        "| `{source}` | {verdict} | {} | 2^{:.0} | {seconds} | {} |",
        strongest.join(", "),
        libm::log2(numbers),
        relation.unwrap_or_default()
    ))
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag and without the release binary.
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let named: Vec<String> =
        env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    println!(
        "| generator | verdict | first tests to object | numbers | CPU seconds to fail | relation |"
    );
    println!("|---|---|---|---|---|---|");
    for source in if named.is_empty() { built_in()? } else { named } {
        println!("{}", row(&source)?);
    }
    Ok(())
}
