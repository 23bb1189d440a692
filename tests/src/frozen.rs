//! The stored files of `tests/frozen` that have every test, every command and every generator's state.

use std::fs;

use serde_json::Value;

use crate::support::{Scratch, of_each_run, rngprobe, root, with_input, with_paths};

fn frozen(name: &str) -> String {
    root().join("tests/frozen/format-1-variates").join(name).display().to_string()
}

/// Resumes a copy of a checkpoint that needs no input, and gives the report.
fn resumed(name: &str) -> Value {
    let scratch = Scratch::new();
    let file = scratch.file("saved");
    fs::copy(root().join("tests/frozen/format-1-commands").join(name), &file).unwrap();
    with_paths("resume {} --time 1h --json -", &[&file]).exits(0).json()
}

fn tests_of(run: Value) -> Value {
    assert!(run["tests"].as_array().unwrap().len() > 30);
    run["tests"].clone()
}

#[test]
fn a_checkpoint_with_every_test_resumes() {
    let (scratch, words) = (Scratch::new(), rngprobe("emit r89 --numbers 4e5").stdout);
    let file = scratch.file("saved");
    fs::copy(frozen("pipe.checkpoint"), &file).unwrap();
    let resumed = with_input(&format!("resume {file} --json -"), &words).exits(1).first_run();
    let line = format!("run - --battery {} --json -", frozen("battery.toml"));
    let unbroken = with_input(&line, &words).first_run();
    assert!(resumed["event"].is_object());
    assert_eq!(resumed["event"], unbroken["event"]);
    assert_eq!(tests_of(resumed), tests_of(unbroken));
}

#[test]
fn a_checkpoint_of_variates_resumes() {
    let (scratch, reals) =
        (Scratch::new(), rngprobe("emit chacha20 --numbers 1e5 --as f64").stdout);
    let file = scratch.file("saved");
    fs::copy(frozen("variates.checkpoint"), &file).unwrap();
    let resumed = with_input(&format!("resume {file} --json -"), &reals).exits(1).first_run();
    let line = "run stdin:format=f64,dist=exponential,rate=2 --numbers 1e5 --test tails --test moments \
                --test langevin --json -";
    assert_eq!(resumed["tests"], with_input(line, &reals).first_run()["tests"]);
}

#[test]
fn every_generator_goes_on_from_the_state_that_it_saved() {
    let resumed = resumed("compare.checkpoint");
    let sources: Vec<_> =
        of_each_run(&resumed, "source").iter().map(|source| source.as_str().unwrap()).collect();
    assert_eq!(sources.len(), 23);
    let line =
        format!("compare {} --test ising-wolff:size=4 --numbers 2^20 --json -", sources.join(" "));
    assert_eq!(of_each_run(&resumed, "tests"), of_each_run(&rngprobe(&line).json(), "tests"));
}

#[test]
fn a_checkpoint_of_a_reproduction_gives_its_report_again() {
    let saved = fs::read(root().join("tests/frozen/reports/answers-reproduce.json")).unwrap();
    let saved: Value = serde_json::from_slice(&saved).unwrap();
    let resumed = resumed("reproduce.checkpoint");
    assert_eq!(of_each_run(&resumed, "tests"), of_each_run(&saved, "tests"));
    // The titles and notes are for people, and may be reworded.
    let measured = |report: &Value| -> Vec<_> {
        let sections = report["reproduction"]["sections"].as_array().unwrap();
        let rows = sections.iter().flat_map(|section| section["rows"].as_array().unwrap());
        rows.map(|row| [row["measured"]["value"].clone(), row["status"].clone()]).collect()
    };
    assert!(measured(&saved).len() > 20);
    assert_eq!(measured(&resumed), measured(&saved));
}

#[test]
fn shards_with_every_test_merge() {
    let shards = ["shard-1.json", "shard-2.json"].map(frozen);
    let merged = with_paths("merge {} {} --json -", &[&shards[0], &shards[1]]).exits(1).first_run();
    let whole =
        with_paths("run r89 --battery {} --replicas 2 --json -", &[&frozen("battery.toml")]);
    let mut whole = whole.first_run();
    // The release that saved the shards did not count this curve.
    for test in whole["tests"].as_array_mut().unwrap() {
        test["curves"].as_object_mut().unwrap().remove("phases");
    }
    assert_eq!(tests_of(merged), tests_of(whole));
}

#[test]
fn a_record_with_the_answers_for_simulations_is_carried_on() {
    let (scratch, line) =
        (Scratch::new(), "calibrate r31 --test n-block:n=100,samples=1e5 --runs 5");
    let file = scratch.file("record");
    fs::copy(frozen("calibration.jsonl"), &file).unwrap();
    let carried_on = with_paths(&format!("{line} --record {{}}"), &[&file]).exits(1);
    assert_eq!(carried_on.text(), rngprobe(line).text());
    assert!(carried_on.text().contains("At risk: 5"));
}

#[test]
fn a_race_a_ranking_a_peer_and_a_trial_open_whole() {
    let scratch = Scratch::new();
    let copy = |name: &str| {
        let file = scratch.file(name);
        fs::copy(root().join("tests/frozen/format-1-choices").join(name), &file).unwrap();
        file
    };
    let race =
        with_paths("resume {} --time 1s --json -", &[&copy("race.checkpoint")]).exits(0).json();
    assert_eq!(race["ranking"][0]["source"], "chacha20:rounds=20");
    assert_eq!(race["runs"][0]["use"]["jobs"], 4096);
    for (name, words) in
        [("sweep.json", "rounds"), ("peer.json", "byte_freq"), ("trial.json", "2.6(6)")]
    {
        let shown = with_paths("report {}", &[&copy(name)]).exits(0);
        assert!(shown.text().contains(words), "{}", shown.text());
    }
    if cfg!(unix) {
        let trial = with_paths("resume {} --json -", &[&copy("trial.json")]).exits(0).json();
        assert_eq!(trial["trial"]["outcomes"].as_array().unwrap().len(), 15);
    }
}

#[test]
fn counts_and_rows_resume_and_their_report_opens() {
    let (scratch, words) = (Scratch::new(), rngprobe("emit chacha20 --numbers 4e5").stdout);
    let of_laws = |name: &str| root().join("tests/frozen/format-1-laws").join(name);
    for (name, request) in [
        ("counts.checkpoint", "stdin8:dist=integer,max=255 --test shares --test succession"),
        ("rows.checkpoint", "- --test permutations --test directions"),
    ] {
        let file = scratch.file(name);
        fs::copy(of_laws(name), &file).unwrap();
        let resumed = with_input(&format!("resume {file} --json -"), &words).exits(0).first_run();
        let unbroken = with_input(&format!("run {request} --numbers 4e5 --json -"), &words);
        assert_eq!(resumed["tests"], unbroken.first_run()["tests"]);
    }
    let shown = with_paths("report {}", &[of_laws("binomial.json").to_str().unwrap()]).exits(0);
    assert!(shown.text().contains("as for a Poisson law"));
}

fn of_searches(name: &str) -> String {
    root().join("tests/frozen/format-1-searches").join(name).display().to_string()
}

#[test]
fn the_nonlinear_searches_resume() {
    let (scratch, words) = (Scratch::new(), rngprobe("emit drand48 --numbers 11e5").stdout);
    let file = scratch.file("saved");
    fs::copy(of_searches("searches.checkpoint"), &file).unwrap();
    let resumed = with_input(&format!("resume {file} --json -"), &words).first_run();
    let line = format!("run - --battery {} --json -", of_searches("searches.toml"));
    assert_eq!(resumed["tests"].as_array().unwrap().len(), 8);
    assert_eq!(resumed["tests"], with_input(&line, &words).first_run()["tests"]);
}

#[test]
fn pictures_and_a_paper_with_its_figures_open_whole() {
    let page = with_paths("report {} --html -", &[&of_searches("pictures.json")]).exits(0);
    let saved: Value =
        serde_json::from_slice(&fs::read(of_searches("pictures.json")).unwrap()).unwrap();
    let pictures = saved["runs"][0]["pictures"].as_array().unwrap();
    assert_eq!(pictures.len(), 4);
    assert!(
        pictures.iter().all(|picture| page.text().contains(picture["title"].as_str().unwrap()))
    );

    let paper = with_paths("report {}", &[&of_searches("paper.checkpoint")]);
    assert!(
        paper.text().contains("r89:xor=r250") && paper.text().contains("1.032(6)"),
        "{}",
        paper.text()
    );
}
