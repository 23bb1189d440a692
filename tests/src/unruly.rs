//! The harness outlives a plugin or a program that crashes, exits, stalls or prints.

use std::process::Stdio;

use crate::support::{c_plugin, command, exec, finish, rngprobe, rust_plugin, unruly, with_paths};
use crate::waiting::{DEADLINE, Running};

#[test]
fn a_plugin_that_dies_is_named_and_the_other_columns_finish() {
    for (source, cause) in [
        (unruly("segfault"), "(SIGSEGV)"),
        (unruly("abort"), "(SIGABRT)"),
        (unruly("exit"), "exited with status 0 in fill"),
        (unruly("stall"), "stalled in fill for 1s"),
        (unruly("create"), "in create"),
        (c_plugin("tests/fixtures/unruly.c", "ON_LOAD"), "as it was loaded"),
    ] {
        let line =
            "compare pcg32 {} r31 --test triplet:max-lag=40 --numbers 2^20 --timeout 1 --json -";
        let outcome = with_paths(line, &[&source]).refuses(cause);
        assert!(outcome.stderr.contains(&source));
        let runs = outcome.json()["runs"].take();
        assert_eq!([0, 1, 2].map(|run| runs[run]["verdict"].clone()), ["pass", "error", "fail"]);
        assert!(runs[1]["error"].as_str().unwrap().contains(cause));
    }
}

#[test]
fn every_command_outlives_a_crash() {
    for line in ["run {}", "locate {}", "emit {}"] {
        with_paths(line, &[&unruly("segfault")]).refuses("SIGSEGV");
    }
    for line in ["list generators {}", "check-plugin {}"] {
        with_paths(line, &[&c_plugin("tests/fixtures/unruly.c", "ON_LOAD")]).refuses("SIGSEGV");
    }
}

#[test]
fn what_a_plugin_prints_goes_to_standard_error() {
    let outcome =
        with_paths("run {} --test gap --numbers 2^16 --json -", &[&unruly("print")]).exits(0);
    assert_eq!(outcome.first_run()["verdict"], "pass");
    assert!(outcome.stderr.ends_with("more chatter\n"));
    assert_eq!(with_paths("emit {} --numbers 10", &[&unruly("print")]).exits(0).stdout.len(), 40);
}

#[test]
fn check_plugin_names_the_promise_that_is_broken() {
    let kept = with_paths("check-plugin {}", &[&unruly("none")]).exits(0);
    assert_eq!(kept.text().lines().filter(|line| line.contains("  ok")).count(), 10);
    let rust = with_paths("check-plugin {}", &[&rust_plugin("sfc64")]).exits(0);
    assert!(rust.text().contains("32 bytes"));
    assert!(rust.text().lines().any(|line| line.starts_with("self-test") && line.contains("ok")));
    for (fault, cause) in [
        ("narrow", "declared range: it is 0 to 4294967295, but"),
        ("overrun", "fill wrote more"),
        ("fresh", "same seed, same stream: the second time, value 1"),
        ("seed", "all give the same stream"),
        ("cuts", "fills cut anywhere"),
        ("shared", "the flag for global state is not set"),
        ("jump", "after a jump of 1,"),
        ("state", "after restoring"),
        ("self-test", "the known answer is wrong"),
        ("segfault", "SIGSEGV"),
    ] {
        with_paths("check-plugin {}", &[&unruly(fault)]).refuses(cause);
    }
    rngprobe("check-plugin r250").refuses("not a plugin");
}

#[test]
fn a_program_gets_the_seed_and_gives_the_results_of_its_numbers() {
    let flags = "--seed 9 --battery quick --numbers 2^18 --json -";
    let source = exec("{} emit ggl --seed {seed} --as native:min=1,max=2^31-2,label=mine");
    let run = with_paths(&format!("run {{}} {flags}"), &[&source]).exits(1).first_run();
    assert_eq!(run["label"], "mine");
    assert_eq!(run["tests"], rngprobe(&format!("run ggl {flags}")).first_run()["tests"]);
}

#[test]
fn a_program_that_fails_is_an_error_with_its_last_words() {
    for (line, cause) in [
        (
            "echo first >&2; echo no such seed >&2; exit 3",
            "exited with status 3; it said: first no such seed",
        ),
        ("{} emit pcg32 --numbers 1e5; exit 1", "exited with status 1"),
        ("yes noise | head -c 1000000 >&2; echo the end >&2; kill -ABRT $$", "the end"),
        (
            "echo thinking >&2; sleep 60",
            "stalled for 1s (--timeout allows longer); it said: thinking",
        ),
        ("no-such-program", "status 127"),
    ] {
        let outcome = with_paths("run {} --timeout 1 --json -", &[&exec(line)]).refuses(cause);
        assert_eq!(outcome.first_run()["verdict"], "error");
    }
    with_paths("emit {}", &[&exec("exit 4")]).refuses("status 4");
    with_paths("run {}", &[&exec("true")]).exits(3);
}

#[test]
fn a_silent_pipe_ends_at_the_time_out_or_when_the_time_is_up() {
    let status = |flags| {
        let mut run = Running::start(command(&format!("run - {flags}"), &[]).stdin(Stdio::piped()));
        let _held_open = run.take_stdin();
        run.wait(DEADLINE).status.code()
    };
    assert_eq!(status("--timeout 0.2"), Some(2));
    assert_eq!(status("--time 0.2"), Some(3));
    let late = exec("{} emit pcg32 --numbers 1e5; sleep 60");
    let run = finish(&mut command("run {} --test gap --time 3 --json -", &[&late]), &[])
        .exits(0)
        .first_run();
    assert_eq!(run["ending"], "time");
    assert_eq!(run["numbers"], 100_000);
}
