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
    rngprobe("compare r31 chacha20 --numbers 2^20").exits(0);
    rngprobe("compare r31 chacha20 --numbers 2^20 --strict").exits(1);
}

#[test]
fn input_that_ends_early_is_judged_on_what_was_read() {
    let words = rngprobe("emit chacha20 --numbers 50000").stdout;
    assert_eq!(with_input("run - --json -", &[]).exits(3).first_run()["verdict"], "skipped");
    with_input("run -", &words[..400]).exits(3);
    with_input("run - --numbers 50001", &words).exits(3);
    with_input("run - --numbers 50000", &words).exits(0);

    let run = with_input("run - --json -", &words).exits(0).first_run();
    assert_eq!((&run["verdict"], &run["ending"]), (&"pass".into(), &"input-ended".into()));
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
