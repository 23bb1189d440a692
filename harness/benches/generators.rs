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

fn run(source: &str, flags: &[&str]) -> Result<Value> {
    let report = rngprobe(&[&["run", source, "--json", "-"], flags].concat())?;
    let mut report: Value = serde_json::from_str(&report).context(source.to_owned())?;
    Ok(report["runs"][0].take())
}

/// The tests that failed first, after how many numbers, and the seconds until the run stopped.
fn first_failure(source: &str) -> Result<String> {
    // With one thread, the time of the run is its CPU time.
    let run = run(source, &["--fail-fast", "--threads", "1"])?;
    let tests = run["tests"].as_array().context("a run has no tests")?;
    let failed_at = |test: &Value| test["first_failed_at"].as_u64().map(u64::next_power_of_two);
    let first = tests.iter().filter_map(failed_at).min().context("no test failed")?;
    let soonest = tests.iter().filter(|test| failed_at(test) == Some(first));
    let mut names: Vec<&str> = soonest.filter_map(|test| test["name"].as_str()).collect();
    names.dedup();
    let seconds = run["seconds"].as_f64().unwrap_or_default();
    Ok(format!("{} | 2^{} | {seconds:.2}", names.join(", "), first.ilog2()))
}

fn row(source: &str) -> Result<String> {
    let run = run(source, &[])?;
    let (verdict, found) = (run["verdict"].as_str().unwrap_or_default(), &run["simulations"]);
    let tests = run["tests"].as_array().context("a run has no tests")?;
    let rule = tests.iter().find_map(|test| test.get("relation")).map(|rule| {
        format!(
            "{}, {} terms | 1e{:.1}",
            rule["kind"].as_str().unwrap_or_default(),
            rule["terms"].as_array().map_or(0, Vec::len),
            rule["log10_samples"].as_f64().unwrap_or_default()
        )
    });
    Ok(format!(
        "| `{source}` | {} | {verdict} | {} | {} |",
        found["verdict"].as_str().unwrap_or_default(),
        rule.unwrap_or(" | ".to_owned()),
        if verdict == "fail" { first_failure(source)? } else { " |  | ".to_owned() }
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
        "| generator | simulations | verdict | rule | samples | first tests to fail | after | CPU seconds |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for source in if named.is_empty() { built_in()? } else { named } {
        println!("{}", row(&source)?);
    }
    Ok(())
}
