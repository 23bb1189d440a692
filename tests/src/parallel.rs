//! Several threads make the numbers of a source that can jump, and sources are compared side by side.
//! Neither changes a result.

use serde_json::Value;

use crate::support::{
    Outcome, Scratch, c_plugin, classics, of_each_run, rngprobe, unruly, with_paths,
};

const CHEAP: &str = "--test n-block --test gap --numbers 20000003 --json -";

/// Without the times.
fn runs(outcome: &Outcome) -> Value {
    let mut runs = outcome.json()["runs"].take();
    for run in runs.as_array_mut().unwrap() {
        (run["seconds"], run["source_ns"]) = (Value::Null, Value::Null);
    }
    runs
}

/// Gives the outcome on three threads.
fn same_as_on_one_thread(line: &str, paths: &[&str]) -> Outcome {
    let [one, three] =
        [1, 3].map(|threads| with_paths(&format!("{line} --threads {threads}"), paths));
    assert_eq!(runs(&one), runs(&three), "{line} {paths:?}");
    assert_eq!(one.status, three.status, "{line} {paths:?}");
    three
}

fn jumping() -> String {
    c_plugin("tests/fixtures/jumping.c", "JUMPING")
}

#[test]
fn built_in_generators_give_the_same_run_on_several_threads() {
    let sources = ["ranlux1", "ranlux24:discard=77", "mrg32k3a:every=3", "pcg64:take=3..40"];
    for source in sources.into_iter().chain(["lcg:a=69069,c=1,m=2^23"]) {
        same_as_on_one_thread(&format!("run {source} {CHEAP}"), &[]);
    }
}

#[test]
fn several_instances_of_a_plugin_make_its_numbers_and_count_its_ones() {
    let outcome = same_as_on_one_thread(&format!("run {{}} {CHEAP}"), &[&jumping()]);
    let made = outcome.stderr.lines().filter_map(|line| line.strip_prefix("made ")?.parse().ok());
    assert!(made.filter(|&made: &u64| made > 1 << 20).count() >= 2, "{}", outcome.stderr);
    assert!(outcome.first_run()["notes"].to_string().contains("of the 20,000,003 values read"));
}

#[test]
fn a_bad_value_ends_the_run_at_its_place_whichever_thread_made_it() {
    let plugin = format!("{}:bad=9000001", jumping());
    let on = |threads| with_paths(&format!("run {{}} {CHEAP} --threads {threads}"), &[&plugin]);
    let run = on(3).exits(2).first_run();
    assert_eq!(run["tests"], on(1).first_run()["tests"]);
    assert!(run["error"].as_str().unwrap().contains("number 9000001 is 2"), "{}", run["error"]);
    assert_eq!(run["numbers"], 9_000_000);
}

#[test]
fn a_plugin_with_a_wrong_jump_or_hidden_global_state_is_read_by_one_thread() {
    for fault in ["jump", "shared", "fresh"] {
        same_as_on_one_thread(&format!("run {{}} {CHEAP}"), &[&unruly(fault)]).exits(0);
    }
}

#[test]
fn sources_side_by_side_get_the_runs_that_they_get_in_turn() {
    let [ggl, r250] = ["ggl", "r250"].map(|name| format!("{}:name={name}", classics()));
    let line = format!("compare {{}} ran2 {{}} r89 {{}} mt19937 {{}} pcg32 {CHEAP}");
    let outcome = same_as_on_one_thread(&line, &[&ggl, &unruly("segfault"), &r250, &jumping()]);
    let is_broken = |run: &Value| run["verdict"] == "error";
    assert_eq!(runs(&outcome).as_array().unwrap().iter().position(is_broken), Some(2));
}

/// The paced plugins sleep for longer than the time allowed, so no machine lets them finish in it.
#[test]
fn plugins_side_by_side_share_one_checkpoint() {
    let scratch = Scratch::new();
    let file = scratch.file("saved");
    let paced = unruly("paced");
    let sources = [&*paced, &format!("{paced},seed=2"), &format!("{}:name=ggl", classics())];
    let line = "compare {} {} {} --test ising-wolff --numbers 2^22 --threads 2 --json -";

    let stopped = with_paths(&format!("{line} --time 0.1 --checkpoint {file}"), &sources);
    assert_eq!(runs(&stopped)[0]["ending"], "time");
    assert_eq!(runs(&stopped)[1]["ending"], "time");
    let saved = with_paths("report {} --markdown -", &[&file]).exits(0);
    assert!(saved.text().contains("fault=paced,seed=2"), "{}", saved.text());

    let resumed = with_paths("resume {} --time 1h --json -", &[&file]).json();
    let unbroken = with_paths(line, &sources).json();
    assert_eq!(of_each_run(&resumed, "tests"), of_each_run(&unbroken, "tests"));
}

#[test]
fn each_source_of_a_comparison_has_the_whole_time() {
    let outcome = rngprobe("compare pcg32 ran2 ranmar --test gap --time 0.3 --threads 2 --json -");
    for run in outcome.exits(0).json()["runs"].as_array().unwrap() {
        assert_eq!(run["ending"], "time");
        assert!(run["seconds"].as_f64().unwrap() >= 0.3);
    }
}
