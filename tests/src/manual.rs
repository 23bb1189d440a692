//! The commands of the README and of the task pages, shortened.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Outcome, Scratch, c_plugin, command, root, succeed};

/// The page whose results are checked too, by a test of its own.
const WORKED_EXAMPLE: &str = "choose-constants.md";

/// The blocks of a page that are in this `language`.
fn blocks(page: &Path, language: &str) -> Vec<String> {
    let (text, opening) = (fs::read_to_string(page).unwrap(), format!("{language}\n"));
    text.split("```").filter_map(|part| part.strip_prefix(&opening)).map(str::to_owned).collect()
}

/// Runs `script` in a shell in which `rngprobe` is the `function`, and `$BINARY` the real one.
fn run_script(function: &str, script: &str, scratch: &Scratch) -> Outcome {
    let mut shell = Command::new("sh");
    shell.args(["-exc", &format!("rngprobe() {{\n{function}\n}}\n{script}")]);
    shell.env("BINARY", command("", &[]).get_program()).env("REPOSITORY", root());
    shell.env("RNGPROBE_TESTU01", c_plugin("tests/fixtures/testu01_stand_in.c", "TESTU01"));
    shell.env("STAND_IN", "pass");
    shell.env("RNGPROBE_PRACTRAND", root().join("tests/fixtures/peer_stand_in.sh"));
    succeed(shell.current_dir(scratch.file("")))
}

/// A run gets few numbers, and what has no such limit is stopped by a signal. Any verdict will do, but
/// no error.
const SHORTENED: &str = r#"
    limit=100
    case "$*" in
        *--budget* | *--peer* | reproduce* | trial*) limit=1.5 ;;
        locate*) set -- "$@" --time 1s ;;
        *--numbers*) ;;
        run* | compare* | streams*) set -- "$@" --numbers 2^13 ;;
    esac
    timeout --foreground --preserve-status $limit "$BINARY" "$@" || case $? in 1 | 3) ;; *) exit 1 ;; esac
"#;

/// The files that the pages take their reader to have.
const READERS_FILES: &str = r#"
    cp "$REPOSITORY/tests/fixtures/manual/"* .
    "$BINARY" new-plugin mine --language c && make -C mine && mv mine built
    "$BINARY" emit pcg32 --numbers 1e4 --as native > numbers.csv
    "$BINARY" emit pcg32 --numbers 1e4 --as f64 > reals.bin
    for rank in 0 1 2; do "$BINARY" emit pcg32 --seed $rank --numbers 1e4 > rank$rank.bin; done
    python3 -c 'import random; random.seed(1); print(*(random.gauss(0, 1) for _ in range(9999)), sep="\n")' > kicks.txt
    seq 100 > my-seeds.txt
"#;

fn run_page(page: &Path) {
    let scratch = Scratch::new();
    let mut script = blocks(page, "sh").concat();
    for (long, short) in
        [("--numbers 1e9", "--numbers 4e4"), ("bigcrush", "smallcrush"), ("1TiB", "1MiB")]
    {
        script = script.replace(long, short);
    }
    let plugin = if script.contains("new-plugin") { "" } else { "mv built mine" };
    // The tests that are running have built the command already.
    let no_cargo = "cargo() { :; }";
    run_script(SHORTENED, &[READERS_FILES, plugin, no_cargo, &script].join("\n"), &scratch);
}

fn tasks() -> PathBuf {
    root().join("docs/tasks")
}

#[test]
#[ignore = "needs make and Python, and takes long"]
fn every_command_of_the_readme_runs() {
    run_page(&root().join("README.md"));
}

#[test]
#[ignore = "needs make, gfortran and Python, and takes long"]
fn every_command_of_the_task_pages_runs() {
    let pages = fs::read_dir(tasks()).unwrap().map(|entry| entry.unwrap().path());
    let with_commands = pages.filter(|page| !blocks(page, "sh").is_empty());
    let pages: Vec<PathBuf> =
        with_commands.filter(|page| !page.ends_with(WORKED_EXAMPLE)).collect();
    assert!(pages.len() >= 7);
    for page in pages {
        run_page(&page);
    }
}

#[test]
#[ignore = "needs make, and takes long"]
fn the_worked_example_ends_in_a_checked_generator() {
    let (scratch, page) = (Scratch::new(), tasks().join(WORKED_EXAMPLE));
    let run = |block: &str| {
        let shortened =
            block.replace("--budget 1m", "--budget 5s").replace("quick", "quick --numbers 2^22");
        run_script(r#""$BINARY" "$@""#, &shortened, &scratch)
    };
    let [make, choose, check] = &blocks(&page, "sh")[..] else { panic!("three blocks") };
    run(make);
    let source = scratch.file("mine/generator.c");
    let template = fs::read_to_string(&source).unwrap();
    let (start, end) =
        (template.find("        s->x = s->x *").unwrap(), template.rfind("    }").unwrap());
    fs::write(&source, [&template[..start], &blocks(&page, "c")[0], &template[end..]].concat())
        .unwrap();
    run(choose);
    let table = fs::read_to_string(scratch.file("shifts.csv")).unwrap();
    let verdict_of = |shift| table.lines().find(|row| row.starts_with(shift)).unwrap();
    assert!(verdict_of("32,").contains("\"pass\"") && verdict_of("0,").contains("\"fail\""));
    assert!(run(check).text().contains("no new failure. The numbers are the same."));
}
