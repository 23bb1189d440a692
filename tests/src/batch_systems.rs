//! The signals, the launchers and the log files of batch systems, and sources that cannot go on.

#![cfg(target_os = "linux")]

use std::fs;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::support::{Scratch, command, exec, finish, library, succeed, unruly, with_paths};
use crate::waiting::{DEADLINE, Running, wait_until};

/// Starts an endless run with `env`'s `option` for signals, and waits until it has saved some work.
fn start_saving(option: &str, source: &str, saved: &str) -> Running {
    let line = "run {} --test gap --numbers 1e15 --threads 1 --checkpoint {} --json -";
    let run = command(line, &[source, saved]);
    let mut env = Command::new("env");
    env.args([option, "RNGPROBE_ISOLATION=process"]).arg(run.get_program()).args(run.get_args());
    let child =
        Running::start(env.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()));
    wait_until("a checkpoint", DEADLINE, || fs::metadata(saved).is_ok_and(|it| it.len() > 2000));
    child
}

/// The processes that `id` has started, and theirs.
fn descendants(id: u32) -> Vec<u32> {
    let mut all = Vec::new();
    for entry in fs::read_dir("/proc").unwrap().flatten() {
        let status = fs::read_to_string(entry.path().join("status")).unwrap_or_default();
        if status.contains(&format!("\nPPid:\t{id}\n"))
            && let Ok(child) = entry.file_name().to_string_lossy().parse()
        {
            all.push(child);
            all.extend(descendants(child));
        }
    }
    all
}

fn is_gone(id: u32) -> bool {
    fs::read_to_string(format!("/proc/{id}/status"))
        .map_or(true, |status| status.contains("zombie"))
}

fn signal(name: &str, ids: &[u32]) {
    let ids: Vec<String> = ids.iter().map(u32::to_string).collect();
    // One of them may have ended with another.
    succeed(Command::new("sh").args(["-c", &format!("kill -{name} {}; true", ids.join(" "))]));
}

/// The run must end as an interrupted one, with all its numbers in the checkpoint.
#[track_caller]
fn assert_stops_in_good_order(child: Running, saved: &str) {
    let output = child.wait(DEADLINE);
    assert_eq!(output.status.code(), Some(3));
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(report["runs"][0]["ending"], "interrupted");
    let json = format!("{saved}.json");
    with_paths("resume {} --time 0 --json {}", &[saved, &json]).exits(0);
    let resumed: Value = serde_json::from_slice(&fs::read(json).unwrap()).unwrap();
    assert_eq!(resumed["runs"][0]["numbers"], report["runs"][0]["numbers"]);
}

#[test]
fn a_signal_to_every_process_gives_a_fresh_checkpoint() {
    for source in [exec("{} emit pcg32"), unruly("paced")] {
        let scratch = Scratch::new();
        let saved = scratch.file("saved");
        let child = start_saving("--default-signal", &source, &saved);
        let mut all = descendants(child.id());
        assert!(!all.is_empty());
        all.push(child.id());
        signal("TERM", &all);
        assert_stops_in_good_order(child, &saved);
    }
}

#[test]
fn a_warning_stops_the_run_and_its_program_as_ctrl_c_does() {
    for name in ["USR1", "USR2", "XCPU", "INT"] {
        let scratch = Scratch::new();
        let saved = scratch.file("saved");
        let child = start_saving("--default-signal", &exec("{} emit pcg32; sleep 60"), &saved);
        let programs = descendants(child.id());
        signal(name, &[child.id()]);
        assert_stops_in_good_order(child, &saved);
        wait_until("the program to end", DEADLINE, || programs.iter().copied().all(is_gone));
    }
}

#[test]
fn a_signal_that_is_ignored_stays_ignored() {
    let scratch = Scratch::new();
    let saved = scratch.file("saved");
    let mut child = start_saving("--ignore-signal=INT", "pcg32", &saved);
    signal("INT", &[child.id()]);
    sleep(Duration::from_millis(400));
    assert!(!child.has_ended());
    signal("TERM", &[child.id()]);
    assert_stops_in_good_order(child, &saved);
}

#[test]
fn tasks_that_no_mpi_has_joined_are_noticed() {
    let run = |flags: &str, name, value| {
        let line = format!("run pcg32 --test gap --numbers 2^16 {flags}");
        finish(command(&line, &[]).env(name, value), &[])
    };
    for (name, value) in [("SLURM_STEP_NUM_TASKS", "4"), ("PMIX_RANK", "1")] {
        run("--replicas 4", name, value).refuses("each would do all the replicas");
        assert!(run("", name, value).exits(0).stderr.contains(&format!("{name}={value}")));
        assert_eq!(run("--shard 1/4 --json -", name, value).exits(0).stderr, "");
    }
    // A batch script has the second too, and runs one copy.
    for (name, value) in [("SLURM_STEP_NUM_TASKS", "1"), ("SLURM_NTASKS", "4")] {
        assert_eq!(run("--replicas 4", name, value).exits(0).stderr, "");
    }
}

#[test]
fn reproduce_writes_its_progress_to_a_log_file() {
    let mut line = command("reproduce shchur-1997 --full --threads 1 --replicas 1", &[]);
    let scratch = Scratch::new();
    let log = scratch.file("log");
    let _running = Running::start(line.stderr(fs::File::create(&log).unwrap()));
    wait_until("a line of progress", DEADLINE, || {
        let said = fs::read_to_string(&log).unwrap();
        said.lines().any(|line| line.starts_with("shchur-1997: ") && line.contains("% done"))
    });
}

/// The system sends these signals to a program in the background that uses the terminal.
#[test]
fn a_program_that_waits_for_the_terminal_is_named() {
    for name in ["TTIN", "TTOU"] {
        let run = command("run {}", &[&format!("exec:echo Password: >&2; kill -{name} $$")]);
        let mut env = Command::new("env");
        env.arg("--default-signal").arg(run.get_program()).args(run.get_args());
        let refusal = finish(env.stdout(Stdio::piped()).stderr(Stdio::piped()), &[]);
        assert!(refusal.refuses("tried to use the terminal").stderr.contains("Password:"));
    }
}

#[test]
fn a_device_that_is_ready_and_gives_nothing_times_out() {
    let preload = library("cc", "never-ready", &["tests/fixtures/never_ready.c"]);
    let run = |line| finish(command(line, &[]).env("LD_PRELOAD", &preload), &[]);
    run("run /dev/zero --timeout 0.2").refuses("stalled for 200ms");
    run("run /dev/zero --time 0.2").exits(3);
}
