//! Files and pipes in the forms that users bring. Every sample holds the same 240 numbers.

use std::fs;

use crate::support::{rngprobe, root, with_input, with_paths};

fn sample(name: &str) -> String {
    root().join("tests/samples").join(name).display().to_string()
}

#[test]
fn a_dash_takes_keys_like_any_other_source() {
    for line in ["emit -:format=u8,every=2 --as native", "emit --as native -- -:format=u8,every=2"]
    {
        assert_eq!(with_input(line, &[7, 8, 9]).exits(0).text(), "7\n9\n", "{line}");
    }
}

#[test]
fn every_sample_gives_the_same_words_from_a_file_and_from_a_pipe() {
    let (expected, mut count) = (fs::read(sample("expected.u32")).unwrap(), 0);
    for entry in fs::read_dir(sample("")).unwrap() {
        let path = entry.unwrap().path();
        let keys = match path.file_name().unwrap().to_str().unwrap() {
            "big-endian.bin" => ":endian=big",
            "doubles.bin" | "fortran-records.dat" => ":format=f64",
            _ => "",
        };
        let file = with_paths("emit {}", &[&format!("{}{keys}", path.display())]).exits(0);
        assert_eq!(file.stdout, expected, "{}", path.display());
        assert!(file.stderr.contains("read as "), "{}", file.stderr);
        assert_eq!(file.stderr.lines().count(), 1, "{}", file.stderr);
        assert_eq!(
            with_input(&format!("emit stdin{keys}"), &fs::read(&path).unwrap()).stdout,
            expected
        );
        count += 1;
    }
    assert_eq!(count, 21);
}

#[test]
fn a_run_says_how_its_input_was_understood() {
    let outcome = with_paths("run {}", &[&sample("spreadsheet-semicolon.csv")]).exits(3);
    let reading = outcome.text().lines().nth(1).unwrap();
    for part in ["read as text: reals", "decimal commas", "column 2 of 2", "index", "header"] {
        assert!(reading.contains(part), "{reading}");
    }
    assert!(with_paths("run {}", &[&sample("doubles.bin")]).text().contains("Try format=f64"));
}

#[test]
fn a_likely_fault_of_the_plumbing_is_named_beside_the_verdict() {
    let good = rngprobe("emit chacha20 --numbers 60001").stdout;
    let each = |change: fn(u32) -> Vec<u8>| -> Vec<u8> {
        good.as_chunks().0.iter().flat_map(|&word| change(u32::from_le_bytes(word))).collect()
    };
    let crlf =
        good.iter().flat_map(|&byte| if byte == b'\n' { vec![b'\r', byte] } else { vec![byte] });
    for (input, hint, cure) in [
        (each(|word| (word >> 1).to_le_bytes().into()), "from 0 to 2147483647", Some("bits=31")),
        (each(|word| (word >> 1).to_be_bytes().into()), "big-endian", Some("endian=big,bits=31")),
        (each(|word| (word << 8).to_le_bytes().into()), "low 8 bits never change", Some("shift=8")),
        (
            each(|word| u64::from(word).to_le_bytes().into()),
            "64-bit integers",
            Some("format=u64,bits=32"),
        ),
        (
            each(|word| (f64::from(word) / 4_294_967_296.0).to_le_bytes().into()),
            "reals",
            Some("format=f64"),
        ),
        (
            each(|word| (word as f32 / 4_294_967_296.0).to_le_bytes().into()),
            "reals",
            Some("format=f32"),
        ),
        (crlf.collect(), "LF into CRLF", None),
    ] {
        let run = with_input("run - --battery quick --json -", &input).first_run();
        let note = run["notes"][0].as_str().expect(hint);
        assert!(note.contains(hint), "{note}");
        if let Some(keys) = cure {
            assert!(note.contains(keys), "{note}");
            with_input(&format!("run stdin:{keys} --strict"), &input).exits(0);
        }
    }
    assert!(
        with_input("run stdin32", &b"0.123\n0.456\n".repeat(9999))
            .exits(1)
            .text()
            .contains("look like text")
    );
    assert_eq!(
        with_input("run - --json -", &good).exits(0).first_run()["notes"],
        serde_json::json!([])
    );
    with_input("run -", &[b"\x1F\x8B\x08\x00", &good[..]].concat()).refuses("compressed with gzip");
}

#[test]
fn coarse_but_good_reals_pass() {
    let words = rngprobe("emit chacha20 --numbers 2^20").stdout;
    type Form = fn(u32) -> String;
    let forms: [(&str, Form); 5] = [
        ("good to 6 decimals", |word| format!("{:.6}\n", f64::from(word) / 4_294_967_296.0)),
        ("good to 2 decimals", |word| format!("{:.2}\n", f64::from(word) / 4_294_967_296.0)),
        ("good to 7 decimals", |word| format!("{:.7}\n", f64::from(word >> 8) / 16_777_216.0)),
        ("integers of 15 bits", |word| format!("{:.6}\n", f64::from(word >> 17) / 32767.0)),
        ("decimals", |word| format!("{}\n", word as f32 / 4_294_967_296.0)),
    ];
    for (resolution, form) in forms {
        let text: String =
            words.as_chunks().0.iter().map(|&word| form(u32::from_le_bytes(word))).collect();
        let outcome = with_input("run - --strict", text.as_bytes());
        assert_eq!(outcome.status, 0, "{}", outcome.text());
        assert!(outcome.text().contains(resolution), "{}", outcome.text());
    }
}
