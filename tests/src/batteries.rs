//! Battery files, and what the shell is told of the commands.

use std::fs;
use std::process::Command;

use serde_json::json;

use crate::support::{Scratch, rngprobe, root, succeed, with_paths};

#[test]
fn a_battery_file_of_format_1_runs_its_tests_with_their_shares() {
    let file = root().join("tests/frozen/battery-1.toml").display().to_string();
    let run =
        with_paths("run pcg32 --battery {} --test gap --json -", &[&file]).exits(0).first_run();
    let tests = run["tests"].as_array().unwrap();
    let seen: Vec<_> = tests.iter().map(|test| json!([test["name"], test["numbers"]])).collect();
    // A share sees the first 2^22 numbers, and then 2^20 of every eight times that.
    let expected = [
        ("random-walk", 1 << 23),
        ("directed-walk", 5 << 20),
        ("n-block", 40_000),
        ("gap", 1 << 23),
    ];
    assert_eq!(seen, expected.map(|pair| json!(pair)));
    let named = rngprobe("run pcg32 --test n-block:n=40,samples=1000 --json -").first_run();
    assert_eq!(tests[2]["measures"], named["tests"][0]["measures"]);
}

/// The sweep takes 256 of every 1,024 numbers, and the share gives it 5 * 2^20 of the first 2^23.
#[test]
fn a_test_that_picks_its_own_numbers_picks_from_its_share() {
    let scratch = Scratch::new();
    let file = scratch.file("mine.toml");
    fs::write(
        &file,
        "numbers = '2^23'\ntests = [{ name = 'ising-sweep', stride = 10, share = 8 }]",
    )
    .unwrap();
    let tests = |source| {
        with_paths(&format!("run {source} --battery {{}} --json -"), &[&file]).first_run()["tests"]
            .take()
    };
    // One of them can jump.
    for source in ["pcg32", "mt19937"] {
        assert_eq!(tests(source)[0]["numbers"], 5 << 18, "{source}");
    }
}

#[test]
fn a_battery_file_may_come_from_windows_and_a_bad_one_is_named() {
    let scratch = Scratch::new();
    let file = scratch.file("mine.toml");
    let text = "\u{FEFF}numbers = 1e5\r\ntests = ['n-block:n=9']\r\n";
    for bytes in
        [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        fs::write(&file, bytes).unwrap();
        assert_eq!(
            with_paths("run pcg32 --battery {} --json -", &[&file]).first_run()["numbers"],
            100_000
        );
    }
    fs::write(&file, "tests = ['n-block:m=9']").unwrap();
    with_paths("run pcg32 --battery {}", &[&file]).refuses("mine.toml: n-block: unknown key 'm'");
    rngprobe("run pcg32 --battery absent.toml").refuses("absent.toml: cannot open the battery");
}

#[test]
fn the_quick_battery_reads_what_its_listing_says() {
    let listed = rngprobe("list batteries").exits(0);
    assert!(listed.text().starts_with("quick (2^27 numbers, or 512.00 MiB of 32-bit words)"));
}

#[test]
fn bash_completes_commands_flags_and_names() {
    let script = rngprobe("completions bash").exits(0).text().to_owned();
    for (typed, completed) in [
        ("rep", "reproduce report"),
        ("run --ht", "--html"),
        ("run ranm", "ranmar"),
        ("run r250 --test hul", "hull-walk"),
    ] {
        let ask = format!(
            "COMP_WORDS=(rngprobe {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _rngprobe rngprobe \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo \"${{COMPREPLY[@]}}\""
        );
        let scratch = Scratch::new();
        fs::write(scratch.file("ask"), format!("{script}\n{ask}")).unwrap();
        let answer = succeed(Command::new("bash").arg(scratch.file("ask")));
        assert_eq!(answer.text().trim(), completed);
    }
    for shell in ["zsh", "fish", "powershell", "elvish"] {
        assert!(rngprobe(&format!("completions {shell}")).exits(0).text().contains("check-plugin"));
    }
}

#[test]
fn bytes_count_the_sources_own_bits() {
    for (source, numbers) in [("pcg32", 4096), ("pcg64", 2048), ("pcg32:take=0..7", 16_384)] {
        let run = rngprobe(&format!("run {source} --test frequency --bytes 16KiB --json -"))
            .exits(0)
            .first_run();
        assert_eq!(run["numbers"], numbers, "{source}");
    }
    assert_eq!(rngprobe("run pcg32 --bytes 1MB --numbers 5").status, 2);
}

#[test]
fn the_battery_of_bits_has_no_simulation_and_stops_at_a_failure() {
    let run = rngprobe("run mt19937 --battery bits --json -").exits(1).first_run();
    assert_eq!((&run["battery"], &run["ending"]), (&"bits".into(), &"first-failure".into()));
    let tests = run["tests"].as_array().unwrap();
    assert!(tests.iter().all(|test| test["group"] == "rule" || test["group"] == "bits"));
}

#[test]
fn bits_tests_the_halves_of_a_wide_source_as_it_would_a_stream_of_words() {
    let words = rngprobe_testing::words("chacha20", 1, 1 << 16);
    let bytes: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
    let [narrow, wide] = ["stdin32", "stdin64"].map(|source| {
        let line = format!("run {source} --battery bits --json -");
        crate::support::with_input(&line, &bytes).first_run()
    });
    let statistics = |run: &serde_json::Value| {
        let tests = run["tests"].as_array().unwrap();
        tests.iter().rfind(|test| test["name"] == "frequency").unwrap()["log10_p"].as_f64().unwrap()
    };
    assert_eq!(statistics(&wide), statistics(&narrow));
}

#[test]
fn the_same_bytes_fail_whatever_width_they_are_declared_to_have() {
    let mut words = rngprobe_testing::words("chacha20", 1, 1 << 16);
    for n in (4096..words.len()).step_by(3) {
        words[n] = words[n] & !(1 << 13) | words[n - 4096] & 1 << 13;
    }
    let bytes: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
    for format in ["u8", "u16", "u32", "u64"] {
        crate::support::with_input(&format!("run stdin:format={format} --battery quick"), &bytes)
            .exits(1);
    }
}
