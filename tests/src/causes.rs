//! A failure is put down to its real cause, in the user's terms, and the generator is blamed only
//! where it can be at fault.

use rngprobe_testing::{uniforms, words};
use serde_json::Value;

use crate::support::{rngprobe, with_input};

fn text(values: impl IntoIterator<Item = impl ToString>) -> Vec<u8> {
    values.into_iter().flat_map(|value| (value.to_string() + "\n").into_bytes()).collect()
}

fn raw(words: impl IntoIterator<Item = u32>) -> Vec<u8> {
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

fn integers(count: usize, make: impl Fn(f64) -> f64) -> Vec<u8> {
    text(uniforms(1, count).map(|u| make(u).floor()))
}

/// The answer's word, and all its sentences.
fn answer(run: &Value) -> (&str, String) {
    let found = &run["simulations"];
    let sentences =
        ["answer", "flaw", "next_step"].map(|field| found[field].as_str().unwrap_or(""));
    (found["verdict"].as_str().unwrap(), sentences.join(" "))
}

#[test]
fn each_cause_outside_the_generator_is_named() {
    let good = words("chacha20", 1, 30_000);
    let mut race = good.clone();
    for at in (10..race.len()).step_by(500) {
        race[at] = race[at - 3];
    }
    let mirrored = good.iter().copied().chain(good.iter().map(|word| !word));
    let again = [&good[..], &good[..9000], &words("chacha20", 2, 20_000)].concat();
    let orders = [[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1], [3, 1, 2], [3, 2, 1]];
    let shuffles = text(uniforms(1, 3000).flat_map(|u| orders[(6.0 * u) as usize]));
    let heads = text(good[..5000].iter().map(|word| (word & 0xFFF).count_ones()));
    for (keys, input, expected, named) in [
        (
            "min=1,max=6",
            integers(1500, |u| 1.0 + (10.0 * u).min(5.0)),
            "at-risk",
            "The value 6 comes in",
        ),
        (
            "min=-2,max=2",
            integers(300, |u| (20.0 * u - 17.0).max(-2.0)),
            "at-risk",
            "The value -2 comes in",
        ),
        ("min=2,max=5", integers(9000, |u| 2.0 + 3.0 * u), "not-tested", "5 never comes"),
        ("min=0,max=9", integers(9000, |u| 9.0 * u + 0.5), "not-tested", "ends come half as often"),
        ("min=1,max=3", shuffles, "not-tested", "as in a shuffle"),
        (
            "min=0,max=12",
            heads,
            "not-tested",
            "not independent uniform numbers: they look like binomial counts",
        ),
        (
            "bits=32",
            raw(race),
            "at-risk",
            "0.2% of the numbers are exact copies of the value 3 before",
        ),
        ("bits=32", raw(mirrored), "at-risk", "30,000 numbers later as its mirror image"),
        (
            "bits=32",
            raw(again),
            "at-risk",
            "One stretch of the stream comes twice, 30,000 numbers apart",
        ),
    ] {
        let run = with_input(&format!("run stdin:{keys} --battery quick --json -"), &input)
            .exits(1)
            .first_run();
        let (verdict, said) = answer(&run);
        assert_eq!(verdict, expected, "{said}");
        assert!(said.contains(named), "{said}");
        assert!(!said.to_lowercase().contains("change to"), "{said}");
    }
}

#[test]
fn a_doubt_gives_the_whole_command_and_replaces_the_keys_that_it_contradicts() {
    let dice: Vec<u8> =
        uniforms(1, 5000).flat_map(|u| (1 + (6.0 * u) as u64).to_le_bytes()).collect();
    for source in ["-", "stdin32", "stdin:format=u16,bits=3"] {
        let outcome = with_input(&format!("run {source} --battery quick --json -"), &dice).exits(1);
        assert_eq!(outcome.first_run()["doubt"]["source"], "stdin:format=u64,min=1,max=6");
    }
}

/// In one block of eight, the top bit of the sixth number follows from low bits of the first two.
#[test]
fn a_bias_that_is_no_exact_rule_has_no_known_cost() {
    let mut words = words("chacha20", 1, 1 << 20);
    for block in words.chunks_mut(8).step_by(8) {
        block[5] = block[5] & !(1 << 31) | (block[0] >> 3 ^ block[1] >> 2 ^ block[1] >> 5) << 31;
    }
    let run = with_input("run - --battery quick --json -", &raw(words)).exits(1).first_run();
    let (verdict, said) = answer(&run);
    assert_eq!(verdict, "at-risk", "{said}");
    assert!(said.contains("cost is unknown"), "{said}");
}

#[test]
fn after_a_failure_a_short_run_asks_for_the_standard_battery_before_it_says_keep() {
    let run = rngprobe("run mt19937 --battery quick --numbers 2^21 --json -").first_run();
    let (verdict, said) = answer(&run);
    assert_eq!(verdict, "no-bias-found");
    assert!(said.contains("the quick battery in 2^21 numbers"), "{said}");
    assert!(said.contains("Before you rely on them, run the standard battery"), "{said}");
    assert!(!said.contains("keep"), "{said}");
}

#[test]
fn coarse_numbers_are_called_so_and_never_preferred() {
    let outcome = rngprobe("compare mt19937 pcg64:take=61..63 --battery quick --numbers 2^22");
    assert!(outcome.text().contains("prefer mt19937"), "{}", outcome.text());
    let run = rngprobe("run pcg64:take=61..63 --battery quick --numbers 2^22 --json -").first_run();
    assert!(answer(&run).1.contains("only 8 values"), "{}", answer(&run).1);
}

#[test]
fn fail_on_chooses_what_gives_status_1() {
    let short = "--battery quick --numbers 2^21";
    for (line, statuses) in [
        (format!("run mt19937 {short}"), [1, 0, 0]),
        (format!("compare pcg32 r9689 {short}"), [1, 1, 0]),
        (
            "run r31 --test ising-wolff --test relation:ladder=none --numbers 2^24".to_owned(),
            [1, 1, 1],
        ),
        ("run pcg32 --test gap --numbers 2^16".to_owned(), [0, 3, 3]),
        ("run randu --battery quick --numbers 1000".to_owned(), [1, 1, 3]),
    ] {
        let status = |what| rngprobe(&format!("{line} --fail-on {what}")).status;
        assert_eq!(["flaw", "at-risk", "biased"].map(status), statuses, "{line}");
    }
}

#[test]
fn a_source_without_a_seed_is_given_none_and_replicas_are_told_what_each_needs() {
    let piped = with_input("run - --test gap", &raw(words("chacha20", 1, 9000)));
    assert!(!piped.text().contains("seed"), "{}", piped.text());
    let split = rngprobe("run pcg32 --test returns --test gap --numbers 2^18 --replicas 4");
    assert!(split.text().contains("2^20 for each replica, or 2^22 in all"), "{}", split.text());
}
