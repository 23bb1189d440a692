//! Choosing among candidates: scores, sweeps, several seeds and races.

use serde_json::Value;

use crate::support::{Scratch, family, of_each_run, rngprobe, with_paths};

fn column(report: &Value, name: &str) -> Vec<Value> {
    report["ranking"].as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

fn scores(line: &str) -> Vec<Option<f64>> {
    let report = rngprobe(&format!("compare {line} --json -")).exits(0).json();
    of_each_run(&report, "score").iter().map(|score| score.as_f64()).collect()
}

#[test]
fn more_rounds_score_higher_and_the_limit_changes_no_score() {
    let family = "chacha20 --sweep rounds=2,3,20 --battery bits";
    let short = scores(&format!("{family} --bytes 1.5MB"));
    assert!(short[0].unwrap() < short[1].unwrap() && short[2].is_none(), "{short:?}");
    assert_eq!(scores("chacha20 --sweep rounds=2,3 --battery bits"), short[..2]);
    let philox = scores("philox4x32-10 --sweep rounds=3,4 --battery bits");
    assert!(philox[0].unwrap() < philox[1].unwrap(), "{philox:?}");
}

/// A short run does the whole search for a long register at its end, and a long one does it by and by.
#[test]
fn a_search_that_the_end_brings_forward_scores_as_in_a_longer_run() {
    let line =
        |numbers| format!("mt19937 --test linear-complexity --test n-block --numbers {numbers}");
    let long = scores(&line("2^26"));
    assert!(long[0].is_some());
    assert_eq!(scores(&line("1e5")), long);
}

#[test]
fn a_variant_that_refuses_or_crashes_is_a_row_of_the_table() {
    let line =
        "compare {} --sweep rounds=-1,0,4,99 --sweep warm=4,5 --test gap --numbers 2^16 --table -";
    let table = with_paths(line, &[&family()]).exits(0);
    let rows: Vec<&str> = table.text().lines().collect();
    assert!(rows[0].starts_with(r#""rounds","warm","source","label","rank","verdict","score","#));
    for (rows, start, verdict) in [(&rows[1..3], "4,", "pass"), (&rows[3..5], "0,", "fail")] {
        let fits = |row: &&str| row.starts_with(start) && row.contains(&format!("\"{verdict}\""));
        assert!(rows.iter().all(fits), "{rows:?}");
    }
    assert_eq!(rows[5..].iter().filter(|row| row.contains("\"error\"")).count(), 4);
    assert!(table.text().contains("rounds must not be negative"));
    with_paths("compare {} --sweep ruonds=1..3", &[&family()]).refuses("did you mean 'rounds'");
    rngprobe("compare pcg32 --sweep rot=7..1").refuses("the smaller end first");
}

#[test]
fn several_seeds_give_the_median_of_what_each_scores_alone() {
    let tests = "--test frequency --test gap --numbers 2^18";
    let mut alone = scores(&format!("lcg:a=69069,c=1,m=2^24 --sweep seed=7..9 {tests}"));
    let line = format!("compare lcg:a=69069,c=1,m=2^24 --seed 7 --repeat 3 {tests} --json -");
    let report = rngprobe(&line).exits(0).json();
    let repeats = report["runs"][0]["repeats"].as_array().unwrap();
    assert_eq!(repeats.iter().map(|own| own["score"].as_f64()).collect::<Vec<_>>(), alone);
    alone.sort_by(|a, b| a.unwrap().total_cmp(&b.unwrap()));
    let range = ["score_low", "score", "score_high"].map(|name| column(&report, name)[0].as_f64());
    assert_eq!(range.to_vec(), alone);
    rngprobe("compare README.md --repeat 2").exits(2);
}

#[test]
fn sources_that_all_pass_are_a_tie_in_any_order() {
    let text = |sources| {
        let outcome = rngprobe(&format!("compare {sources} --test gap --numbers 2^18")).exits(0);
        outcome.text().lines().find(|line| line.starts_with("Next:")).unwrap().to_owned()
    };
    let advice = text("pcg32 chacha20 randu");
    assert!(
        advice.contains("chacha20 and pcg32") && advice.contains("1 MiB. They tie."),
        "{advice}"
    );
    assert_eq!(text("randu chacha20 pcg32"), advice);
}

#[test]
fn a_race_scores_as_plain_runs_do_and_goes_on_from_its_checkpoint() {
    let scratch = Scratch::new();
    let (plugin, saved) = (family(), scratch.file("saved"));
    let line = "compare {} --sweep rounds=-1,0,1,4,5 --test gap --test frequency --json -";
    let race = format!("{line} --budget 2s --checkpoint {{}}");
    let first = with_paths(&race, &[&plugin, &saved]).exits(0).json();
    let plain = with_paths(&format!("{line} --numbers 2^22"), &[&plugin]).json();
    assert_eq!(of_each_run(&first, "score"), of_each_run(&plain, "score"));
    assert_eq!(column(&first, "verdict"), ["pass", "pass", "fail", "fail", "error"]);
    assert_eq!(column(&first, "rank")[..2], [1, 1]);

    let drawn = with_paths("report {} --table -", &[&saved]).exits(0);
    assert_eq!(drawn.text().lines().count(), 6);
    let later = with_paths("resume {} --time 1s --json -", &[&saved]).exits(0).json();
    assert_eq!(of_each_run(&later, "score"), of_each_run(&plain, "score"));
    assert!(column(&later, "bytes")[0].as_u64() >= column(&first, "bytes")[0].as_u64());
}

#[test]
fn a_race_gives_close_rivals_more_seeds_and_then_ends() {
    let line =
        "compare lcg:c=1,m=2^24 --sweep a=69069,214013 --test frequency --budget 1h --json -";
    let report = rngprobe(line).exits(0).json();
    assert_eq!(column(&report, "seeds"), [9, 9]);
}

#[test]
fn each_seeding_of_a_sweep_gets_a_column() {
    let tests = "--test gap --numbers 2^16 --starts 256";
    let line = format!("streams {{}} --sweep warm=0,4 --split seeds,sparse {tests}");
    let swept = with_paths(&line, &[&family()]).exits(1);
    let cells = |title: &str| -> Vec<&str> {
        let row = swept.text().lines().find(|line| line.starts_with(title) && !line.contains(':'));
        row.unwrap().split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect()
    };
    assert_eq!(cells("scheme"), ["scheme", "warm=0", "warm=4"]);
    for scheme in ["seeds", "sparse"] {
        assert!(cells(scheme)[1].starts_with("FAIL") && cells(scheme)[2] == "pass");
    }
    let line = format!("streams {{}}:warm=3 {{}}:warm=4 {tests}");
    assert!(with_paths(&line, &[&family(), &family()]).text().contains("--sweep warm=3,4`"));
}
