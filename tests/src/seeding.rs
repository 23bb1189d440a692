//! `rngprobe streams` names mistakes in seeding, tells them from the generator's own flaws, and gives
//! advice that holds.

use std::fs;

use serde_json::Value;

use crate::support::{Scratch, c_plugin, rngprobe, with_paths};

const SHORT: &str = "--test n-block --numbers 2^21 --json -";

fn with_mistake(mistake: &str, flags: &str) -> Value {
    let line = format!("streams {{}}:mistake={mistake} {flags} --starts 2^14 {SHORT}");
    with_paths(&line, &[&c_plugin("tests/fixtures/seeded.c", "SEEDED")]).json()
}

#[track_caller]
fn assert_says(run: &Value, part: &str, words: &str) {
    let said = run["simulations"][part].as_str().unwrap_or_default();
    assert!(said.contains(words), "expected '{words}' in: {said}");
}

#[test]
#[ignore = "takes long"]
fn each_mistake_is_named() {
    for (mistake, scheme, cause) in [
        ("by-node", "native", "Streams 0 and 1 give the same stream"),
        ("wraps", "seeds", "Seeds 5003 apart give the same stream"),
        ("skips", "seeds", "Seed 2 is seed 1 shifted by 700001 numbers"),
        ("cycles", "seeds", "Seeds 3000, 6000 and 9000 fall into a cycle of 37 numbers"),
        ("sum", "native", "at number 1 of each, x0 + x1 - x2 is nearly 0 modulo 1"),
        (
            "low-bit",
            "native",
            "Streams 0 and 1 are tied: their numbers differ in only 1 of 64 bits",
        ),
        ("turned", "native", "Streams 0 and 1 are tied: their numbers differ, but their counts"),
    ] {
        let run = &with_mistake(mistake, &format!("--split {scheme}"))["runs"][0];
        assert_eq!(run["verdict"], "fail", "{mistake}");
        assert_says(run, "flaw", cause);
        assert_says(run, "flaw", "the cause is how the streams are handed out");
    }
}

#[test]
fn a_scheme_that_is_left_out_is_named_with_its_reason() {
    let report = with_mistake("none", "");
    for run in report["runs"].as_array().unwrap() {
        assert_eq!(run["verdict"], "pass");
    }
    assert_eq!(report["runs"][1]["split"]["scheme"], "native");
    assert_eq!(report["left_out"][0]["reason"], "the source cannot jump ahead");
    assert!(report["runs"][0]["split"]["searched"].to_string().contains("among 2^14 seeds"));
}

#[test]
fn advice_holds_when_it_is_followed() {
    let run = &with_mistake("sum", "--split native")["runs"][0];
    assert_says(run, "next_step", "with discard=100 they pass");
    assert_eq!(with_mistake("sum,discard=100", "--split native")["runs"][0]["verdict"], "pass");

    let run = rngprobe(&format!("streams ranlux3 --split seeds {SHORT}")).exits(1).first_run();
    assert_says(&run, "next_step", "--split hashed");
    rngprobe(&format!("streams ranlux3 --split hashed {SHORT}")).exits(0);
}

/// RANLUX is linear, and its seeds give states that lie in a space of few dimensions.
#[test]
fn a_tie_among_many_seeds_of_ranlux_holds_far_along_the_streams() {
    let line = format!("streams ranlux3:discard=100 --split seeds --fail-fast {SHORT}");
    let run = rngprobe(&line).exits(1).first_run();
    let ties = run["tests"].as_array().unwrap().iter().find(|test| test["name"] == "ties").unwrap();
    let list = |axis: &str| ties["curves"]["coefficients"][axis].as_array().unwrap().iter();
    let term = |(stream, c): (&Value, &Value)| {
        let seed = stream.as_u64().unwrap() + 1;
        let line = format!("emit ranlux3:discard=1e6 --seed {seed} --numbers 1 --as native");
        c.as_f64().unwrap() as i64 * rngprobe(&line).text().trim().parse::<i64>().unwrap()
    };
    let sum: i64 = list("x").zip(list("y")).map(term).sum();
    assert!((sum + 32).rem_euclid(1 << 24) < 64, "{sum}");
}

#[test]
fn the_generators_own_flaw_is_not_blamed_on_the_scheme() {
    let line = "--split seeds --test linear-complexity --numbers 2^21 --json -";
    let run = rngprobe(&format!("streams mt19937 {line}")).exits(0).first_run();
    assert_eq!(run["split"]["control"]["failed"][0], "linear-complexity");
    assert_says(&run, "flaw", "the cause is the generator");

    let line = "streams r89 --split hashed --test directed-walk:mu=31/32 --numbers 2^22 --json -";
    let run = rngprobe(line).first_run();
    assert_eq!(run["simulations"]["verdict"], "biased");
    assert_says(&run, "next_step", "Change to a generator");
}

#[test]
fn the_seeds_may_be_the_users_own() {
    let run = &with_mistake("wraps", "--seed 9 --seed-step 5003")["runs"][0];
    assert_says(run, "flaw", "All seeds give the same stream");

    let scratch = Scratch::new();
    let file = scratch.file("seeds");
    let with_seeds = |text: &str| {
        fs::write(&file, text).unwrap();
        with_paths(&format!("streams chacha20 --seeds {{}} {SHORT}"), &[&file])
    };
    assert_eq!(with_seeds("1700000000\n42\n7\n").exits(0).first_run()["split"]["streams"], 3);
    let run = with_seeds("5, 81, 12, 81").exits(1).first_run();
    assert_says(&run, "flaw", "The seed 81 is given to more than one job");
    with_seeds("5\nrank").refuses("line 2: 'rank'");
}
