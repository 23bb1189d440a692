//! Verdicts, exit statuses, and why a run stops.

use crate::support::{rngprobe, with_input};

#[test]
fn the_quick_battery_fails_r250_and_passes_chacha20() {
    assert!(rngprobe("run r250 --battery quick").exits(1).text().contains("FAIL"));
    for seed in 1..=3 {
        rngprobe(&format!("run chacha20 --battery quick --strict --seed {seed}")).exits(0);
    }
}

#[test]
fn compare_gives_status_1_only_when_strict() {
    rngprobe("compare r31 chacha20 --test gap --numbers 2^20").exits(0);
    rngprobe("compare r31 chacha20 --test gap --numbers 2^20 --strict").exits(1);
}

#[test]
fn input_that_ends_early_is_judged_on_what_was_read() {
    let words = rngprobe("emit chacha20 --numbers 50000").stdout;
    assert_eq!(with_input("run - --json -", &[]).exits(3).first_run()["verdict"], "skipped");
    with_input("run -", &words[..400]).exits(3);
    with_input("run - --numbers 50001", &words).exits(3);
    with_input("run - --numbers 50000", &words).exits(0);

    let run = with_input("run - --json -", &words).exits(0).first_run();
    assert_eq!(run["verdict"], "pass");
    assert_eq!(run["ending"], "input-ended");
    let wolff = &run["tests"][0];
    assert_eq!(wolff["verdict"], "skipped");
    let enough =
        rngprobe(&format!("run chacha20 --numbers {} --json -", wolff["needs"])).first_run();
    assert_eq!(enough["tests"][0]["verdict"], "pass");

    // A failure outranks the shortfall.
    with_input("run - --numbers 1e9", &rngprobe("emit r31 --numbers 1e6").stdout).exits(1);
}

#[test]
fn a_constant_stream_fails_early_whatever_was_asked() {
    for byte in [0, 0x55, 0xFF] {
        let input = vec![byte; 1 << 25];
        for flags in [
            "",
            "--test ising-wolff:size=256,samples=1e9",
            "--test directed-walk:mu=31/32,samples=1e9",
        ] {
            let run = with_input(&format!("run - {flags} --json -"), &input).exits(1).first_run();
            assert_eq!(run["ending"], "constant", "{byte} {flags}");
        }
    }
}

#[test]
fn fail_fast_and_deep_stop_at_the_first_failure() {
    for flags in ["--fail-fast", "--battery deep"] {
        let run = rngprobe(&format!("run r89 {flags} --json -")).exits(1).first_run();
        let failures = run["tests"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|test| test["first_failed_at"].as_u64());
        assert_eq!(run["ending"], "first-failure");
        assert_eq!(failures.max(), run["numbers"].as_u64());
        assert!(run["numbers"].as_u64().unwrap().is_power_of_two());
    }
}

#[test]
fn deep_stops_when_the_time_is_up() {
    let run = rngprobe("run chacha20 --battery deep --time 1s --json -").exits(0).first_run();
    assert_eq!(run["ending"], "time");
}

#[test]
fn a_good_die_passes_and_says_what_it_skipped() {
    let bytes = rngprobe("emit chacha20 --numbers 2^21").stdout;
    let rolls: Vec<u8> =
        bytes.iter().filter(|&&byte| byte < 252).map(|byte| byte % 6 + 1).collect();
    let outcome = with_input("run stdin:format=u8,min=1,max=6 --strict", &rolls).exits(0);
    assert!(outcome.text().contains("needs a source with 256 different values"));
}

#[test]
fn a_pass_says_how_many_tests_were_skipped() {
    let words = rngprobe("emit chacha20 --numbers 1500").stdout;
    let run = with_input("run - --json -", &words).exits(0).first_run();
    let tests = run["tests"].as_array().unwrap();
    let skipped = tests.iter().filter(|test| test["verdict"] == "skipped").count();
    let headline = run["summary"][0].as_str().unwrap();
    assert!(headline.contains(&format!("of {} tests", tests.len())), "{headline}");
    assert!(headline.contains(&format!("{skipped} were skipped")), "{headline}");
    let compared = with_input("compare - pcg32 --numbers 1500", &words);
    let row = compared.text().lines().find_map(|line| line.strip_prefix("tests skipped"));
    assert_eq!(row.unwrap().split_whitespace().next().unwrap(), skipped.to_string());
}

/// Filk, Marcu and Fredenhagen 1985: the true energy is near 0.79, and ranf gives 0.96.
#[test]
fn a_wrong_energy_is_not_shown_as_the_true_one() {
    let outcome = rngprobe("run ranf --test ising-sweep:dim=4,samples=6000 --json -").exits(1);
    let run = outcome.first_run();
    assert!(run["tests"][0]["measures"]["energy_omitting"]["expected"].is_null());
    let said = run["summary"][1].as_str().unwrap();
    assert!(said.contains("too high: 0.9"), "{said}");
    assert!(said.contains("a sound generator gives 0.7"), "{said}");
}

#[test]
fn reals_of_a_few_significant_digits_pass() {
    let words = rngprobe("emit chacha20 --numbers 2^21").stdout;
    for decimals in [1, 2] {
        let real = |word: &[u8; 4]| f64::from(u32::from_le_bytes(*word)) / 4_294_967_296.0;
        let text: String = words
            .as_chunks()
            .0
            .iter()
            .map(|word| format!("{:.decimals$e}\n", real(word)))
            .collect();
        let run = with_input("run - --strict --json -", text.as_bytes()).exits(0).first_run();
        assert!(
            run["reading"]
                .as_str()
                .unwrap()
                .contains(&format!("{} significant digits", decimals + 1))
        );
    }
}

/// The searches of `deep` take half a minute, and must not all come at its start.
#[test]
fn long_searches_are_spread_over_a_run_and_finished_at_its_end() {
    let flags = "--test linear-complexity:samples=3e5 --test relation:ladder=short,max-lag=2e5 --test n-block";
    let run = rngprobe(&format!("run gfsr:lags=80000+3+900+4444 {flags} --numbers 2^29 --json -"))
        .exits(1)
        .first_run();
    // Each needs 160,000 bits, which it is given once the stream has passed 20,000^2 numbers.
    for test in [0, 1] {
        assert_eq!(run["tests"][test]["first_failed_at"], 1 << 29);
    }
    let short = rngprobe(&format!("run gfsr:lags=80000+3+900+4444 {flags} --numbers 1e6 --json -"))
        .exits(1)
        .first_run();
    // This polynomial has small factors, which a start may happen to lack.
    let lengths =
        [&short["tests"][0]["measures"]["top"]["value"], &short["tests"][1]["relation"]["span"]];
    assert!(lengths.iter().all(|length| (79_980.0..=80_000.0).contains(&length.as_f64().unwrap())));
    assert_eq!(short["tests"][0]["samples"], 300_000);
    let sum = rngprobe(&format!("run lfib:lags=150000+7 {flags} --numbers 1e6 --json -")).exits(1);
    assert_eq!(
        sum.first_run()["tests"][1]["relation"]["terms"].to_string(),
        "[[0,1],[7,-1],[150000,-1]]"
    );
}
