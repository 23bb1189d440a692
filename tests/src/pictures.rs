//! Pictures of the numbers, and the figures as files.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::support::{Scratch, rngprobe, with_input, with_paths};

const SIDE: usize = 256;

/// The column and the row of each dot.
fn dots(hexadecimal: &Value) -> Vec<(usize, usize)> {
    let digits = hexadecimal.as_str().unwrap().chars().map(|digit| digit.to_digit(16).unwrap());
    let bits = digits.flat_map(|digit| [8, 4, 2, 1].map(|bit| digit & bit != 0));
    bits.enumerate().filter(|(_, is_set)| *is_set).map(|(at, _)| (at % SIDE, at / SIDE)).collect()
}

/// How many stripes the dots make, where neighbouring columns are one.
fn stripes(hexadecimal: &Value) -> usize {
    let columns: BTreeSet<usize> = dots(hexadecimal).iter().map(|dot| dot.0).collect();
    columns.iter().filter(|&&column| column == 0 || !columns.contains(&(column - 1))).count()
}

#[test]
fn randu_has_its_15_planes_from_a_generator_and_from_a_pipe() {
    let bytes = rngprobe("emit randu --numbers 2^21").stdout;
    for run in [rngprobe("plot randu --json -"), with_input("plot - --json -", &bytes)] {
        let run = run.exits(0).first_run();
        assert_eq!(run["shortest_rule"]["text"], "u[n] - 6 u[n-1] + 9 u[n-2] = 0 mod 1");
        assert_eq!(stripes(&run["pictures"][0]["dots"]), 15);
        assert_eq!(run["pictures"].as_array().unwrap().len(), 4);
    }
}

#[test]
fn r250_leaves_two_quarters_of_its_square_empty_and_good_numbers_do_not() {
    let picture = rngprobe("plot r250 --json -").first_run()["pictures"][0].take();
    assert_eq!([&picture["x"], &picture["y"]], ["u[n-103]", "u[n-250]"]);
    let off_diagonal = |name: &str| {
        dots(&picture[name]).iter().filter(|(x, y)| (x < &(SIDE / 2)) == (y < &(SIDE / 2))).count()
    };
    assert_eq!(off_diagonal("dots"), 0);
    assert!(off_diagonal("good_dots") > 2000);
}

#[test]
fn a_sound_or_short_source_is_drawn_in_the_terminal() {
    let few = rngprobe("emit pcg64 --numbers 300").stdout;
    for shown in [rngprobe("plot pcg64"), with_input("plot -", &few)] {
        let shown = shown.exits(0);
        assert!(["Pairs", "Triples", "The bits"].iter().all(|title| shown.text().contains(title)));
        assert!(!shown.text().contains("obey"));
    }
}

#[test]
fn every_command_gives_the_shortest_rule_beside_the_strongest() {
    for line in ["run randu --test relation", "locate randu --numbers 2^22 --time 5"] {
        let words = "The shortest rule that was found is u[n] - 6 u[n-1] + 9 u[n-2] = 0 mod 1.";
        assert!(rngprobe(line).text().contains(words), "{line}");
    }
    assert!(!rngprobe("run r250 --test relation").text().contains("The shortest rule"));
}

#[test]
fn a_failing_page_opens_with_the_picture_and_tells_its_finding_once() {
    let page = rngprobe("run r250 --battery quick --numbers 2^22 --html -").exits(1);
    let (opening, _) = page.text().split_once("</figure>").unwrap();
    assert!(opening.contains("good numbers"));
    let (_, findings) = page.text().split_once("id=\"verdicts\"").unwrap();
    assert!(!findings.split_once("</section>").unwrap().0.contains("x[n] xor"));
    let sound = rngprobe("run pcg64 --battery quick --numbers 2^20 --json -").first_run();
    assert!(sound["pictures"].is_null());
}

#[test]
fn figures_are_files_that_stand_alone_and_a_saved_report_gives_the_same() {
    let scratch = Scratch::new();
    let [first, again, saved] = ["new/first", "again", "saved.json"].map(|name| scratch.file(name));
    let line = "run r89 --test directed-walk:mu=31/32,samples=1e6 --test relation:ladder=none";
    with_paths(&format!("{line} --figures {{}} --json {{}}"), &[&first, &saved]).exits(1);
    with_paths("report {} --figures {}", &[&saved, &again]).exits(0);
    let names: Vec<_> =
        fs::read_dir(&first).unwrap().map(|file| file.unwrap().file_name()).collect();
    assert!(names.contains(&"the-pattern-of-the-xor-rule.svg".into()) && names.len() >= 4);
    for name in names.iter().map(|name| name.to_str().unwrap()) {
        let text = fs::read_to_string(format!("{first}/{name}")).unwrap();
        assert!(
            text.contains("xmlns=\"http://www.w3.org/2000/svg\"") && !text.contains("var("),
            "{name}"
        );
        assert_eq!(text, fs::read_to_string(format!("{again}/{name}")).unwrap());
    }
    with_paths("plot r89 --figures {}", &[&saved]).refuses("cannot write into the folder");
}
