//! The answer for a run of the user's own size, and the generator that a source is recognised as.

use serde_json::Value;

use crate::support::{Scratch, rngprobe, with_input, with_paths};

/// Enough for the figures of a run's size, which need no test.
const BRIEF: &str = "--test frequency --numbers 2^14 --json -";

fn sized(source_and_size: &str) -> Value {
    rngprobe(&format!("run {source_and_size} {BRIEF}")).first_run()
}

fn is_near(figure: &Value, expected: f64) -> bool {
    (figure.as_f64().unwrap() / expected - 1.0).abs() < 0.01
}

#[test]
fn a_large_run_outgrows_the_period_the_cycle_or_the_seeds() {
    for (line, figure, expected, check) in [
        ("drand48:take=24..47 --draws 1e13 --jobs 4096", "periods", 145.5, "period"),
        ("pcg32 --draws 1e13 --jobs 4096", "overlapping_pairs", 9.09, "overlap"),
        ("std::mt19937 --jobs 1e5", "equal_seed_pairs", 1.164, "equal-seeds"),
        ("pcg32 --draws 2^70", "periods", 64.0, "period"),
    ] {
        let run = sized(line);
        assert!(is_near(&run["use"][figure], expected), "{line}: {}", run["use"]);
        assert_eq!(run["use"]["failed"][0], check, "{line}");
        assert_eq!(run["simulations"]["verdict"], "at-risk", "{line}");
    }
}

#[test]
fn a_run_that_fits_changes_no_answer() {
    for line in ["pcg32 --draws 1e6", "philox4x32-10 --draws 1e17 --jobs 1e6"] {
        let run = sized(line);
        assert_eq!(run["use"]["failed"], serde_json::json!([]), "{line}");
        assert_eq!(run["use"]["overlapping_pairs"], 0.0, "{line}");
        assert_eq!(run["simulations"]["verdict"], "not-tested", "{line}");
    }
}

#[test]
fn an_unknown_period_is_said_to_be_unchecked() {
    let words = rngprobe("emit chacha20 --seed 77 --numbers 2^14").stdout;
    let run = with_input(&format!("run stdin32 --draws 1e13 --jobs 9 {BRIEF}"), &words).first_run();
    assert!(run["use"]["overlapping_pairs"].is_null() && run["resembles"].is_null());
    assert!(run["simulations"]["limits"].as_str().unwrap().contains("period is unknown"));
}

#[test]
fn a_rule_matters_only_to_a_run_with_enough_samples() {
    let answer = |source: &str, size: &str| {
        let line =
            format!("run {source} --test relation:ladder=short --numbers 2^18 {size} --json -");
        rngprobe(&line).first_run()["simulations"]["verdict"].take()
    };
    assert_eq!(answer("mixmax17", "--draws 1e9 --jobs 1000"), "not-tested");
    assert_eq!(answer("mixmax17", "--draws 1e11 --jobs 1000"), "at-risk");
    assert_eq!(answer("taus88", ""), "not-tested");
    assert_eq!(answer("taus88", "--draws 1e18"), "at-risk");
}

#[test]
fn a_good_answer_states_its_limits() {
    let run = rngprobe("run pcg32:take=17..31 --battery quick --json -").first_run();
    let limits = run["simulations"]["limits"].as_str().unwrap();
    assert!(limits.contains("1e15 draws") && limits.contains("comes 22% too often"), "{limits}");
}

#[test]
fn the_size_outlasts_a_checkpoint_and_shards() {
    let scratch = Scratch::new();
    let [saved, first, second] = ["saved", "1.json", "2.json"].map(|name| scratch.file(name));
    let line = "run pcg32 --draws 1e13 --jobs 4096 --test frequency --numbers 2^16";
    with_paths(&format!("{line} --checkpoint {{}}"), &[&saved]).exits(0);
    for (shard, file) in [(1, &first), (2, &second)] {
        with_paths(&format!("{line} --replicas 2 --shard {shard}/2 --json {{}}"), &[file]).exits(0);
    }
    let resumed = with_paths("resume {} --json -", &[&saved]).first_run();
    let merged = with_paths("merge {} {} --json -", &[&first, &second]).first_run();
    for run in [resumed, merged] {
        assert!(is_near(&run["use"]["overlapping_pairs"], 9.09));
    }
}

fn resembled(emitted: &str, read_as: &str) -> Value {
    let bytes = rngprobe(&format!("emit {emitted}")).stdout;
    let tests = "--test relation:ladder=short --test linear-complexity";
    with_input(&format!("run {read_as} {tests} --json -"), &bytes).first_run()["resembles"].take()
}

#[test]
fn a_generator_is_recognised_by_its_rule_whatever_the_seed_and_the_form() {
    for (source, name) in [
        ("ran3", "ran3"),
        ("java.util.Random", "drand48"),
        ("python", "mt19937"),
        ("taus88", "taus88"),
        ("glibc", "glibc"),
        ("gsl-r250", "gsl-r250"),
        ("minstd_rand:every=2", "minstd_rand"),
    ] {
        let reals = format!("{source} --seed 987654 --numbers 2^18 --as f64");
        assert_eq!(resembled(&reals, "stdin:format=f64"), name, "{source}");
    }
}

#[test]
fn a_generator_without_a_rule_is_recognised_only_by_its_very_numbers() {
    assert_eq!(resembled("numpy --seed 42 --numbers 2^16 --as raw", "stdin64"), "numpy");
    for other in ["chacha20 --seed 987654", "lfib:lags=31+3,op=sub", "lcg:a=69069,c=1,m=2^32"] {
        assert!(resembled(&format!("{other} --numbers 2^17"), "stdin32").is_null(), "{other}");
    }
}
