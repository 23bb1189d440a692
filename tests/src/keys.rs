//! The keys `seed`, `discard` and `take`.

use crate::support::{c_plugin, classics, rngprobe, with_input, with_paths};

fn values(source: &str, flags: &str) -> Vec<u64> {
    let emitted = with_paths(&format!("emit {{}} --as native {flags}"), &[source]).exits(0);
    emitted.text().lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn a_source_has_its_own_seed() {
    for source in ["pcg32:".to_owned(), format!("{}:name=ggl,", classics())] {
        let own = values(&format!("{source}seed=7"), "--numbers 5 --seed 2");
        assert_eq!(own, values(&source, "--numbers 5 --seed 7"));
    }
    let line = "--test gap --numbers 2^16 --json -";
    let both = rngprobe(&format!("compare r250:seed=7 r250 {line}")).json();
    assert_eq!(both["runs"][0]["seed"], "7");
    assert_eq!(both["runs"][1]["seed"], "1");
    let alone = rngprobe(&format!("run r250 --seed 7 {line}")).first_run();
    assert_eq!(both["runs"][0]["tests"], alone["tests"]);
    with_input("run stdin:seed=3", &[0; 8]).refuses("seed= is for a generator");
}

#[test]
fn take_keeps_the_bits_from_one_end_to_the_other() {
    let whole = values("splitmix64", "--numbers 99");
    for (low, high) in [(0, 7), (32, 63), (0, 63), (5, 5)] {
        let expected = whole.iter().map(|value| value << (63 - high) >> (63 - high + low));
        let taken = values(&format!("splitmix64:take={low}..{high}"), "--numbers 99");
        assert_eq!(taken, expected.collect::<Vec<_>>());
    }
    let run = rngprobe("run pcg32:take=4..11 --test gap --numbers 2^16 --json -").exits(0);
    assert_eq!(run.first_run()["bits"], 8.0);
    rngprobe("run pcg32:take=0..32").refuses("only the bits 0 to 31");
    rngprobe("run pcg32:take=7..0").refuses("lowest first");
}

#[test]
fn discard_drops_the_first_numbers_before_any_decimation() {
    // One generator that jumps and one that cannot.
    for source in ["pcg32", "r250"] {
        let whole = values(source, "--numbers 10030");
        let kept = values(&format!("{source}:discard=10000,every=3"), "--numbers 10");
        let expected: Vec<u64> = whole[10_000..].iter().step_by(3).copied().collect();
        assert_eq!(kept, expected);
    }
}

#[test]
fn a_plugin_keeps_a_key_that_it_declares() {
    let plugin = c_plugin("tests/fixtures/own_keys.c", "OWN_KEYS");
    assert_eq!(values(&format!("{plugin}:seed=abc,take=xy"), "--numbers 3 --seed 9"), [9, 3, 2]);
    assert_eq!(values(&format!("{plugin}:seed=abc,discard=1"), "--numbers 2"), [3, 0]);
}
