//! Finds the commit that is being built, which every report records.

use std::fs;
use std::path::Path;
use std::process::Command;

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

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Some(commit) = packaged_commit().or_else(checked_out_commit) {
        println!("cargo::rustc-env=RNGPROBE_COMMIT={commit}");
    }
}
