//! Gathers the tests from the `mod` lines of the groups' folders, so that each is listed only once.
//!
//! A macro could declare the modules and list them too, but `cargo fmt` would not find their files.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

const GROUPS: [&str; 5] = ["simulations", "rules", "bits", "distribution", "streams"];

/// The module that a line declares, unless it is private and so no test.
fn test_module(line: &str) -> Option<&str> {
    let rest = line.strip_prefix("pub mod ").or(line.strip_prefix("pub(crate) mod "))?;
    let (module, _) = rest.split_once(';')?;
    Some(module)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut definitions = String::new();
    for group in GROUPS {
        let list = format!("src/{group}/mod.rs");
        println!("cargo::rerun-if-changed={list}");
        for module in fs::read_to_string(list)?.lines().filter_map(test_module) {
            definitions += &format!("    &crate::{group}::{module}::DEFINITION,\n");
        }
    }
    let file = Path::new(&env::var("OUT_DIR")?).join("definitions.rs");
    Ok(fs::write(file, format!("&[\n{definitions}]\n"))?)
}
