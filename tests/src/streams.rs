//! `rngprobe streams`.

use serde_json::{Value, json};

use crate::support::{Scratch, c_plugin, exec, rngprobe, with_input, with_paths};

const SHORT: &str = "--test n-block --numbers 2^21 --json -";

fn start_test<'a>(run: &'a Value, name: &str) -> &'a Value {
    run["tests"].as_array().unwrap().iter().find(|test| test["name"] == name).unwrap()
}

fn flaw(run: &Value) -> &str {
    run["simulations"]["flaw"].as_str().unwrap()
}

fn by_seeds(source: &str) -> Value {
    rngprobe(&format!("streams {source} --split seeds {SHORT}")).exits(1).first_run()
}

#[test]
fn seeding_that_is_linear_ties_neighbouring_streams() {
    for source in ["drand48", "ggl", "ran3"] {
        let run = by_seeds(source);
        let scan = start_test(&run, "across-streams");
        assert_eq!(scan["verdict"], "fail", "{source}");
        assert_eq!(scan["measures"]["dependent_up_to"]["value"], 256.0, "{source}");
    }
}

/// ranf makes its seed odd, and ggl's period is 2^31 - 2, of which 2^40 is a multiple and 1024.
#[test]
fn identical_and_overlapping_streams_are_named() {
    let run = by_seeds("ranf");
    assert_eq!(start_test(&run, "overlap")["measures"]["identical"]["value"], 31.0);
    assert!(flaw(&run).contains("Seeds 2 and 3 give the same stream"), "{}", flaw(&run));
    let run = rngprobe(&format!("streams ggl --split jump {SHORT}")).exits(1).first_run();
    assert!(flaw(&run).contains("Stream 1 is stream 0 shifted by 1024 "), "{}", flaw(&run));
}

#[test]
fn leapfrog_by_a_power_of_two_spoils_each_stream_of_drand48() {
    let run = rngprobe(
        "streams drand48 --split leapfrog --streams 65536 --test n-block --numbers 2^22 --json -",
    )
    .exits(1)
    .first_run();
    // The potency of its multiplier at a stride of 2^16 is 3, so third differences are constant.
    let stride = start_test(&run, "stride");
    assert_eq!(
        (&stride["verdict"], &stride["stage"], &run["split"]["streams"]),
        (&json!("fail"), &json!("walkers"), &json!(65536))
    );
    assert_eq!(stride["measures"]["first_stride"]["value"], 0.0);
    assert!(stride["measures"]["first_order"]["value"].as_f64() <= Some(3.0));
}

#[test]
#[ignore = "takes long"]
fn every_scheme_that_a_source_supports_is_tried() {
    let schemes = |source: &str| {
        let runs = with_paths(&format!("streams {{}} --strict {SHORT}"), &[source]).exits(0).json()
            ["runs"]
            .take();
        runs.as_array()
            .unwrap()
            .iter()
            .map(|run| run["split"]["scheme"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    for source in ["chacha20", "philox4x32-10"] {
        assert_eq!(schemes(source), ["seeds", "native", "jump", "leapfrog", "blocks", "sparse"]);
    }
    assert_eq!(schemes("mt19937"), ["seeds", "leapfrog", "blocks", "sparse"]);
    assert_eq!(
        schemes(&exec("{} emit chacha20 --seed {stream}")),
        ["native", "leapfrog", "blocks"]
    );
    rngprobe("streams mt19937 --split jump").refuses("cannot jump");
    rngprobe("streams mt19937 --split native").refuses("no streams of its own");
    with_input("streams -", &[]).refuses("a pipe does not allow");
}

#[test]
fn a_program_gives_the_walkers_of_its_generator() {
    let walkers = |source: &str| {
        let run = with_paths(&format!("streams {{}} --split seeds --streams 4 {SHORT}"), &[source])
            .first_run();
        start_test(&run, "height").clone()
    };
    assert_eq!(walkers(&exec("{} emit pcg32 --seed {seed}")), walkers("pcg32"));
}

#[test]
fn a_plugin_with_global_state_has_one_stream_open_at_a_time() {
    let plugin = c_plugin("tests/fixtures/unruly.c", "GLOBAL");
    let tests = |fault| {
        with_paths(
            &format!("streams {{}}:fault={fault} --split seeds,jump --starts 5000 {SHORT}"),
            &[&plugin],
        )
        .json()["runs"][1]["tests"]
            .take()
    };
    let [shared, own] = ["shared", "none"].map(tests);
    assert_eq!(shared, own);
    for test in own.as_array().unwrap() {
        assert_ne!(test["verdict"], "fail", "{}", test["name"]);
    }
}

#[test]
fn several_files_can_be_the_streams() {
    let scratch = Scratch::new();
    let files = ["a", "b", "c"].map(|name| scratch.file(name));
    for (file, seed) in files.iter().zip([1, 2, 1]) {
        std::fs::write(
            file,
            rngprobe(&format!("emit chacha20 --seed {seed} --numbers 100000")).stdout,
        )
        .unwrap();
    }
    with_paths("streams {} {}", &[&files[0], &files[1]]).exits(0);
    let outcome = with_paths("streams {} {} {}", &[&files[0], &files[1], &files[2]]).exits(1);
    assert!(
        outcome.text().contains(&format!("{} and {} give the same stream", files[0], files[2])),
        "{}",
        outcome.text()
    );
}
