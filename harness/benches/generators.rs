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

/// All but the other names and the families, whose lines end with an example.
fn built_in() -> Result<Vec<String>> {
    let listed = rngprobe(&["list", "generators"])?;
    let name = |line: &str| {
        let name = line.split_whitespace().next()?;
        let is_left_out = line.contains(&format!(" {name}:")) || line.contains("another name for");
        (!is_left_out).then(|| name.to_owned())
    };
    Ok(listed.lines().skip(1).filter_map(name).collect())
}

/// The tests that failed first, and after how many numbers.
fn first_failure(tests: &[Value]) -> Option<String> {
    let failed_at = |test: &Value| test["first_failed_at"].as_u64().map(u64::next_power_of_two);
    let first = tests.iter().filter_map(failed_at).min()?;
    let soonest = tests.iter().filter(|test| failed_at(test) == Some(first));
    let mut names: Vec<&str> = soonest.filter_map(|test| test["name"].as_str()).collect();
    names.dedup();
    Some(format!("{} | 2^{}", names.join(", "), first.ilog2()))
}

fn row(source: &str) -> Result<String> {
    let report = rngprobe(&["run", source, "--numbers", "2^28", "--json", "-"])?;
    let report: Value = serde_json::from_str(&report).context(source.to_owned())?;
    let run = &report["runs"][0];
    let (verdict, found) = (run["verdict"].as_str().unwrap_or_default(), &run["simulations"]);
    let tests = run["tests"].as_array().context("a run has no tests")?;
    let mut rules = tests.iter().filter_map(|test| test.get("relation"));
    let rule = rules.find(|rule| rule["log10_samples"] == found["log10_samples"]).map(|rule| {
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
        first_failure(tests).unwrap_or(" | ".to_owned())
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
        "| generator | simulations | verdict | rule | samples | first tests to fail | after |"
    );
    println!("|---|---|---|---|---|---|---|");
    for source in if named.is_empty() { built_in()? } else { named } {
        println!("{}", row(&source)?);
    }
    Ok(())
}
