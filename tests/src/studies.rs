//! `locate`, `reproduce` and `reference`.

use serde_json::{Value, json};

use crate::support::{rngprobe, with_input};

#[test]
fn locate_finds_the_lag_of_a_pipe_and_tries_each_decimation() {
    let words = rngprobe("emit gfsr:lags=47+5 --numbers 2^27").stdout;
    let run = with_input("locate - --time 10m --json -", &words).exits(0).first_run();
    assert_eq!(run["onset"], 47);
    assert_eq!(run["onset_error"], 0);
    for estimate in run["estimates"].as_array().unwrap() {
        assert!((47.0..=54.0).contains(&estimate["length"].as_f64().unwrap()), "{estimate}");
    }
    // Every second number obeys the same rule. The input ends before all the others are tried.
    assert_eq!(run["decimations"][0]["verdict"], "fail");
    assert_eq!(run["ending"], "input-ended");
    assert!(run["decimations"].as_array().unwrap().len() < 7);
}

/// Golomb: decimation by a power of two gives the same sequence again.
#[test]
fn locate_says_which_decimations_cure_r250() {
    let outcome = rngprobe("locate r250 --time 10m --strict").exits(1);
    assert!(outcome.text().contains("length of 250 +- 0"));
    let text = outcome.text().split_whitespace().collect::<Vec<_>>().join(" ");
    let cure = text.split_once("Cured by ").unwrap().1.split_once('.').unwrap().0;
    // Ziff 1998: decimating a two-tap rule by 3 or by 5 gives one of four taps.
    assert!(cure.starts_with("every=3, every=5, every=6, every=7 "));
    assert!(cure.contains("five-term rule is left with every=3, every=5"));
    assert!(outcome.text().contains("Not cured by every=2, every=4, every=8."));
}

#[test]
fn locate_gives_the_exact_lags_of_a_rule_that_no_walk_feels() {
    let run = rngprobe("locate gfsr4 --numbers 2^22 --json -").exits(0).first_run();
    assert_eq!(run["onset"], 9689);
    assert_eq!(run["verdict"], "fail");
    assert_eq!(
        run["relation"]["terms"],
        json!([[0, 1], [471, 1], [1586, 1], [6988, 1], [9689, 1]])
    );
}

/// Each number of a congruential generator follows from the one before, and 625 of MT19937's are tied.
#[test]
fn locate_takes_no_onset_from_a_search_that_did_not_try_shorter_ranges() {
    for source in ["drand48", "lcg128", "ranf", "mt19937", "taus88"] {
        let run = rngprobe(&format!("locate {source} --numbers 2^22 --json -")).first_run();
        assert!(run["onset"].is_null(), "{source}");
        assert!(run["onset_at_most"].is_u64(), "{source}");
    }
    let outcome = rngprobe("locate drand48 --numbers 2^22").exits(0);
    assert!(outcome.text().contains("The walks found nothing"));
    assert!(!outcome.text().contains("+- 0"));
}

#[test]
fn locate_says_how_far_it_looked_at_a_clean_source() {
    let run = rngprobe("locate chacha20 --numbers 2^24 --json -").exits(0).first_run();
    assert_eq!(run.get("onset"), Some(&Value::Null));
    assert_eq!(run["cures"], json!([]));
    assert_eq!(run["surveyed"], 1 << 24);
    assert_eq!(run["longest"], 16384);
    with_input("locate -", &[]).exits(3);
}

#[test]
fn potency_comes_both_from_the_parameters_and_from_the_numbers() {
    let run = rngprobe("run lcg:a=69069,m=2^32 --test stride:stride=14,samples=256 --json -")
        .exits(1)
        .first_run();
    // 69069 is 5 mod 8, so the potency at 2^k is the least s with s (k + 2) >= 32.
    assert_eq!(run["potency"][6], 4);
    assert_eq!(run["potency"][14], 2);
    let curve = &run["tests"][0]["curves"]["potency"];
    let measured = curve["x"].as_array().unwrap().iter().zip(curve["y"].as_array().unwrap());
    assert!(measured.len() >= 10);
    for (k, s) in measured {
        assert_eq!(run["potency"][k.as_u64().unwrap() as usize].as_f64(), s.as_f64());
    }
}

#[test]
fn a_reference_table_can_be_made_again() {
    let table = rngprobe("reference intersection --samples 1e5").exits(0).json();
    assert_eq!(table["command"], "rngprobe reference intersection --samples 100000");
    // A quarter meet at the first step; the standard error is 137.
    assert!(table["counts"][0].as_u64().unwrap().abs_diff(25_000) < 500);
    let lag = &rngprobe("reference rescaled-range --samples 1e4").exits(0).json()["lags"][0];
    assert!(
        (lag["mean"].as_f64().unwrap() - 1.942_275).abs() < 3.5 * lag["error"].as_f64().unwrap()
    );
}
