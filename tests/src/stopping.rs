//! Time limits, signals and suspension. The limits here only tell an end from a hang; each of these
//! runs would otherwise go on for minutes.

use std::fs;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::support::{Scratch, command, exec, rngprobe, rust_plugin, succeed, unruly};
use crate::waiting::{Running, wait_until};

const HANG: Duration = Duration::from_secs(25);

fn start(line: &str, paths: &[&str]) -> Running {
    Running::start(command(line, paths).stdin(Stdio::null()))
}

/// A negative id is a whole group.
#[track_caller]
fn signal(name: &str, id: i64) {
    succeed(Command::new("sh").args(["-c", &format!("kill -{name} {id}")]));
}

/// `line` must end by itself; gives its status and its first run.
#[track_caller]
fn timed(line: &str, paths: &[&str]) -> (i32, Value) {
    let scratch = Scratch::new();
    let file = scratch.file("report.json");
    let output = start(&format!("{line} --json {file}"), paths).wait(HANG);
    let mut report: Value = serde_json::from_slice(&fs::read(file).unwrap()).unwrap();
    (output.status.code().unwrap(), report["runs"][0].take())
}

#[test]
fn more_replicas_than_there_is_time_for_end_on_time_and_pass() {
    for flags in [
        "--test gap --replicas 2^20 --time 1",
        "--test directed-walk:mu=511/512,rule=p --replicas 20000 --time 0.6 --threads 1",
    ] {
        let (status, run) = timed(&format!("run chacha20 {flags}"), &[]);
        assert_eq!(status, 0, "{flags}");
        assert_eq!(run["verdict"], "pass", "{flags}");
        assert_eq!(run["ending"], "time", "{flags}");
        assert!(run["notes"][0].as_str().unwrap().contains("no time to begin all"));
    }
}

#[test]
fn shards_that_had_no_time_for_all_their_replicas_merge() {
    let scratch = Scratch::new();
    let files = [1, 2].map(|shard| {
        let file = scratch.file(&format!("{shard}.json"));
        rngprobe(&format!(
            "run pcg32 --test gap --replicas 9999 --time 0.3 --shard {shard}/2 --json {file}"
        ));
        file
    });
    let (status, run) = timed("merge {} {}", &[&files[0], &files[1]]);
    assert_eq!(status, 0);
    assert_eq!(run["ending"], "time");
}

#[test]
fn slow_starts_and_long_steps_end_on_time() {
    for line in [
        "streams gfsr:lags=1e6+3 --split seeds --streams 1024 --test gap --time 0.3",
        "run ranlux:block=100000,every=2^30 --test gap --time 0.3",
        "run pcg32 --test linear-complexity:samples=2^22 --time 0.5",
    ] {
        assert_eq!(timed(line, &[]).1["ending"], "time", "{line}");
    }
}

#[test]
fn a_stalled_plugin_is_stopped_by_the_time_and_by_a_signal() {
    let (status, run) = timed("run {} --test gap --time 0.3", &[&unruly("stall")]);
    assert_eq!(status, 3);
    assert_eq!(run["ending"], "time");
    assert!(run["notes"][0].as_str().unwrap().contains("stalled in fill"));

    let child = start("run {} --test gap", &[&unruly("stall")]);
    // Sooner, the signal would end it too, but by another way.
    sleep(Duration::from_secs(1));
    signal("TERM", child.id().into());
    assert!(matches!(child.wait(HANG).status.code(), Some(3) | None));
}

#[test]
#[cfg(unix)]
fn a_suspended_run_has_not_stalled() {
    use std::os::unix::process::CommandExt;
    let late = exec("sleep 3.3; {} emit pcg32");
    for source in [late, unruly("slow")] {
        let mut line = command("run {} --test gap --numbers 2^20 --timeout 2", &[&source]);
        let child = Running::start(line.process_group(0).stdin(Stdio::null()));
        sleep(Duration::from_millis(400));
        signal("STOP", -i64::from(child.id()));
        sleep(Duration::from_millis(2600));
        signal("CONT", -i64::from(child.id()));
        let output = child.wait(HANG);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_ends_the_program_behind_the_source() {
    for (name, line) in
        [("TERM", "emit {}"), ("TERM", "locate {}"), ("INT", "emit {}"), ("HUP", "run {}")]
    {
        let scratch = Scratch::new();
        let file = scratch.file("id");
        // A test that was itself started in the background would pass on an ignored signal.
        let source = format!("exec:sleep 0.2; echo $$ >{file}; exec sleep 60");
        let run = command(line, &[&source]);
        let mut reset = Command::new("env");
        reset.arg("--default-signal").arg(run.get_program()).args(run.get_args());
        let child = Running::start(reset.stdout(Stdio::piped()));
        let has_begun = || fs::read_to_string(&file).is_ok_and(|id| id.ends_with('\n'));
        wait_until(&format!("the program of '{line}' to begin"), HANG, has_begun);
        let status = format!("/proc/{}/status", fs::read_to_string(&file).unwrap().trim());
        signal(name, child.id().into());
        child.wait(HANG);
        let is_gone =
            || fs::read_to_string(&status).map_or(true, |status| status.contains("zombie"));
        wait_until(&format!("the program of '{line}' to end"), HANG, is_gone);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn plugins_and_programs_run_where_sigchld_is_ignored() {
    for source in [rust_plugin("sfc64"), exec("{} emit pcg32 --numbers 1e5")] {
        let run = command("run {} --test gap:samples=2e5", &[&source]);
        let mut ignoring = Command::new("env");
        ignoring.arg("--ignore-signal=CHLD").arg(run.get_program()).args(run.get_args());
        succeed(&mut ignoring);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn replicas_keep_to_the_threads_that_were_asked_for() {
    let mut run = command("run pcg32 --test gap --replicas 4 --time 1 --threads 1", &[]);
    // The size that a pool started by accident would have.
    let mut child = Running::start(run.env("RAYON_NUM_THREADS", "16"));
    let (tasks, mut counts) = (format!("/proc/{}/task", child.id()), Vec::new());
    wait_until("the end of the run", HANG, || {
        sleep(Duration::from_millis(10));
        counts.push(fs::read_dir(&tasks).map_or(0, Iterator::count));
        child.has_ended()
    });
    // Linux lists a thread for a moment after it has been joined, so a count must be seen twice.
    let most = counts.windows(2).map(|pair| pair[0].min(pair[1])).max().unwrap();
    assert!((2..=4).contains(&most), "{most} threads");
}

#[test]
fn a_reproduction_that_is_stopped_says_which_samples_it_lacks() {
    let scratch = Scratch::new();
    let saved = scratch.file("saved");
    let running = start("reproduce shchur-1997 --checkpoint {}", &[&saved]);
    wait_until("the first save", HANG, || fs::exists(&saved).unwrap());
    signal("TERM", running.id().into());
    let output = running.wait(HANG);
    let text = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(text.contains("were cut short") && text.contains("the run was stopped"), "{text}");
    assert!(!text.contains("differs"), "{text}");
}
