//! The report in each of its forms, and drawn again from the JSON.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::support::{Scratch, command, finish, rngprobe, root, succeed, with_input, with_paths};

/// One of each kind of plot.
const TESTS: &str = "--test ising-wolff:size=4 --test random-walk:n=40 --test random-walk:n=80 --test n-block:n=99 \
    --test directed-walk:mu=31/32,rule=n --test rescaled-range:max-lag=64 --test stride:stride=8 --test height:omega=100 \
    --test ising-sweep:size=4,coupling=0.3,to=0.5,steps=3,samples=2000 --test gap --test linear-complexity --numbers 2^22";

const HOSTILE: &str = "=1+<img\u{1b}[2J\u{202E}src=x>|\"*";

struct Written {
    text: String,
    json: Value,
    scratch: Scratch,
}

const FORMS: [&str; 3] = ["html", "csv", "markdown"];

fn written(line: &str, words: &[&str]) -> Written {
    let scratch = Scratch::new();
    let mut command = command(line, words);
    for form in FORMS.into_iter().chain(["json"]) {
        command.args([format!("--{form}"), scratch.file(form)]);
    }
    let outcome = finish(&mut command, &[]);
    assert!(outcome.status < 2, "{}", outcome.stderr);
    let json = serde_json::from_slice(&fs::read(scratch.file("json")).unwrap()).unwrap();
    Written { text: outcome.text().to_owned(), json, scratch }
}

impl Written {
    fn form(&self, form: &str) -> String {
        fs::read_to_string(self.scratch.file(form)).unwrap()
    }
}

fn of_each_command() -> [Written; 4] {
    [
        "run ranf --test stride:stride=8 --test ising-wolff:samples=1e4 --numbers 2^22",
        &format!("compare r31 ranlux0 pcg32 {TESTS}"),
        "locate r31 --numbers 2^22 --time 2s",
        "streams drand48 --split seeds,leapfrog --streams 4 --test n-block --numbers 2^18",
    ]
    .map(|line| written(line, &[]))
}

#[test]
fn report_draws_every_form_again_from_the_json_alone() {
    for first in of_each_command() {
        let json = first.scratch.file("json");
        assert_eq!(with_paths("report {}", &[&json]).exits(0).text(), first.text);
        for form in FORMS {
            let again = with_paths(&format!("report {{}} --{form} -"), &[&json]).exits(0);
            assert_eq!(again.text(), first.form(form), "{form} of {}", first.json["command"]);
        }
        assert!(
            first
                .form("html")
                .contains(first.json["command"].as_str().unwrap().split(' ').next_back().unwrap())
        );
    }
}

#[test]
fn the_csv_has_every_number_of_the_jsons_curves() {
    let all = written(&format!("compare r31 pcg32 {TESTS}"), &[]);
    let csv = all.form("csv");
    let lines: Vec<csv::StringRecord> =
        csv::Reader::from_reader(csv.as_bytes()).records().map(Result::unwrap).collect();
    let mut lines =
        lines.iter().filter(|line| &line[5] != "evidence" && !line[5].starts_with("measure:"));
    for run in all.json["runs"].as_array().unwrap() {
        for test in run["tests"].as_array().unwrap() {
            for (name, curve) in test["curves"].as_object().unwrap() {
                for index in 0..curve["x"].as_array().unwrap().len() {
                    let line = lines.next().unwrap();
                    assert_eq!(run["label"], line[0]);
                    assert_eq!(test["name"], line[2]);
                    assert_eq!(test["verdict"], line[4]);
                    assert_eq!(*name, line[5]);
                    for (column, field) in ["x", "y", "error", "expected"].into_iter().enumerate() {
                        assert_eq!(line[6 + column].parse().ok(), curve[field][index].as_f64());
                    }
                }
            }
        }
    }
    assert!(lines.next().is_none());
    assert!(csv.contains("\"measure:energy\""));
}

#[test]
fn a_label_stays_text_in_every_form() {
    let all = written(
        "compare r31:label={} pcg32 --test directed-walk:mu=7/8 --numbers 2^20",
        &[HOSTILE],
    );
    assert_eq!(all.json["runs"][0]["label"], HOSTILE);
    let again = with_paths("report {}", &[&all.scratch.file("json")]);
    for text in
        [&all.text, again.text(), &all.form("html"), &all.form("csv"), &all.form("markdown")]
    {
        assert!(!text.contains(['\u{1b}', '\u{202E}']));
    }
    assert!(!all.form("html").contains("<img"));
    assert!(all.form("html").contains("=1+&lt;img"));
    assert!(all.form("csv").lines().nth(1).unwrap().starts_with("\"'=1+<img"));
    assert!(all.form("markdown").contains(r#"| \=1+\<img \[2J src=x\>\|"\* |"#));
}

#[test]
fn twelve_sources_fit_eighty_columns_and_a_pipe_has_no_edge() {
    let sources = "r31 r89 r250:every=3 ran3 ranmar ranlux0 ggl randu mt19937 philox4x32-10 xoshiro256++ chacha20";
    let all = written(&format!("compare {sources} --battery quick --numbers 2^16 --all"), &[]);
    assert_eq!(
        all.text
            .lines()
            .find(|line| line.starts_with("verdict"))
            .unwrap()
            .split_whitespace()
            .count(),
        13
    );
    assert!(all.text.contains("\nsource, ns a number "));
    for width in [80, 60] {
        let mut narrow = command("report {} --all", &[&all.scratch.file("json")]);
        let narrow = finish(narrow.env("COLUMNS", width.to_string()), &[]).exits(0);
        assert!(
            narrow.text().lines().all(|line| line.chars().count() <= width),
            "{}",
            narrow.text()
        );
        let rows = narrow.text().lines().filter(|line| line.starts_with("frequency"));
        assert_eq!(rows.flat_map(|row| row.split_whitespace().skip(1)).count(), 12);
        assert!(narrow.text().contains("\n11 xoshiro256++ "));
    }
}

#[test]
fn saved_results_of_other_batteries_stand_side_by_side() {
    let [first, second] = ["--test n-block:n=99", "--test gap --test n-block:n=99 --seed 2"]
        .map(|flags| written(&format!("run r31 --numbers 2^22 {flags}"), &[]));
    let files = [&*first.scratch.file("json"), &second.scratch.file("json")];
    let both = with_paths("report {} {} --all", &files).exits(0);
    let row = |title| both.text().lines().find(|line| line.starts_with(title)).unwrap();
    assert!(row("test").contains("r31, seed 1  "));
    assert!(row("test").ends_with("r31, seed 2"));
    assert_eq!(row("n-block").matches("FAIL").count(), 2);
    assert_eq!(row("gap").matches("FAIL").count(), 1);
    with_paths("report {} {} --strict", &files).exits(1);
}

#[test]
fn reports_of_earlier_releases_open_in_every_form() {
    for file in fs::read_dir(root().join("tests/frozen/reports")).unwrap() {
        let path = file.unwrap().path().display().to_string();
        let saved: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let label = saved["runs"][0]["label"].as_str().unwrap();
        for flag in ["", "--html -", "--csv -", "--markdown -"] {
            let drawn = with_paths(&format!("report {{}} {flag}"), &[&path]).exits(0);
            assert!(
                drawn.text().contains(label) || drawn.text().contains("\"seeds\""),
                "{path} {flag}"
            );
        }
    }
}

#[test]
fn a_bad_report_or_destination_is_refused_and_nothing_is_lost() {
    let good =
        rngprobe("run pcg32 --test height:omega=16 --numbers 2^16 --json -").text().to_owned();
    for (bad, cause) in [
        (good[..200].to_owned(), "cut short"),
        ("[1, 2]".to_owned(), "not a report of rngprobe"),
        (good.replace("\"format\":1", "\"format\":2"), "from a newer rngprobe"),
        (good.replace("\"x\":[1,", "\"x\":["), "differ in length"),
        (good.replace("\"ending\"", "\"end\""), "missing field `ending`"),
    ] {
        with_input("report -", bad.as_bytes()).refuses(cause);
    }
    let scratch = Scratch::new();
    let file = scratch.file("saved");
    fs::write(&file, &good).unwrap();
    with_paths("report {} --html {}", &[&file, &file]).refuses("would be overwritten");
    with_paths("run pcg32 --json {} --csv {}", &[&file, &file]).refuses("name the same file");
    rngprobe("run pcg32 --html - --csv -").refuses("name the same file");
    assert_eq!(fs::read_to_string(&file).unwrap(), good);
}

#[test]
fn a_resumed_run_writes_the_page_that_was_first_asked_for() {
    let scratch = Scratch::new();
    let files = [&*scratch.file("saved"), &scratch.file("page")];
    with_paths("run r31 --test n-block --numbers 2^20 --checkpoint {} --html {}", &files);
    fs::remove_file(files[1]).unwrap();
    with_paths("resume {}", &files);
    assert!(fs::read_to_string(files[1]).unwrap().contains("<pre>rngprobe run r31 --test n-block"));
}

fn python(script: &str, arguments: &[String]) {
    let script = root().join("tests/scripts").join(script);
    succeed(Command::new("python3").arg(script).args(arguments));
}

#[test]
#[ignore = "needs Python's jsonschema"]
fn every_report_keeps_to_the_schema_and_the_schema_has_every_field() {
    let (all, shard) =
        (of_each_command(), written("run r31 --test gap --numbers 2^20 --shard 1/2", &[]));
    let schema = shard.scratch.file("schema");
    fs::write(&schema, rngprobe("report --schema").exits(0).stdout).unwrap();
    let frozen = fs::read_dir(root().join("tests/frozen/reports")).unwrap();
    let frozen = frozen.map(|file| file.unwrap().path().display().to_string());
    let fresh = all.iter().chain([&shard]).map(|one| one.scratch.file("json"));
    python("check_schema.py", &[schema].into_iter().chain(fresh).chain(frozen).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs Chromium and Python's playwright"]
fn the_page_shows_the_jsons_verdicts_in_a_browser_and_requests_nothing() {
    let all = written(
        &format!(
            "compare r31 ranlux0 randu r89:label={{}} pcg32 {TESTS} --test relation:ladder=short"
        ),
        &["<img/src=x>"],
    );
    let page = all.scratch.file("page.html");
    fs::rename(all.scratch.file("html"), &page).unwrap();
    python("check_page.py", &[page, all.scratch.file("json")]);
}
