//! What the default battery finds with no hints, and how it says so.

use serde_json::Value;

use crate::support::{rngprobe, with_input};

fn test<'a>(run: &'a Value, name: &str) -> &'a Value {
    run["tests"].as_array().unwrap().iter().find(|test| test["name"] == name).unwrap()
}

#[test]
#[ignore = "takes long"]
fn the_linear_generators_fail_within_a_million_numbers() {
    let sources = "r31 r44497 ziff9689 gfsr4 ran1 ran3 ran3:every=3 ranmar ranlux0 ranlux1 ranlux2 ggl \
                   randu ranf drand48 mzran mzran13 taus88 tt800 mt19937 mt19937-64 xorshift128+";
    let report = rngprobe(&format!("compare {sources} --fail-fast --numbers 2^20 --json -")).json();
    for run in report["runs"].as_array().unwrap() {
        assert_eq!(run["verdict"], "fail", "{}", run["source"]);
    }
}

#[test]
fn a_weak_relation_is_structure_and_fails_only_when_strict() {
    let line = "run ranlux3 --test relation:ladder=short";
    assert!(rngprobe(line).exits(0).text().contains("\nstructure: "));
    let run = rngprobe(&format!("{line} --strict --json -")).exits(1).first_run();
    let found = test(&run, "relation");
    assert_eq!(run["verdict"], "structure");
    assert_eq!(found["first_failed_at"], Value::Null);
    assert!(found["measures"]["norm"]["value"].as_f64().unwrap() > 16.0);
    rngprobe(&format!("{line},norm=100")).exits(1);
}

#[test]
fn the_low_half_of_a_wide_source_is_tested() {
    let words = rngprobe("emit chacha20 --numbers 2^20").stdout;
    let values = (0_u32..)
        .zip(words.chunks(4))
        .flat_map(|(count, high)| [&count.to_le_bytes(), high].concat());
    let run = with_input("run stdin64 --json -", &values.collect::<Vec<_>>()).exits(1).first_run();
    assert_eq!(test(&run, "frequency")["verdict"], "fail");
    assert_eq!(test(&run, "random-walk")["verdict"], "pass");
}

#[test]
#[ignore = "takes long"]
fn a_good_source_of_any_range_passes() {
    let bytes = rngprobe("emit pcg64 --numbers 2^22 --as u64").stdout;
    for levels in [1 << 15, 1_000_000_000, (1 << 31) - 2, (1 << 61) - 1, 3 << 62] {
        // From 128 bits, since 64 would make some values of the widest range twice as likely.
        let scaled = |bytes: &[u8; 16]| (u128::from_le_bytes(*bytes) % levels) as u64 + 1;
        let values: Vec<u8> =
            bytes.as_chunks().0.iter().flat_map(|bytes| scaled(bytes).to_le_bytes()).collect();
        with_input(&format!("run stdin64:min=1,max={levels} --strict"), &values).exits(0);
    }
}

#[test]
fn the_run_says_what_failed_and_why() {
    let outcome = rngprobe("run ranlux0 --numbers 2^21").exits(1);
    let line = |start| outcome.text().lines().find(|line| line.starts_with(start)).unwrap();
    assert!(line("Flaw: ").contains("u[n] - u[n-10] + u[n-24] = 0 mod 1"));
    assert!(line("FAIL: ").contains("the first after 2^12 numbers"));
    assert!(line("  directed-walk").contains("a walk lasts 24 steps"));

    let passed = rngprobe("run chacha20 --numbers 2^16 --json -").exits(0).first_run();
    assert!(passed["summary"][0].as_str().unwrap().contains("not proof"));
}

#[test]
fn the_hull_walk_feels_a_three_term_xor_rule() {
    rngprobe("run r31 --test hull-walk:size=64,samples=2e4").exits(1);
}

/// Only the lowest bit of xorshift128+ is linear, and each narrower source takes one such bit too.
#[test]
fn a_width_that_was_not_declared_hides_no_flaw() {
    let values = |source: &str| {
        let bytes = rngprobe(&format!("emit {source} --numbers 2^19 --as u64")).stdout;
        bytes.as_chunks().0.iter().map(|bytes| u64::from_le_bytes(*bytes)).collect::<Vec<_>>()
    };
    let (linear, good) = (values("xorshift128+"), values("threefry4x64-20"));
    for (bytes, bit) in [(8, 0), (2, 15), (1, 4)] {
        let mixed =
            linear.iter().zip(&good).map(|(linear, good)| good & !(1 << bit) | (linear & 1) << bit);
        let raw: Vec<u8> =
            mixed.flat_map(|value| value.to_le_bytes().into_iter().take(bytes)).collect();
        let run = with_input("run - --battery quick --json -", &raw).exits(1).first_run();
        let tests = run["tests"].as_array().unwrap().iter();
        let mut failed = tests.filter(|test| test["verdict"] == "fail");
        assert!(failed.any(|test| test["params"]["width"] == 8 * bytes), "{bytes} bytes");
    }
}

/// Subtract with borrow, x[n] = x[n-7] - x[n-13] - borrow, keeping 13 numbers of every 26.
#[test]
fn a_rule_within_blocks_of_a_prime_length_is_found() {
    let seeds = rngprobe("emit chacha20 --numbers 13").stdout;
    let mut terms: Vec<u32> =
        seeds.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect();
    let mut borrow = 0;
    for n in 13..1 << 21 {
        let difference = i64::from(terms[n - 7]) - i64::from(terms[n - 13]) - borrow;
        borrow = i64::from(difference < 0);
        terms.push(difference as u32);
    }
    let kept = terms.chunks(26).flat_map(|block| block.iter().take(13));
    let bytes: Vec<u8> = kept.flat_map(|term| term.to_le_bytes()).collect();
    let run =
        with_input("run - --test relation:ladder=primes --json -", &bytes).exits(1).first_run();
    assert_eq!(run["tests"][0]["relation"]["period"], 13);
}
