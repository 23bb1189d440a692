//! Finds the commit that is being built, which every report records, and builds the library that
//! `trial` loads into a program.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").arg("--no-optional-locks").args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// `cargo package` leaves the commit in this file.
fn packaged_commit() -> Option<String> {
    let info = fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let (_, rest) = info.split_once("\"sha1\"")?;
    Some(rest.split('"').nth(1)?.get(..12)?.to_owned())
}

fn checked_out_commit() -> Option<String> {
    // A copy of these files may lie within another project's repository.
    git(&["ls-files", "--error-unmatch", "src/lib.rs"])?;
    let log = git(&["rev-parse", "--git-path", "logs/HEAD"])?;
    let sources = ["src", "../src", "../base/src", "../battery/src", "../sources/src"];
    for path in sources.into_iter().chain([log.as_str()]).filter(|path| Path::new(path).exists()) {
        println!("cargo::rerun-if-changed={path}");
    }
    let commit = git(&["rev-parse", "--short=12", "HEAD"])?;
    let changes = git(&[&["status", "--porcelain", "--"][..], &sources].concat())?;
    Some(if changes.is_empty() { commit } else { format!("{commit}-modified") })
}

/// Leaves an empty file where the library cannot be built, and `trial` then says so.
fn build_preload() -> std::io::Result<()> {
    const SOURCE: &str = "src/studies/trial/preload.c";
    println!("cargo::rerun-if-changed={SOURCE}");
    let library = Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("preload.so");
    fs::write(&library, [])?;
    if env::var("CARGO_CFG_TARGET_OS").as_deref() != Ok("linux") {
        return Ok(());
    }
    let is_built = cc::Build::new().opt_level(2).debug(false).try_get_compiler().is_ok_and(|cc| {
        let mut command = cc.to_command();
        command.args(["-shared", "-s", SOURCE, "-ldl", "-lpthread", "-o"]).arg(&library);
        command.status().is_ok_and(|status| status.success())
    });
    if !is_built {
        println!("cargo::warning=without a C compiler, `trial` needs {{generator}} in its command");
        fs::write(&library, [])?;
    }
    Ok(())
}

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if let Some(commit) = packaged_commit().or_else(checked_out_commit) {
        println!("cargo::rustc-env=RNGPROBE_COMMIT={commit}");
    }
    build_preload()
}
