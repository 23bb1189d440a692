//! The JSON fields that users script against, and the text that they read.

use serde_json::{Value, json};

use crate::support::{command, finish, rngprobe, with_paths};

#[test]
fn the_json_has_the_promised_fields() {
    let line =
        "run r89:label=old --seed 2^63 --test directed-walk:mu=0.96875,rule=n,samples=1e6 --json -";
    let outcome = rngprobe(line).exits(1);
    assert_eq!(outcome.stderr, "");
    let report = outcome.json();
    assert_eq!(report["format"], 1);
    assert!(report["version"].is_string());
    let run = &report["runs"][0];
    assert_eq!(run["source"], "r89:label=old");
    assert_eq!(run["label"], "old");
    assert_eq!(run["seed"], "9223372036854775808");
    assert_eq!(run["verdict"], "fail");
    assert!(run["seconds"].is_f64());
    assert!(run["numbers"].is_u64());
    let test = &run["tests"][0];
    assert_eq!(test["name"], "directed-walk");
    assert_eq!(test["params"], json!({"mu": 0.96875, "rule": "n", "samples": 1_000_000}));
    assert_eq!(test["verdict"], "fail");
    assert_eq!(test["numbers"], run["numbers"]);
    assert!(test["log10_p"].as_f64().unwrap() < -9.0);
    assert!(test["first_failed_at"].is_u64());
    let chi2 = &test["measures"]["chi2"];
    assert!(chi2["value"].is_f64());
    assert!(chi2["expected"].is_f64());
    assert_eq!(chi2.get("error"), Some(&Value::Null));
    let curve = &test["curves"]["delta_p"];
    assert_eq!(
        (&curve["x"][88], &curve["y"][88], &curve["expected"][88]),
        (&json!(89), &json!(-1.0), &json!(0.0))
    );
    assert!(curve["error"][88].as_f64().unwrap() > 0.0);
}

#[test]
fn p_is_corrected_for_tests_measures_and_looks() {
    let run =
        rngprobe("run r31 --test n-block:n=99 --test random-walk:n=99 --numbers 2^22 --json -")
            .first_run();
    let test = &run["tests"][1];
    let alone = test["measures"]["chi2"]["log10_p"].as_f64().unwrap();
    // Two tests, 64 looks, and one judged measure, since an odd walk cannot come home.
    assert!(alone < -20.0);
    assert!(
        (test["log10_p"].as_f64().unwrap() - alone - 7.0 * std::f64::consts::LOG10_2).abs() < 1e-9
    );
}

#[test]
fn a_json_file_comes_beside_the_table() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.json");
    let outcome = with_paths(
        "compare r31 pcg32 --battery quick --numbers 2^20 --json {}",
        &[path.to_str().unwrap()],
    )
    .exits(0);
    let report: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert_eq!(report["runs"][0]["verdict"], "fail");
    assert_eq!(report["runs"][1]["verdict"], "pass");
    let verdicts = outcome.text().lines().find(|line| line.starts_with("verdict")).unwrap();
    assert_eq!(verdicts.split_whitespace().collect::<Vec<_>>(), ["verdict", "FAIL", "pass"]);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_named_test_shows_all_its_measures() {
    let outcome = rngprobe("run chacha20 --test ising-wolff:samples=1e4").exits(0);
    assert!(outcome.text().starts_with("chacha20, seed 1:"));
    for measure in [
        "energy",
        "specific_heat",
        "susceptibility",
        "cluster_fraction",
        "tau_energy",
        "tau_susceptibility",
        "tau_cluster",
    ] {
        let row = outcome.text().lines().find(|line| line.starts_with(measure)).unwrap();
        assert!(row.split_whitespace().nth(1).unwrap().ends_with(')'), "{row}");
    }
}

#[test]
fn labels_cannot_send_escape_codes() {
    let outcome = finish(
        &mut command("run pcg32:label={} --battery quick --numbers 2^16", &["a\x1b[2Jb"]),
        &[],
    )
    .exits(0);
    assert!(outcome.text().starts_with("a [2Jb,"));
    assert!(!outcome.text().contains('\x1b'));
}

#[test]
fn everything_listed_can_be_run() {
    let listed = rngprobe("list generators").exits(0);
    for line in listed.text().lines().skip(1) {
        let name = line.split_whitespace().next().unwrap();
        // A family's line ends with an example.
        let example =
            line.split_whitespace().last().filter(|last| last.starts_with(&format!("{name}:")));
        assert_eq!(
            rngprobe(&format!("emit {} --numbers 9", example.unwrap_or(name)))
                .exits(0)
                .stdout
                .len(),
            36
        );
    }
    let names = |what: &str| {
        let listed = rngprobe(&format!("list {what}")).exits(0);
        let headings =
            listed.text().lines().filter(|line| !line.is_empty() && !line.starts_with(' '));
        headings.map(|line| line.split([':', ' ']).next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(names("batteries"), ["quick", "standard", "deep", "bits"]);
    for test in names("tests") {
        let small = if test == "z2-gauge" { ":size=4" } else { "" };
        rngprobe(&format!("run chacha20 --test {test}{small} --numbers 2^23")).exits(0);
    }
}

#[test]
fn each_test_has_its_group_in_the_json_and_in_the_list() {
    let line = "run pcg32 --battery quick --test overlap --numbers 999 --json -";
    let (run, listed) = (rngprobe(line).first_run(), rngprobe("list tests"));
    for test in run["tests"].as_array().unwrap() {
        let name = test["name"].as_str().unwrap();
        let group = match name {
            "relation" | "stride" | "returns" | "parities" | "differences" | "residues" => "rule",
            "xor-spectrum" | "bit-rules" | "residue-spectrum" | "recent-copies" => "rule",
            "frequency" | "gap" | "birthday-spacings" | "collisions" | "drift" => "bits",
            "matrix-rank" | "linear-complexity" | "hamming-weight" | "value-gaps" => "bits",
            "value-counts" | "tails" | "moments" | "shape" => "distribution",
            "overlap" => "streams",
            _ => "simulation",
        };
        assert_eq!(test["group"], group, "{name}");
        let entry = listed.text().lines().find(|line| line.starts_with(&format!("{name}:")));
        assert!(entry.unwrap().contains(&format!("group {group}")), "{name}");
    }
}
