//! The same numbers give the same results, and a stream is read once.

use serde_json::Value;

use crate::support::{
    Outcome, classics, command, finish, rngprobe, rust_plugin, with_input, with_paths,
};

/// Long enough for a slow test to be down to its share, and not a round number.
const LENGTH: &str = "--numbers 9000001";

fn tests(outcome: Outcome) -> Value {
    let tests = outcome.first_run()["tests"].take();
    assert!(tests[0]["samples"].as_u64().unwrap() > 0);
    tests
}

#[test]
#[ignore = "takes long"]
fn built_in_plugin_and_pipe_agree_with_any_number_of_threads() {
    let (xoshiro, classics) = (rust_plugin("xoshiro"), classics());
    // The first takes every test of the default battery each way. The others add two more ranges.
    for (name, battery, plugin, form, pipe) in [
        ("xoshiro256++", "standard", xoshiro, "u64", "stdin64"),
        ("r250", "quick", format!("{classics}:name=r250"), "words", "-"),
        ("ggl", "quick", format!("{classics}:name=ggl"), "u64", "stdin64:min=1,max=2^31-2"),
    ] {
        let emitted = rngprobe(&format!("emit {name} --seed 7 {LENGTH} --as {form}")).stdout;
        let flags =
            |threads| format!("--battery {battery} --seed 7 {LENGTH} --threads {threads} --json -");
        let expected = tests(rngprobe(&format!("run {name} {}", flags(1))));
        assert_eq!(tests(rngprobe(&format!("run {name} {}", flags(5)))), expected, "{name}");
        assert_eq!(
            tests(with_paths(&format!("run {{}} {}", flags(2)), &[&plugin])),
            expected,
            "{plugin}"
        );
        assert_eq!(
            tests(with_input(&format!("run {pipe} {}", flags(3)), &emitted)),
            expected,
            "{name} piped"
        );
    }
}

#[test]
fn the_physical_tests_need_only_the_words() {
    let physical = |outcome| {
        let mut tests = tests(outcome).as_array().unwrap().clone();
        tests.truncate(tests.iter().position(|test| test["name"] == "relation").unwrap());
        tests
    };
    for name in ["xoshiro256++", "ggl"] {
        let emitted = rngprobe(&format!("emit {name} {LENGTH}")).stdout;
        let flags = format!("--battery quick {LENGTH} --json -");
        let piped = physical(with_input(&format!("run - {flags}"), &emitted));
        assert_eq!(piped, physical(rngprobe(&format!("run {name} {flags}"))), "{name}");
    }
}

#[test]
fn reals_give_the_results_of_their_words() {
    let reals = rngprobe(&format!("emit pcg32 {LENGTH} --as f64")).stdout;
    let piped = tests(with_input("run stdin:format=f64 --battery quick --json -", &reals));
    assert_eq!(piped, tests(rngprobe(&format!("run pcg32 --battery quick {LENGTH} --json -"))));
}

#[test]
#[ignore = "takes long"]
fn the_plain_twins_give_the_same_report() {
    let line = format!("run chacha20 {LENGTH} --json -");
    let plain = finish(command(&line, &[]).env("RNGPROBE_SIMD", "plain"), &[]);
    assert_eq!(tests(plain), tests(rngprobe(&line)));
}

#[test]
fn a_test_with_samples_reads_just_what_it_needs() {
    let words = rngprobe("emit chacha20 --numbers 3e6").stdout;
    for threads in [1, 3] {
        let flags = format!("--threads {threads} --json -");
        let run = with_input(&format!("run - --test random-walk:samples=2000 {flags}"), &words)
            .exits(0)
            .first_run();
        assert_eq!(run["numbers"], 2_000_000);
        assert_eq!(run["tests"][0]["samples"], 2000);

        // Under rule p with mu = 1/2, each number with its top bit set ends a walk.
        let mut ends = words.chunks(4).enumerate().filter(|(_, word)| word[3] >= 128);
        let needed = ends.nth(999_999).unwrap().0 + 1;
        let line = format!("run - --test directed-walk:mu=0.5,rule=p,samples=1e6 {flags}");
        let run = with_input(&line, &words[..4 * needed]).exits(0).first_run();
        assert_eq!(run["numbers"], needed);
        assert_eq!(run["ending"], "complete");
    }
}

#[test]
fn a_test_measures_the_same_alone_and_in_company() {
    let measures = |others: &str| {
        let line = format!("run ranmar --test ising-wolff:samples=2e4 {others} --json -");
        tests(rngprobe(&line))[0]["measures"].take()
    };
    assert_eq!(measures(""), measures("--test n-block:samples=1e5 --test random-walk:samples=999"));
}

#[test]
#[ignore = "takes long"]
fn jumping_over_unseen_numbers_changes_nothing() {
    let flags = "--battery standard --numbers 2^24 --json -";
    let emitted = rngprobe("emit splitmix64 --numbers 2^24 --as u64").stdout;
    let piped = tests(with_input(&format!("run stdin64 {flags}"), &emitted));
    assert_eq!(piped, tests(rngprobe(&format!("run splitmix64 {flags}"))));
    // All of the first 2^22, and then its quarter.
    assert_eq!(piped[0]["numbers"], (1 << 22) + (3 << 20));

    let flags = "--test ising-sweep:size=5,stride=13,omit=3,samples=600 --json -";
    let piped = tests(with_input(&format!("run stdin64 {flags}"), &emitted));
    assert_eq!(piped, tests(rngprobe(&format!("run splitmix64 {flags}"))));
}

/// glibc picks its exp, ln and pow by the processor, and this makes it pick an old processor's.
#[test]
fn the_systems_mathematics_reaches_no_result() {
    let with = |tunables| {
        let mut run = command("run chacha20 --battery quick --numbers 2^24 --json -", &[]);
        tests(finish(run.env("GLIBC_TUNABLES", tunables), &[]))
    };
    assert_eq!(with(""), with("glibc.cpu.hwcaps=-FMA,-AVX2,-FMA4,-AVX,-AVX512F"));
}
