//! `rngprobe streams` claims no more than it has shown, and blames no streams that are sound.

use std::fs;

use rngprobe_testing::{uniforms, words};
use serde_json::Value;

use crate::support::{Scratch, c_plugin, exec, rngprobe, with_paths};

const SHORT: &str = "--test n-block --numbers 2^21 --json -";

#[track_caller]
fn assert_says(said: &Value, words: &str) {
    assert!(said.to_string().contains(words), "expected '{words}' in: {said}");
}

/// Writes a file for each job, and gives their paths with spaces between.
fn job_files(scratch: &Scratch, contents: impl IntoIterator<Item = Vec<u8>>) -> String {
    let mut paths = Vec::new();
    for (job, bytes) in contents.into_iter().enumerate() {
        paths.push(scratch.file(&format!("job{job}")));
        fs::write(&paths[job], bytes).unwrap();
    }
    paths.join(" ")
}

fn lines(seed: u64, write: impl Fn(f64) -> String) -> Vec<u8> {
    uniforms(seed, 70_000).map(|u| write(u) + "\n").collect::<String>().into_bytes()
}

/// The program sends the signal when it is started for the last time, which is by the control.
#[test]
fn a_signal_during_the_control_clears_nothing() {
    let scratch = Scratch::new();
    let log = scratch.file("log");
    let run = |signal_at: usize| {
        fs::write(&log, "").unwrap();
        let first = exec(&format!(
            "echo >> {log}; if [ $(wc -l < {log}) -eq {signal_at} ]; then kill -TERM $PPID; fi; \
             exec {{}} emit chacha20"
        ));
        let line = "streams {} {} --battery quick --numbers 2^20 --json -";
        with_paths(line, &[&first, &exec("{} emit chacha20 --seed 2")])
    };
    assert_eq!(run(0).exits(0).first_run()["simulations"]["verdict"], "no-bias-found");
    let stopped = run(fs::read(&log).unwrap().len()).exits(3).first_run();
    assert_eq!(stopped["ending"], "interrupted");
    assert_eq!(stopped["simulations"]["verdict"], "not-tested");
    assert_says(&stopped["notes"], "one stream alone was not tested to the end");
}

#[test]
fn the_end_of_a_file_does_not_hide_a_stop_at_the_first_failure() {
    let scratch = Scratch::new();
    let bytes = |seed| rngprobe(&format!("emit taus88 --seed {seed} --numbers 100000")).stdout;
    let files = job_files(&scratch, [1, 98_765_431].map(bytes));
    let line =
        format!("streams {files} --test linear-complexity --test relation --fail-fast --json -");
    let run = rngprobe(&line).exits(1).first_run();
    assert_eq!(run["ending"], "first-failure");
    assert_says(&run["simulations"]["next_step"], "without --fail-fast");
}

#[test]
fn the_low_bits_of_the_first_number_are_tested() {
    let plugin = c_plugin("tests/fixtures/seeded.c", "SEEDED");
    let with_keys = |keys: &str| {
        let line = format!("streams {{}}:mistake={keys} --split seeds --starts 4096 {SHORT}");
        with_paths(&line, &[&plugin])
    };
    for mistake in ["first-bits", "parity"] {
        let answer = &with_keys(mistake).exits(1).first_run()["simulations"];
        assert_says(&answer["flaw"], "The low bits of the first number are not random");
        assert_says(&answer["next_step"], "with discard=100 they pass");
    }
    with_keys("first-bits,discard=100").exits(0);
}

#[test]
fn a_stream_is_read_no_further_than_its_block() {
    for block in ["5", "200", "20,011"] {
        let line = format!("streams pcg64 --split jump --block {} {SHORT}", block.replace(',', ""));
        let run = rngprobe(&line).exits(0).first_run();
        assert_eq!(run["ending"], "complete");
        assert_says(&run["notes"], &format!("no further than its block of {block} numbers"));
    }
}

#[test]
fn files_may_differ_in_their_precision() {
    let coarse: [fn(f64) -> String; 3] = [
        |u| format!("{u:.3}"),
        |u| format!("{u:.5}"),
        |u| format!("{}", (u * 4096.0).floor() / 4096.0),
    ];
    let fine = |u: f64| format!("{u:.6}");
    for write in coarse {
        let scratch = Scratch::new();
        let files = job_files(&scratch, [lines(1, fine), lines(2, write), lines(3, fine)]);
        let line = format!("streams {files} --test frequency --test gap --json -");
        let run = rngprobe(&line).exits(0).first_run();
        assert_says(&run["notes"], "job1, which is the coarsest");
    }
    let scratch = Scratch::new();
    let twins = job_files(&scratch, [lines(1, fine), lines(2, coarse[0]), lines(1, fine)]);
    let run = rngprobe(&format!("streams {twins} --test gap --json -")).exits(1).first_run();
    assert_says(&run["simulations"]["flaw"], "job2 give the same stream");
}

#[test]
fn misread_files_get_a_doubt_whose_advice_holds() {
    let doubles = |seed| uniforms(seed, 50_000).flat_map(f64::to_le_bytes).collect::<Vec<u8>>();
    let integers = |seed, shift: u32| {
        let values = words("chacha20", seed, 100_000);
        values.iter().flat_map(|word| (word >> shift).to_le_bytes()).collect::<Vec<u8>>()
    };
    let flags = "--test frequency --test n-block --json -";
    for (contents, key) in [
        ([1, 2].map(doubles), "format=f64"),
        ([integers(1, 1), integers(2, 1)], "bits=31"),
        ([integers(1, 0), integers(2, 1)], "job1:bits=31"),
    ] {
        let scratch = Scratch::new();
        let files = job_files(&scratch, contents);
        let run = rngprobe(&format!("streams {files} {flags} --fail-fast")).exits(1).first_run();
        assert_eq!(run["simulations"]["verdict"], "not-tested");
        let advice = run["simulations"]["next_step"].as_str().unwrap();
        assert!(advice.contains(key), "{advice}");
        let advised = advice.split('`').nth(1).unwrap().trim_start_matches("rngprobe");
        rngprobe(&format!("{advised} {flags}")).exits(0);
    }
}

/// Park and Miller's first number is 16807 times the seed, divided by 2^31 - 1.
#[test]
fn a_first_number_that_follows_from_the_seed_is_named() {
    let flaw = |source: &str| {
        let line = format!("streams {source} --split seeds --starts 4096 --fail-fast {SHORT}");
        rngprobe(&line).exits(1).first_run()["simulations"]["flaw"].take()
    };
    assert_says(
        &flaw("ggl"),
        "proportional to the seed, modulo 1: the seeds 1, 2 and 3 begin with 0.0000078, 0.0000157",
    );
    assert_says(&flaw("drand48"), "changes by the same step from each seed to the next");
}

#[test]
fn a_refused_seed_that_no_job_has_is_no_error() {
    let line = format!("streams ran2 --split seeds --seed 2147483000 {SHORT}");
    let run = rngprobe(&line).first_run();
    assert_eq!(run["ending"], "complete");
    assert_says(&run["notes"], "seed 2147483399 is degenerate");
}
