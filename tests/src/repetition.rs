//! A stream that repeats is named as that, and not as the failure of whichever test felt it.

use crate::support::{rngprobe, with_input};

#[test]
fn good_numbers_that_come_again_are_named_with_their_period() {
    let words = rngprobe("emit chacha20 --numbers 1234567").stdout.repeat(8);
    let run = with_input("run - --battery quick --json -", &words).exits(1).first_run();
    assert_eq!(run["repetition"]["period"], 1_234_567);
    assert_eq!(run["repetition"]["periodic"], true);
    let summary = run["summary"].to_string();
    assert!(summary.contains("a period of 1,234,567 numbers"));
    assert!(!summary.contains("directed-walk"));
    for line in ["compare - --battery quick", "locate -"] {
        assert!(with_input(line, &words).text().contains("1,234,567"), "{line}");
    }
}

#[test]
fn a_short_file_that_was_written_several_times_is_named_too() {
    let good = rngprobe("emit chacha20 --numbers 60001").stdout;
    // A piece that ends within a word gives the same words again only every fourth time.
    for (input, period) in [(good.repeat(3), 60_001), (good[..1001].repeat(200), 1001)] {
        let run = with_input("run - --json -", &input).exits(1).first_run();
        assert_eq!(run["repetition"]["period"], period);
    }
}

/// Hull and Dobell: this generator has the full period, which is its modulus.
#[test]
fn a_generator_that_has_used_up_its_cycle_fails_whatever_the_test() {
    let line = "run lcg:a=1664525,c=12345,m=2^24 --test n-block:n=3 --json - --numbers";
    assert!(rngprobe(&format!("{line} 2^24")).exits(0).first_run().get("repetition").is_none());
    for more in ["17e6", "34e6 --replicas 2"] {
        let run = rngprobe(&format!("{line} {more}")).exits(1).first_run();
        assert_eq!(run["repetition"]["period"], 1 << 24);
    }
}

#[test]
fn a_flaw_that_showed_before_the_repetition_is_still_told() {
    let words = rngprobe("emit r89 --numbers 1e6").stdout.repeat(2);
    let run = with_input("run - --battery quick --json -", &words).exits(1).first_run();
    assert!(run["summary"][0].to_string().contains("1,000,000"));
    assert!(run["summary"][1].to_string().contains("x[n-89]"));
}
