//! No test cries wolf, and every test can cry.

use std::fs;

use crate::support::{Scratch, exec, rngprobe, root, with_paths};

/// For each test, a generator with a defect of the kind that it is for.
const REJECTIONS: &[(&str, &str)] = &[
    ("ising-wolff", "r31"),
    ("random-walk:n=100", "r31"),
    ("n-block:n=100", "r31"),
    ("directed-walk:mu=31/32,rule=n", "r89"),
    ("rescaled-range:max-lag=128", "ranlux0"),
    ("stride:stride=10", "ranf"),
    ("ising-sweep", "randu:every=256"),
    ("z2-gauge:size=4", "randu:every=256"),
    ("height:omega=100", "lfib:lags=2+1,width=30"),
    ("sites-visited:omega=100", "r31"),
    ("intersection:omega=100", "lfib:lags=2+1,width=30"),
    ("hull-walk:size=64", "r31"),
    ("triplet", "r250"),
    ("langevin", "lcg:a=5,c=1,m=2^32"),
    ("relation:ladder=short", "ranlux2"),
    ("returns", "randu"),
    ("parities", "drand48"),
    ("differences", "drand48"),
    ("residues", "lfib:lags=7+3"),
    ("frequency", "randu"),
    ("gap", "r31"),
    ("birthday-spacings:dim=2", "ggl"),
    ("collisions:dim=1", "ran1"),
    ("matrix-rank", "taus88"),
    ("linear-complexity", "mt19937"),
    ("hamming-weight", "randu"),
    ("value-gaps", "drand48"),
    ("tails", "lcg:a=1,c=1,m=2^32"),
    ("moments", "lcg:a=1,c=1,m=2^32"),
    ("shape", "lcg:a=1664525,c=1,m=2^24"),
    ("across-streams:positions=4", "ranf:every=4096"),
    ("overlap:length=4000,samples=64", "lcg:a=3533,c=1,m=2^16"),
    ("copies:reach=2^16,samples=64", "lcg:a=3533,c=1,m=2^16"),
    ("ties", "ranf:every=4096"),
    ("pairs:streams=4,samples=16", "drand48"),
];

#[test]
fn every_test_rejects_a_generator_and_passes_chacha20_at_that_length() {
    let listed = rngprobe("list tests").exits(0);
    let headings = listed.text().lines().filter(|line| !line.is_empty() && !line.starts_with(' '));
    let name = |text: &str| text.split(':').next().unwrap().to_owned();
    assert!(headings.map(name).eq(REJECTIONS.iter().map(|(test, _)| name(test))));
    for (test, source) in REJECTIONS {
        let run =
            rngprobe(&format!("run {source} --test {test} --numbers 2^28 --fail-fast --json -"))
                .first_run();
        assert_eq!(run["tests"][0]["verdict"], "fail", "{test} lets {source} through");
        let numbers = run["numbers"].as_u64().unwrap().max(1 << 20);
        rngprobe(&format!("run chacha20 --test {test} --numbers {numbers} --strict")).exits(0);
    }
}

#[test]
fn the_first_looks_of_the_quick_battery_are_calibrated() {
    let line = "calibrate --battery quick --test across-streams --numbers 2^22 --runs 16";
    let outcome = rngprobe(line).exits(0);
    assert!(outcome.text().contains("Runs: 16, of up to 2^22 numbers. Failed: 0. Suspect: 0."));
}

#[test]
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
