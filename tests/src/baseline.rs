//! `--baseline`: known failures are let through, and new ones are not.

use crate::support::{Scratch, family, with_paths};

const TESTS: &str = "--test linear-complexity:samples=2^16 --test frequency --numbers 2^17";

#[test]
fn only_a_new_failure_gives_status_1() {
    let scratch = Scratch::new();
    let known = scratch.file("known.json");
    with_paths(&format!("run mt19937 {TESTS} --json {{}}"), &[&known]).exits(1);
    let against =
        |source: &str| with_paths(&format!("run {source} {TESTS} --baseline {{}}"), &[&known]);
    let same = against("mt19937").exits(0);
    assert!(same.text().contains("no new failure; 1 failure was known. The numbers are the same."));
    assert!(against("mt19937 --seed 2").exits(0).text().contains("could not be compared"));
    assert!(against("pcg32").exits(0).text().contains("The numbers have CHANGED."));
    assert!(against("randu").exits(1).text().contains("NEW FAILURE: frequency"));
    against("mt19937 --fail-fast").refuses("could miss a new one");
    against(&format!("mt19937 --json {known}")).refuses("would be overwritten");
    with_paths("run pcg32 --baseline {}", &[&scratch.file("none")]).refuses("--json makes one");
}

#[test]
fn a_change_far_from_the_start_is_told() {
    let scratch = Scratch::new();
    let (plugin, known) = (family(), scratch.file("known.json"));
    let line = "run {} --test n-block --numbers 2^20";
    with_paths(&format!("{line} --json {{}}"), &[&plugin, &known]).exits(0);
    let changed = format!("{plugin}:change=500000");
    let run =
        with_paths(&format!("{line} --baseline {{}} --json -"), &[&changed, &known]).first_run();
    assert_eq!(run["baseline"]["numbers_changed"], true);
}

#[test]
fn each_source_of_a_comparison_is_set_against_its_own() {
    let scratch = Scratch::new();
    let known = scratch.file("known.json");
    with_paths(&format!("compare r250 pcg32 {TESTS} --json {{}}"), &[&known]).exits(0);
    with_paths(&format!("compare pcg32 r250 {TESTS} --baseline {{}}"), &[&known]).exits(0);
    let more = with_paths(&format!("compare r250 r89 {TESTS} --baseline {{}}"), &[&known]).exits(1);
    assert!(more.text().contains("The baseline has no run of this source."));
}
