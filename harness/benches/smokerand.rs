//! `cargo bench --bench smokerand -- FOLDER [BATTERY]`: the verdict on each generator library in a
//! folder that was compiled for SmokeRand, and the CPU time that it took.

use std::env::{self, consts};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

const BINARY: &str = env!("CARGO_BIN_EXE_rngprobe");

fn plugin() -> Result<PathBuf> {
    let built =
        Command::new(env!("CARGO")).args(["build", "--release", "-p", "smokerand"]).status()?;
    ensure!(built.success(), "the plugin did not build");
    Ok(Path::new(BINARY).with_file_name(format!(
        "{}smokerand{}",
        consts::DLL_PREFIX,
        consts::DLL_SUFFIX
    )))
}

fn row(source: &str, battery: &str) -> Result<String> {
    // With one thread, the time of the run is its CPU time.
    let flags = ["--battery", battery, "--fail-fast", "--threads", "1", "--json", "-"];
    let output = Command::new(BINARY).args(["run", source]).args(flags).output()?;
    let Ok(report) = serde_json::from_slice::<Value>(&output.stdout) else {
        return Ok(format!("error | | | {}", String::from_utf8_lossy(&output.stderr).trim()));
    };
    let run = &report["runs"][0];
    let tests = run["tests"].as_array().context("a run has no tests")?.iter();
    let objecting =
        tests.filter(|test| run["verdict"] != "pass" && test["verdict"] == run["verdict"]);
    let mut names: Vec<&str> = objecting.filter_map(|test| test["name"].as_str()).collect();
    names.dedup();
    Ok(format!(
        "{} | {} | {:.2} | {}",
        run["verdict"].as_str().unwrap_or_default(),
        run["simulations"]["verdict"].as_str().unwrap_or_default(),
        run["seconds"].as_f64().unwrap_or_default(),
        names.join(", ")
    ))
}

fn main() -> Result<()> {
    let words: Vec<String> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    // `cargo test --all-targets` and a plain `cargo bench` run this too, with no folder.
    let Some(folder) = words.first() else {
        println!("give a folder of SmokeRand's generators, by its full path, after --");
        return Ok(());
    };
    let files = fs::read_dir(folder).with_context(|| format!("cannot read the folder {folder}"))?;
    let mut libraries: Vec<PathBuf> = files.map(|file| Ok(file?.path())).collect::<Result<_>>()?;
    libraries.retain(|path| path.extension().is_some_and(|end| end == consts::DLL_EXTENSION));
    libraries.sort();
    let (plugin, battery) = (plugin()?, words.get(1).map_or("quick", String::as_str));
    println!("| generator | verdict | simulations | CPU seconds | tests that objected |");
    println!("|---|---|---|---|---|");
    for library in libraries {
        let source = format!("{}:library={}", plugin.display(), library.display());
        println!(
            "| {} | {} |",
            library.file_stem().unwrap_or_default().display(),
            row(&source, battery)?
        );
    }
    Ok(())
}
