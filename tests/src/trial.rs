//! `trial` on small programs, each with one mistake or none.

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

use crate::support::{Outcome, Scratch, command, finish, root, succeed, with_paths};

fn compiled(name: &str, flags: &[&str]) -> String {
    let path = Path::new(&crate::support::classics()).with_file_name(name);
    let source = root().join("tests/programs/mistakes.c");
    succeed(Command::new("cc").arg("-O1").arg(source).args(flags).args(["-lm", "-o"]).arg(&path));
    path.display().to_string()
}

static MISTAKES: LazyLock<String> = LazyLock::new(|| compiled("mistakes", &[]));

fn trial(flags: &str, mistake: &str) -> Outcome {
    with_paths(&format!("trial {flags} -- {{}} {mistake} {{seed}}"), &[&MISTAKES])
}

fn answer(report: &Value) -> &str {
    report["runs"][0]["simulations"]["answer"].as_str().unwrap()
}

#[test]
fn each_mistake_gets_its_cause() {
    for (mistake, cause, words) in [
        ("unseeded", "seed-ignored", "never seeded"),
        ("clock", "clock-seed", "from the clock"),
        ("halved", "few-seeds", "only 16 different"),
        ("short", "few-seeds", "last bits"),
        ("reseeded", "reseeding", "200 times"),
        ("fork", "twin-workers", "2 processes"),
        ("correlated", "error-bars", "times too small"),
        ("biased", "expectation", "% too high"),
    ] {
        // Each seeding starts a process.
        let runs = if mistake == "reseeded" { 4 } else { 32 };
        let report =
            trial(&format!("--expect mean=0.5 --runs {runs} --json -"), mistake).exits(1).json();
        assert_eq!(report["trial"]["findings"][0]["cause"], cause, "{mistake}");
        assert!(answer(&report).contains(words), "{mistake}: {}", answer(&report));
    }
}

/// In x[n] = x[n-3] + x[n-31] modulo 1, the sum never lies between its terms.
#[test]
fn a_result_that_feels_the_rule_of_the_c_library_is_biased() {
    let scratch = Scratch::new();
    let page = scratch.file("page.html");
    let flags = format!("--generator lfib:lags=31+3 --html {page} --json -");
    let report = trial(&flags, "lags").exits(1).json();
    assert_eq!(report["runs"][0]["simulations"]["verdict"], "biased");
    let findings = report["trial"]["findings"].as_array().unwrap();
    assert_eq!(findings.len(), 2, "{findings:?}");
    assert!(findings[0]["text"].as_str().unwrap().contains("between 100% too low"));
    assert!(report["runs"][0]["notes"][0].as_str().unwrap().ends_with("process"));
    assert_eq!(std::fs::read_to_string(page).unwrap().matches("Each dot is a run").count(), 2);
}

#[test]
fn a_sound_program_passes_though_its_results_have_a_heavy_tail() {
    trial("--expect mean=0.5 --fail-on biased", "none").exits(0);
    let report = trial("--generator ranlux3 --json -", "heavy").exits(0).json();
    assert_eq!(report["runs"][0]["simulations"]["verdict"], "no-bias-found");
    assert_eq!(report["trial"]["means"].as_array().unwrap().len(), 4);
}

/// The mean of u^-0.9 is 10, and most runs lie far below that.
#[test]
fn a_heavy_tail_is_not_taken_for_a_missed_expectation() {
    for seed in [1, 1000, 2000] {
        trial(&format!("--expect mean=10 --seed {seed}"), "heavy").exits(0);
    }
}

#[test]
fn a_generator_that_cannot_be_replaced_is_never_passed() {
    let linked = compiled("mistakes-static", &["-static"]);
    let report =
        with_paths("trial --runs 4 --json - -- {} none {seed}", &[&linked]).exits(3).json();
    assert!(answer(&report).contains("linked statically"));
    let line = "trial --runs 4 --json - -- sh -c {} {seed}";
    let report = with_paths(line, &["echo x = $(($0 * $0))"]).exits(3).json();
    assert!(answer(&report).contains("never called"));
}

#[test]
fn a_program_that_chooses_gets_each_name_as_one_argument() {
    let script = r#"test "$1" = "a; b" && echo x = $((100 + $0)) || echo x = $((0 - $0))"#;
    let line = "trial --generator {} --generator c --json - -- sh -c {} {seed} {generator}";
    let report = with_paths(line, &["a; b", script]).exits(1).json();
    assert!(answer(&report).contains("a; b makes x"), "{}", answer(&report));
    let line = "trial --runs 4 --generator a --generator b --json - -- sh -c {} {seed} {generator}";
    assert!(
        answer(&with_paths(line, &["echo x = -$0"]).exits(3).json()).contains("changed no result")
    );
}

#[test]
fn workers_of_another_library_are_seen_in_their_results() {
    let script = "echo worker0 = -$0 worker1 = -$0";
    let report =
        with_paths("trial --runs 8 --json - -- sh -c {} {seed}", &[script]).exits(1).json();
    assert_eq!(report["trial"]["findings"][0]["cause"], "twin-workers");
}

#[test]
fn a_run_that_goes_wrong_is_told_with_its_output_and_leaves_no_child() {
    let said = trial("", "crash").exits(2).stderr;
    assert!(said.contains("crash 5") && said.contains("the lattice is too small"), "{said}");
    let said = trial("--time 0.5 --threads 1", "stall").exits(2).stderr;
    assert!(said.contains("had not ended after 0.5 s"), "{said}");
    let child = said.split("child ").nth(1).unwrap().trim();
    let state = std::fs::read_to_string(format!("/proc/{child}/stat")).unwrap_or_default();
    assert!(state.is_empty() || state.contains(") Z"), "{state}");
    assert!(
        with_paths("trial -- echo hello {seed}", &[]).exits(2).stderr.contains("it printed: hello")
    );
    with_paths("trial -- echo", &[]).refuses("{seed}");
    with_paths("trial -- echo {seed} {generator}", &[]).refuses("--generator");
    assert!(trial("--expect energy=1", "none").exits(2).stderr.contains("but the program prints"));
}

#[test]
fn a_trial_goes_on_from_its_checkpoint_without_making_a_run_twice() {
    let scratch = Scratch::new();
    let [saved, log, mended] = ["saved", "log", "mended"].map(|name| scratch.file(name));
    let script = format!("test $0 != 6 -o -e {mended} && echo $0 $1 >>{log} && echo x = $0.$1");
    let line = "trial --runs 8 --threads 1 --generator 1 --generator 2 --checkpoint {} -- sh -c {} {seed} {generator}";
    with_paths(line, &[&saved, &script]).exits(2);
    with_paths(line, &[&saved, &script]).refuses("rngprobe resume");
    std::fs::write(&mended, "").unwrap();
    let report = finish(&mut command("resume {} --json -", &[&saved]), &[]).exits(0).json();
    assert!((report["trial"]["means"][0]["value"].as_f64().unwrap() - 4.6).abs() < 1e-9);
    assert_eq!(
        std::fs::read_to_string(log).unwrap().lines().filter(|line| *line == "4 2").count(),
        1
    );
    assert!(with_paths("report {}", &[&saved]).exits(0).text().contains("No result depends"));
}
