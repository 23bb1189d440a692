//! Other batteries: stand-ins for all of them, and TestU01 and dieharder themselves.

use std::fs;

use serde_json::Value;

use crate::support::{
    Outcome, Scratch, c_plugin, command, finish, rngprobe, root, unruly, with_paths,
};

/// Runs `line` with the stand-ins for the peers, which behave in this `way`.
fn with_stand_ins(way: &str, line: &str, paths: &[&str], input: &[u8]) -> Outcome {
    let script = root().join("tests/fixtures/peer_stand_in.sh");
    let library = c_plugin("tests/fixtures/testu01_stand_in.c", "TESTU01");
    let mut command = command(line, paths);
    command.env("RNGPROBE_TESTU01", library).env("STAND_IN", way);
    finish(command.env("RNGPROBE_PRACTRAND", &script).env("RNGPROBE_SMOKERAND", &script), input)
}

fn stand_in(way: &str, line: &str) -> Outcome {
    with_stand_ins(way, &format!("{line} --json -"), &[], &[])
}

fn p_values(peer: &Value) -> Vec<f64> {
    peer["tests"].as_array().unwrap().iter().map(|test| test["p_value"].as_f64().unwrap()).collect()
}

/// What the stand-in for TestU01 gives for ten tests in a row on the words that `emit` writes.
fn expected(source: &str) -> Vec<f64> {
    let bytes = rngprobe(&format!("emit {source} --numbers 50000")).stdout;
    let words = bytes.as_chunks().0.iter().skip(1000).step_by(1001).take(10);
    words.map(|&word| f64::from(u32::from_le_bytes(word)) / 2_f64.powi(32)).collect()
}

#[test]
fn testu01_sees_the_bits_that_the_report_says() {
    for (source, same, bits) in [
        ("pcg32", "pcg32", "all 32 bits"),
        ("pcg64", "pcg64", "the high 32 bits of each 64-bit value"),
        ("pcg64:view=reversed", "pcg64:view=reversed", "the high 32 bits"),
        ("ggl", "ggl", "each value of 31 bits"),
        ("ranlux3", "ranlux3 --as raw", "all 24 bits of each value, packed"),
    ] {
        let run = stand_in("", &format!("run {source} --peer smallcrush --one-stream")).first_run();
        let peer = &run["peers"][0];
        assert_eq!(p_values(peer), expected(same), "{source}");
        assert!(peer["bits"].as_str().unwrap().starts_with(bits), "{}", peer["bits"]);
        assert_eq!(peer["version"], "Stand-in 1.0");
    }
}

#[test]
fn each_test_has_a_seed_of_its_own_for_both_halves_on_any_number_of_threads() {
    let peers = |threads| {
        stand_in("", &format!("run pcg64 --peer smallcrush --threads {threads}"))
            .exits(0)
            .first_run()["peers"]
            .take()
    };
    let (one, three) = (peers(1), peers(3));
    for (half, source) in [(0, "pcg64"), (1, "pcg64:view=low")] {
        assert_eq!(one[half]["tests"], three[half]["tests"]);
        let test = &one[half]["tests"][4];
        let alone = expected(&format!("{source} --seed {}", test["seed"].as_str().unwrap()));
        assert_eq!(test["p_value"], alone[0]);
        assert_ne!(test["seed"], one[half]["tests"][5]["seed"]);
    }
}

#[test]
fn a_p_value_in_doubt_counts_only_if_it_comes_again() {
    let line = "run pcg32 --peer smallcrush";
    let lucky = &stand_in("unlucky", line).exits(0).first_run()["peers"][0]["tests"][2];
    assert!(
        lucky["p_value"] == 0.9999 && lucky["verdict"] == "pass" && lucky["retries"][0].is_number()
    );
    let run = stand_in("fail", line).exits(1).first_run();
    assert_eq!(run["peers"][0]["tests"][2]["retries"], serde_json::json!([1e-4, 1e-4]));
    assert_eq!(run["simulations"]["verdict"], "at-risk");
}

#[test]
fn each_of_two_statistics_with_one_name_can_fail() {
    for (way, place, name) in
        [("first-of-two", 2, "Last"), ("second-of-two", 3, "Last, statistic 2")]
    {
        let run = stand_in(way, "run pcg32 --peer smallcrush").exits(1).first_run();
        let tests = run["peers"][0]["tests"].as_array().unwrap();
        assert_eq!(tests.len(), 11);
        assert_eq!(tests[place]["name"], name);
        assert_eq!(tests[place]["retries"], serde_json::json!([1.0]));
        assert_eq!(tests.iter().filter(|test| test["verdict"] == "fail").count(), 1);
    }
}

#[test]
fn shards_and_a_resumed_run_give_the_results_of_a_whole_one() {
    let scratch = Scratch::new();
    let [first, second, saved] = ["1.json", "2.json", "saved"].map(|name| scratch.file(name));
    let tests = |outcome: Outcome| -> Vec<Value> {
        let run = outcome.exits(0).first_run();
        run["peers"].as_array().unwrap().iter().map(|peer| peer["tests"].clone()).collect()
    };
    let line = "run pcg64 --peer smallcrush";
    for (shard, file) in [(1, &first), (2, &second)] {
        with_stand_ins("", &format!("{line} --shard {shard}/2 --json {{}}"), &[file], &[]);
    }
    assert_eq!(
        tests(with_paths("merge {} {} --json -", &[&first, &second])),
        tests(stand_in("", line))
    );
    for line in [line, "run ranlux3 --peer smallcrush --one-stream"] {
        with_stand_ins("crash", &format!("{line} --checkpoint {{}}"), &[&saved], &[]).exits(2);
        let resumed = with_stand_ins("", "resume {} --json -", &[&saved], &[]);
        assert_eq!(tests(resumed), tests(stand_in("", line)));
    }
}

#[test]
fn a_program_gets_all_the_bits_at_their_own_width() {
    for (source, peer, arguments) in [
        ("pcg64", "practrand --bytes 1MiB", "stdin64 -a -tlfail -tlmax 1024KB"),
        ("pcg32:take=0..7", "practrand --bytes 1MiB", "stdin8 "),
        ("ranlux3", "practrand --bytes 1MiB", "stdin32 "),
        ("pcg32:take=0..15", "smokerand:brief", "brief stdin32"),
    ] {
        let run = stand_in("pass", &format!("run {source} --peer {peer}")).exits(0).first_run();
        let log = |line: usize| run["peers"][0]["log"][line].as_str().unwrap().to_owned();
        assert!(log(0).starts_with(&format!("arguments: {arguments}")), "{}", log(0));
        let bytes = rngprobe(&format!("emit {source} --as raw --numbers 8")).stdout;
        assert_eq!(
            log(1),
            format!("bytes: {:02x} {:02x} {:02x} {:02x}", bytes[0], bytes[1], bytes[2], bytes[3])
        );
        assert_eq!(p_values(&run["peers"][0]), [0.412]);
        stand_in("fail", &format!("run {source} --peer {peer}")).exits(1);
    }
}

#[test]
fn a_peer_that_goes_wrong_is_an_error_with_its_log() {
    for (peer, way, cause) in [
        ("practrand", "crash", "PractRand was ended by"),
        ("practrand", "stall", "PractRand stalled"),
        ("practrand", "silent", "without all its results"),
        ("practrand", "pass", "without all its results"),
        ("practrand", "odd", "not understood"),
        ("smokerand:brief", "odd", "does not agree with its totals"),
        ("smallcrush", "crash", "TestU01 or the source was ended by"),
        ("smallcrush", "stall", "TestU01 stalled"),
    ] {
        let run = stand_in(way, &format!("run pcg32 --peer {peer} --timeout 2s"))
            .refuses(cause)
            .first_run();
        assert_eq!(run["peers"][0]["verdict"], "error");
        assert!(!run["peers"][0]["log"].as_array().unwrap().is_empty());
    }
    for peer in ["smallcrush", "practrand"] {
        let line = format!("run stdin32 --peer {peer}");
        with_stand_ins("greedy", &line, &[], &rngprobe("emit pcg32 --numbers 5000").stdout)
            .refuses("ran out of input after 5,000");
    }
    with_stand_ins("greedy", "run {} --peer practrand", &[&unruly("segfault")], &[]).exits(2);
}

#[test]
fn a_peer_that_is_missing_or_cannot_run_is_refused_before_any_work() {
    for (peer, variable, remedy) in [
        ("crush", "RNGPROBE_TESTU01", "libtestu01-0"),
        ("practrand", "RNGPROBE_PRACTRAND", "build RNG_test"),
        ("dieharder", "RNGPROBE_DIEHARDER", "a package called dieharder"),
    ] {
        let mut command = command(&format!("run pcg32 --battery deep --peer {peer}"), &[]);
        finish(command.env(variable, "/nowhere/at-all"), &[]).refuses(remedy);
    }
    rngprobe("run pcg32 --peer bigcrash").refuses("did you mean 'bigcrush'");
    rngprobe("run pcg32 --peer dieharder:tests=0+77").refuses("no test '77'");
    stand_in("", "run - --peer smallcrush --battery quick").refuses("a pipe can be read only once");
}

#[test]
fn a_comparison_has_a_row_for_each_battery() {
    let line =
        "compare pcg32 randu --test frequency --peer smallcrush --peer practrand --bytes 1MiB";
    let outcome = with_stand_ins("pass", line, &[], &[]).exits(0);
    for battery in ["rngprobe tests", "smallcrush", "practrand"] {
        let rows = outcome.text().lines().filter(|line| line.contains(&format!("  {battery}  ")));
        assert_eq!(rows.count(), 2, "{}", outcome.text());
    }
}

#[test]
fn a_report_says_what_was_tested_and_its_paragraph_claims_no_more() {
    let scratch = Scratch::new();
    let (numbers, saved) = (scratch.file("a_b.txt"), scratch.file("saved.json"));
    fs::write(&numbers, "abc").unwrap();
    let run = with_paths("run {}:format=u8 --test gap --json -", &[&numbers]).first_run();
    // The first example of FIPS 180-2.
    assert_eq!(run["sha256"], "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    assert_eq!(run["first_outputs"], serde_json::json!(["97", "98", "99"]));

    let line = "run r89 --test directed-walk --test gap --numbers 2^20 --peer smallcrush --json {}";
    with_stand_ins("unlucky", line, &[&saved], &[]).exits(1);
    let methods = with_paths("report {} --methods", &[&saved]).exits(0);
    for claim in [
        "a selection of its tests on $2^{20}$ numbers",
        "directed-walk",
        "SmallCrush of Stand-in 1.0~\\cite{lecuyer2007} on all 32 bits",
        "Of the 10 statistics that it gave, none failed",
        "1 first lay outside",
        "@article{shchur1997,",
    ] {
        assert!(methods.text().contains(claim), "{claim}: {}", methods.text());
    }
    assert!(!methods.text().contains("Vattulainen") && !methods.text().contains("PractRand"));
    let markdown = with_paths("report {} --markdown -", &[&saved]);
    assert!(
        markdown.text().contains("| test | verdict | samples | numbers | p alone | p corrected |")
    );
}

/// The values are those of a C program that was linked to TestU01 1.2.3, and called bbattery_SmallCrush.
#[test]
#[ignore = "needs TestU01, and takes long"]
fn smallcrush_gives_the_p_values_of_a_linked_program() {
    let line = "run splitmix64 --seed 20261225 --peer smallcrush --one-stream --json -";
    let run = rngprobe(line).exits(0).first_run();
    let found: Vec<String> = p_values(&run["peers"][0]).iter().map(|p| format!("{p:.6}")).collect();
    assert_eq!(
        found.join(" "),
        "0.383019 0.401876 0.694508 0.558347 0.095459 0.687188 0.912792 0.165645 0.951367 0.855830 0.723653 0.801179 0.902796 0.627763 0.879159"
    );
}

#[test]
#[ignore = "needs dieharder"]
fn dieharder_passes_a_good_generator_and_fails_a_bad_one() {
    let line = "compare pcg32 lcg:a=5,c=1,m=2^32 --peer dieharder:tests=15 --json -";
    let report = rngprobe(line).exits(0).json();
    let [good, bad] = [0, 1].map(|run| &report["runs"][run]["peers"][0]);
    assert!(good["verdict"] == "pass" && bad["verdict"] == "fail", "{good} {bad}");
    // As `rngprobe emit pcg32 | dieharder -g 200 -d 15` prints them.
    assert_eq!(p_values(good), [0.72897299, 0.96384707]);
}
