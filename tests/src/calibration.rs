//! No test cries wolf, and every test can cry.

use std::fs;

use rngprobe_battery::{ALL, SelfCheck};

use crate::support::{Scratch, exec, rngprobe, root, with_paths};

#[test]
#[ignore = "takes long"]
fn every_test_rejects_a_generator_and_passes_chacha20_at_that_length() {
    let listed = rngprobe("list tests").exits(0);
    let headings = listed.text().lines().filter(|line| !line.is_empty() && !line.starts_with(' '));
    let name = |text: &str| text.split(':').next().unwrap().to_owned();
    let names: Vec<&str> = ALL.iter().map(|definition| definition.name).collect();
    assert_eq!(headings.map(name).collect::<Vec<_>>(), names);
    for definition in ALL.iter() {
        let SelfCheck { rejects: source, rejects_with, .. } = definition.self_check;
        let test = definition.with_keys(rejects_with);
        assert_ne!(source, "", "{test} names no generator that it rejects");
        let run =
            rngprobe(&format!("run {source} --test {test} --numbers 2^28 --fail-fast --json -"))
                .first_run();
        assert_eq!(run["tests"][0]["verdict"], "fail", "{test} lets {source} through");
        let numbers = run["numbers"].as_u64().unwrap().max(1 << 20);
        rngprobe(&format!("run chacha20 --test {test} --numbers {numbers} --strict")).exits(0);
    }
}

#[test]
#[ignore = "takes long"]
fn the_first_looks_of_the_quick_battery_are_calibrated() {
    let line = "calibrate --battery quick --test across-streams --numbers 2^22 --runs 16";
    let outcome = rngprobe(line).exits(0);
    assert!(outcome.text().contains("Runs: 16, of up to 2^22 numbers. Failed: 0. Suspect: 0."));
}

#[test]
#[ignore = "takes long"]
fn a_calibration_notices_a_bias_too_faint_to_fail_any_run() {
    let line = "--test n-block:n=100,samples=500 --runs 1000";
    assert!(
        rngprobe(&format!("calibrate {line}")).exits(0).text().contains("The calibration holds")
    );
    let outcome = rngprobe(&format!("calibrate r31 {line}")).exits(1);
    assert!(outcome.text().contains("TOO SMALL") && outcome.text().contains("Failed: 0."));
}

#[test]
fn a_program_is_calibrated_on_its_seeds_and_a_file_is_refused() {
    let line = "--test gap --numbers 2^16 --runs 20";
    let program = exec("{} emit chacha20 --seed {seed}");
    let of_program = with_paths(&format!("calibrate {{}} {line}"), &[&program]).exits(0);
    assert_eq!(of_program.text(), rngprobe(&format!("calibrate {line}")).text());
    rngprobe("calibrate -").refuses("a new seed for each run");
}

#[test]
fn a_record_of_format_1_is_carried_on_even_if_cut_short() {
    let (scratch, line) = (Scratch::new(), "calibrate --test n-block:n=10,samples=1000 --runs 9");
    let (file, frozen) = (scratch.file("record"), root().join("tests/frozen/calibration-1.jsonl"));
    fs::write(&file, fs::read_to_string(frozen).unwrap() + "{\"seed\":4,\"num").unwrap();
    let carried_on = with_paths(&format!("{line} --record {{}}"), &[&file]).exits(0);
    assert_eq!(carried_on.text(), rngprobe(line).text());
    assert_eq!(fs::read_to_string(&file).unwrap().lines().count(), 10);
    with_paths("calibrate --test gap --record {}", &[&file])
        .refuses("another source or other tests");
    rngprobe("calibrate --battery deep").refuses("give --numbers");
}
