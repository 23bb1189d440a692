//! Replicas, shards and `merge`. `.ci/mpi` sees to ranks.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Scratch, c_plugin, exec, rngprobe, root, rust_plugin, unruly, with_paths};

/// Runs `line` as `count` shards, and gives their files.
fn shards(scratch: &Scratch, line: &str, count: u32) -> Vec<String> {
    let shard = |index| {
        let file = scratch.file(&format!("{}-{index}.json", line.len()));
        assert!(
            with_paths(&format!("{line} --shard {index}/{count} --json {{}}"), &[&file]).status < 2
        );
        file
    };
    (1..=count).map(shard).collect()
}

fn merge(files: &[&str]) -> crate::support::Outcome {
    with_paths(&format!("merge {} --json -", "{} ".repeat(files.len())), files)
}

#[test]
#[ignore = "takes long"]
fn replicas_give_the_same_tests_with_any_threads_and_from_shards() {
    let (scratch, line) =
        (Scratch::new(), "compare xoshiro256++ r89 --battery quick --numbers 3e6 --replicas 3");
    let tests = |mut report: Value| [0, 1].map(|run| report["runs"][run]["tests"].take());
    let report = rngprobe(&format!("{line} --threads 1 --json -")).exits(0).json();
    let (run, files) = (report["runs"][0].clone(), shards(&scratch, line, 2));
    assert_eq!(run["verdict"], "pass");
    assert_eq!(run["numbers"], 3_000_000);
    assert_eq!(run["replica_seeds"].as_array().unwrap().len(), 3);
    assert_eq!(report["runs"][1]["verdict"], "fail");
    let expected = tests(report);
    let as_plugin = line.replace("xoshiro256++", "{}") + " --threads 3 --json -";
    assert_eq!(tests(with_paths(&as_plugin, &[&rust_plugin("xoshiro")]).json()), expected);
    assert_eq!(tests(merge(&[&files[1], &files[0]]).exits(0).json()), expected);
}

/// No replica has enough to fail by itself.
#[test]
fn merged_counts_are_the_sums_of_the_replicas_own() {
    let outcome = rngprobe("run r250 --test n-block:samples=6e5 --replicas 12 --json -").exits(1);
    let run = outcome.first_run();
    let above = |run: &Value| run["tests"][0]["measures"]["above"]["value"].as_f64().unwrap();
    let alone = |seed: &Value| {
        let line = format!(
            "run r250 --test n-block:samples=5e4 --seed {} --json -",
            seed.as_str().unwrap()
        );
        above(&rngprobe(&line).exits(0).first_run())
    };
    let mean = run["replica_seeds"].as_array().unwrap().iter().map(alone).sum::<f64>() / 12.0;
    assert!((above(&run) - mean).abs() < 1e-6);
    assert_eq!(run["tests"][0]["samples"], 600_000);
    assert!(
        rngprobe("run r31 --test triplet:samples=400 --replicas 2")
            .text()
            .contains("badly seeded copies")
    );
}

#[test]
fn replicas_need_a_source_whose_seed_counts() {
    let flags = "--test n-block --numbers 1e6 --replicas 4";
    let tests = |source: &str| {
        with_paths(&format!("run {{}} {flags} --json -"), &[source]).exits(0).first_run()["tests"]
            .take()
    };
    assert_eq!(tests(&exec("{} emit pcg32 --seed {seed}")), tests("pcg32"));
    assert_eq!(
        tests(&format!("{}:fault=shared", c_plugin("tests/fixtures/unruly.c", "GLOBAL"))),
        tests(&unruly("none"))
    );
    with_paths(&format!("run {{}} {flags}"), &[&unruly("seed")]).refuses("give the same numbers");
    with_paths(&format!("run {{}} {flags}"), &[&unruly("segfault")]).refuses("SIGSEGV");
    rngprobe(&format!("run - {flags}")).refuses("takes a seed");
    rngprobe("run r250 --battery deep --replicas 2").refuses("must have an end");
    rngprobe("run r250 --replicas 2 --shard 1/3 --json -").refuses("at least as many");
    rngprobe("run r250 --replicas 2000").refuses("would bias");
    rngprobe("run r250 --shard 0/3 --json -").refuses("from 1 to N");
    rngprobe("run r250 --shard 1/3").refuses("--json");
}

#[test]
fn merge_refuses_what_does_not_belong_together_and_names_what_is_missing() {
    let (scratch, line) = (Scratch::new(), "run pcg32 --test n-block --numbers 1e6");
    let (files, others) =
        (shards(&scratch, line, 5), shards(&scratch, &format!("{line} --seed 2"), 5));
    let longer = shards(&scratch, &format!("{line} --test gap"), 5);
    merge(&[&files[0], &files[4]]).refuses("of 5 shards, these are missing: 2-4");
    merge(&[&files[0], &files[1], &files[0]]).refuses("are both shard 1");
    merge(&[&files[0], &others[1]]).refuses("different seeds");
    merge(&[&files[0], &longer[1]]).refuses("tests or lengths");
    with_paths("merge {} --json {}", &[&files[0], &files[0]]).refuses("would be overwritten");

    let (whole, changed) = (fs::read_to_string(&files[0]).unwrap(), scratch.file("changed.json"));
    let with = |change: fn(&mut Value)| {
        let mut report = serde_json::from_str(&whole).unwrap();
        change(&mut report);
        report.to_string()
    };
    for (text, cause) in [
        (whole[..whole.len() - 9].to_owned(), "cut short"),
        (with(|report| report["partial"]["format"] = json!(2)), "from a newer rngprobe"),
        (with(|report| report["partial"]["contents"] = json!("AAAA")), "damaged"),
        (with(|report| report["partial"] = Value::Null), "not a partial result"),
    ] {
        fs::write(&changed, text).unwrap();
        merge(&[&changed]).refuses(cause);
    }
}

#[test]
fn partial_results_of_format_1_still_merge() {
    let frozen = |name| root().join("tests/frozen/format-1").join(name).display().to_string();
    let merged = merge(&[&frozen("shard-1.json"), &frozen("shard-2.json")]).exits(1).first_run();
    let line = fs::read_to_string(frozen("tests.txt")).unwrap();
    let whole =
        rngprobe(&format!("run ranlux2 --numbers 1.2e6 --replicas 2 {line} --json -")).first_run();
    let [merged, whole] = [&merged, &whole].map(|run| run["tests"].as_array().unwrap());
    assert_eq!(merged.len(), whole.len());
    for (old, new) in merged.iter().zip(whole) {
        // These shards do not say how their first walk or gap began, so one is not joined up.
        if ["directed-walk", "gap"].contains(&old["name"].as_str().unwrap()) {
            for field in ["samples", "numbers", "verdict"] {
                assert_eq!(old[field], new[field], "{field}");
            }
        } else if old["name"] == "relation" {
            // They hold a period of 1 for a rule that is true at only some places of 24.
            for field in ["verdict", "log10_p", "measures", "looks"] {
                assert!(is_same_but_for_rounding(&old[field], &new[field]), "{field}");
            }
            for field in ["terms", "held", "log10_samples"] {
                assert!(is_same_but_for_rounding(&old["relation"][field], &new["relation"][field]));
            }
        } else {
            assert!(is_same_but_for_rounding(old, new), "{}", old["name"]);
        }
    }
}

fn is_same_but_for_rounding(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same_but_for_rounding(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.keys().eq(b.keys()) && a.iter().all(|(key, a)| is_same_but_for_rounding(a, &b[key]))
        }
        _ => a.as_f64().zip(b.as_f64()).map_or(a == b, |(a, b)| (a - b).abs() <= 1e-9 * a.abs()),
    }
}
