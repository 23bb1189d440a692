//! A long run tells what it finds as it goes, and leaves a report if it is killed.

use std::io::Write;
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, thread};

use serde_json::Value;

use crate::support::{Scratch, classics, command, rngprobe, root, with_paths};
use crate::waiting::{Running, wait_until};

/// A run begins to tell after two seconds. This only tells a slow machine from a hang.
const HANG: Duration = Duration::from_secs(90);

/// Starts a run on a pipe, which gets the bytes that are sent and stays open as long as the sender.
/// A thread does the writing, which would block for ever if the run stopped reading.
fn on_an_open_pipe(line: &str, paths: &[&str]) -> (Running, mpsc::Sender<Vec<u8>>) {
    let mut run = Running::start(command(line, paths).stdin(Stdio::piped()));
    let mut stdin = run.take_stdin();
    let (sender, pieces) = mpsc::channel::<Vec<u8>>();
    thread::spawn(move || pieces.iter().try_for_each(|piece| stdin.write_all(&piece)));
    (run, sender)
}

#[test]
fn a_failure_is_told_while_the_input_is_still_open_and_a_killed_run_leaves_its_report() {
    let (scratch, words) = (Scratch::new(), rngprobe("emit r89 --numbers 3e5").stdout);
    let files = [&*scratch.file("json"), &scratch.file("html")];
    let (mut run, input) = on_an_open_pipe("run - --json {} --html {}", &files);
    input.send(words).unwrap();
    let line = run.first_message(HANG);
    run.kill();
    assert!(line.starts_with("-: 2^"), "{line}");
    assert!(line.contains("FAIL"), "{line}");
    assert!(line.contains("new: "), "{line}");
    let report: Value = serde_json::from_slice(&fs::read(files[0]).unwrap()).unwrap();
    assert_eq!(report["unfinished"], true);
    assert_eq!(report["runs"][0]["ending"], "unfinished");
    assert_eq!(report["runs"][0]["verdict"], "fail");
    assert!(fs::read_to_string(files[1]).unwrap().contains("Unfinished"));
    assert!(with_paths("report {}", &files).exits(0).text().contains("unfinished"));
}

#[test]
fn each_doubling_gets_a_line_and_the_last_report_is_finished() {
    let (scratch, words) = (Scratch::new(), rngprobe("emit chacha20 --numbers 2^22").stdout);
    let file = scratch.file("json");
    let (run, input) = on_an_open_pipe("run - --test gap --json {}", &[&file]);
    input.send(words[..3 << 20].to_vec()).unwrap();
    wait_until("a draft of the report", HANG, || fs::exists(&file).unwrap());
    input.send(words[3 << 20..].to_vec()).unwrap();
    drop(input);
    let told = String::from_utf8(run.wait(HANG).stderr).unwrap();
    let lengths: Vec<&str> = told.lines().map(|line| line.split(' ').nth(1).unwrap()).collect();
    assert!(lengths.ends_with(&["2^20", "2^21", "2^22"]), "{told}");
    let report: Value = serde_json::from_slice(&fs::read(file).unwrap()).unwrap();
    assert!(report["unfinished"].is_null());
    assert_eq!(report["runs"][0]["ending"], "input-ended");
}

#[test]
fn a_checkpoint_is_drawn_without_its_source() {
    let scratch = Scratch::new();
    let (numbers, saved) = (scratch.file("numbers"), scratch.file("saved"));
    fs::write(&numbers, rngprobe("emit ranlux0 --numbers 2^21").stdout).unwrap();
    let ran = with_paths("run {} --battery quick --checkpoint {}", &[&numbers, &saved]).exits(1);
    fs::remove_file(numbers).unwrap();
    let drawn = with_paths("report {}", &[&saved]).exits(0);
    let answer =
        |text: &str| text.lines().find(|line| line.starts_with("The ")).unwrap().to_owned();
    assert_eq!(answer(drawn.text()), answer(ran.text()));
    assert!(drawn.text().contains("Simulations: biased"));
    assert!(drawn.text().contains("unfinished"));

    for file in ["pipe", "replicas"] {
        let frozen = root().join(format!("tests/frozen/format-1/{file}.checkpoint"));
        let page = with_paths("report {} --html -", &[frozen.to_str().unwrap()]).exits(0);
        assert!(page.text().contains("Unfinished"));
        assert!(page.text().contains("ising-wolff"));
    }
    let (plugin, saved) = (format!("{}:name=ggl", classics()), scratch.file("other"));
    with_paths("compare {} pcg32 --test gap --numbers 2^16 --checkpoint {}", &[&plugin, &saved]);
    assert!(!with_paths("report {}", &[&saved]).exits(0).text().contains("unfinished"));
}
