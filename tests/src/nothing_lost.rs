//! No output replaces an input, and no results are replaced by fewer.

use std::fs::{self, File};
use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use serde_json::Value;

use crate::support::{Scratch, command, exec, finish, of_each_run, rngprobe, unruly, with_paths};
use crate::waiting::{DEADLINE, Running};

const HEADER: &[u8] = b"rngprobe checkpoint, format 1\n";

fn first_run_in(file: &str) -> Value {
    let mut report: Value = serde_json::from_slice(&fs::read(file).unwrap()).unwrap();
    report["runs"][0].take()
}

#[test]
#[cfg(unix)]
fn no_output_replaces_an_input() {
    let scratch = Scratch::new();
    let [file, link] = ["input.toml", "link"].map(|name| scratch.file(name));
    std::os::unix::fs::symlink(&file, &link).unwrap();
    let program = format!("exec:cat <'{file}'");
    let (numbers, battery) = ("1\n2\n3\n", "tests = ['gap']");
    for (line, input, contents) in [
        ("streams pcg64 --seeds {} --csv {}", &file, numbers),
        ("run pcg64 --battery {} --json {}", &file, battery),
        ("compare pcg64 r250 --battery {} --checkpoint {}", &file, battery),
        ("calibrate --runs 1 --battery {} --record {}", &file, battery),
        ("run {} --markdown {}", &program, numbers),
        ("run {} --csv {}", &"-".to_owned(), numbers),
        ("locate {} --html {}", &"stdin64".to_owned(), numbers),
        ("report {} --html {}", &"-".to_owned(), numbers),
    ] {
        for output in [&file, &link] {
            fs::write(&file, contents).unwrap();
            let mut run = command(line, &[input, output]);
            let ended = Running::start(run.stdin(File::open(&file).unwrap())).wait(DEADLINE);
            let said = String::from_utf8_lossy(&ended.stderr);
            assert!(said.contains("it is also a"), "{line}: {said}");
            assert_eq!(ended.status.code(), Some(2), "{line}");
            assert_eq!(fs::read_to_string(&file).unwrap(), contents, "{line}");
        }
    }
}

#[test]
fn catching_up_takes_none_of_the_time_and_a_resume_that_fails_keeps_the_results() {
    let scratch = Scratch::new();
    let [saved, json, script] = ["saved", "report.json", "script"].map(|name| scratch.file(name));
    let source = format!("exec:sh {script}");
    let write_script = |line: &str| fs::write(&script, &exec(line)["exec:".len()..]).unwrap();
    write_script("{} emit randu --numbers 1e6");
    let line = "run {} --test frequency --numbers 1e10 --checkpoint {} --json {}";
    with_paths(line, &[&source, &saved, &json]).exits(1);
    let before = first_run_in(&json);

    for (line, cause) in [("exit 7", "status 7"), ("{} emit pcg32", "not those of the saved run")] {
        write_script(line);
        with_paths("resume {}", &[&saved]).refuses(cause);
        let after = first_run_in(&json);
        assert_eq!(after["numbers"], 1_000_000);
        assert_eq!(after["tests"], before["tests"]);
    }

    write_script("sleep 0.6; {} emit randu");
    with_paths("resume {} --time 0.3", &[&saved]).exits(1);
    assert!(first_run_in(&json)["numbers"].as_u64().unwrap() > 1_000_000);
}

#[test]
fn a_draft_of_a_resumed_comparison_keeps_the_runs_that_have_not_begun_again() {
    let scratch = Scratch::new();
    let [saved, json, draft] = ["saved", "report.json", "draft"].map(|name| scratch.file(name));
    let first = exec("{} emit pcg32 --numbers 2e4");
    let script = scratch.file("script");
    fs::write(&script, format!("cp {json} {draft}")).unwrap();
    let second = exec(&format!("sh {script}; {{}} emit pcg64 --numbers 3e4"));
    let line = "compare {} {} --test gap --threads 1 --checkpoint {} --json {}";
    with_paths(line, &[&first, &second, &saved, &json]).exits(0);
    with_paths("resume {} --threads 1", &[&saved]).exits(0);
    let draft: Value = serde_json::from_slice(&fs::read(draft).unwrap()).unwrap();
    assert_eq!(of_each_run(&draft, "numbers"), [20_000, 30_000]);
}

#[test]
fn a_plugin_that_stalls_or_crashes_keeps_the_results_of_its_last_look() {
    let sound = with_paths("run {} --test gap --numbers 2^14 --json -", &[&unruly("none")]);
    let measures = &sound.first_run()["tests"][0]["measures"];
    assert!(!measures.is_null());
    for (fault, flag, status) in
        [("stall", "--time 0.5", 3), ("stall", "--timeout 0.5", 2), ("segfault", "", 2)]
    {
        let line = format!("run {{}} --test gap {flag} --json -");
        let run = with_paths(&line, &[&unruly(fault)]).exits(status).first_run();
        assert_eq!(run["numbers"], 1 << 14, "{fault} {flag}");
        assert_eq!(&run["tests"][0]["measures"], measures, "{fault} {flag}");
    }
}

#[test]
fn a_plugin_that_restores_wrongly_is_not_blamed_for_repeating() {
    for isolation in ["fork", "process"] {
        let scratch = Scratch::new();
        let saved = scratch.file("saved");
        let run = |line, paths: &[&str]| {
            finish(command(line, paths).env("RNGPROBE_ISOLATION", isolation), &[])
        };
        run(
            "run {} --test gap --time 0.3 --threads 1 --checkpoint {}",
            &[&unruly("state"), &saved],
        );
        let resumed = run("resume {} --json -", &[&saved]).refuses("saved state is wrong");
        assert!(resumed.first_run()["repetition"].is_null());
    }
}

fn write_checkpoint(file: &str, plain: &[u8], times: usize) {
    let mut encoder = ZlibEncoder::new(HEADER.to_vec(), Compression::fast());
    for _ in 0..times {
        encoder.write_all(plain).unwrap();
    }
    fs::write(file, encoder.finish().unwrap()).unwrap();
}

#[test]
fn a_checkpoint_that_was_edited_and_compressed_again_is_refused() {
    let words = rngprobe("emit chacha20 --numbers 1e5").stdout;
    // The first edit puts the walker outside its square, and the second leaves too many counts.
    for (test, before, after) in [
        ("hull-walk:size=254", &b"\xa4site\xcd"[..], &b"\xa4site\xcd\xff\xff"[..]),
        ("gap:bits=6", b"gap:bits=6", b"gap:bits=5"),
    ] {
        let scratch = Scratch::new();
        let [saved, json] = ["saved", "report.json"].map(|name| scratch.file(name));
        let line = format!("run - --test {test} --checkpoint {saved} --json {json}");
        finish(&mut command(&line, &[]), &words[..200_000]);
        let report = fs::read(&json).unwrap();
        let mut plain = Vec::new();
        let packed = fs::read(&saved).unwrap();
        ZlibDecoder::new(&packed[HEADER.len()..]).read_to_end(&mut plain).unwrap();
        for start in 0..plain.len() {
            if plain[start..].starts_with(before) {
                plain[start..][..after.len()].copy_from_slice(after);
            }
        }
        write_checkpoint(&saved, &plain, 1);
        finish(&mut command("resume {} --fresh-input", &[&saved]), &words[200_000..])
            .refuses("is damaged");
        assert_eq!(fs::read(&json).unwrap(), report);
    }
}

#[test]
fn a_small_checkpoint_cannot_fill_the_memory() {
    let scratch = Scratch::new();
    let saved = scratch.file("saved");
    write_checkpoint(&saved, &vec![0; 1 << 20], 400);
    with_paths("report {}", &[&saved]).refuses("it unpacks to far more");
}
