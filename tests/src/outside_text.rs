//! Names from outside stay text in every form of the report, and only commands become code.

use std::fs;

use serde_json::Value;

use crate::support::{Scratch, command, finish, rngprobe, with_paths};

#[test]
fn the_hint_for_resume_can_be_pasted_into_a_shell() {
    let scratch = Scratch::new();
    for (name, hint) in [("my run;x", "resume 'my run;x'`"), ("-x", "resume -- -x`")] {
        let mut run = command("run - --test gap --checkpoint={}", &[name]);
        let said = finish(run.current_dir(scratch.file("")), &[]).stderr;
        assert!(said.contains(hint), "{said}");
    }
}

#[test]
#[cfg(unix)]
fn an_escape_byte_in_a_name_reaches_no_page() {
    let scratch = Scratch::new();
    let files = ["a\x1b[31m.bin", "b\x1b[31m.bin"].map(|name| scratch.file(name));
    let words = rngprobe("emit chacha20 --numbers 2^15").stdout;
    for file in &files {
        fs::write(file, &words).unwrap();
    }
    for form in ["", "--html -", "--markdown -"] {
        let line = format!("streams {{}} {{}} --test gap {form}");
        let outcome = with_paths(&line, &[&files[0], &files[1]]).exits(1);
        assert!(outcome.text().contains("31m.bin"), "{form}");
        assert!(!outcome.text().contains('\x1b'), "{form}");
    }
}

#[test]
fn a_command_is_set_as_code_and_a_backquote_in_a_label_is_not() {
    let drawn = |source: &str, form: &str| {
        let line = format!("run {source} --test gap --numbers 2^14 {form} -");
        rngprobe(&line).text().to_owned()
    };
    let page = drawn("pcg32", "--html");
    assert!(page.contains("<code>rngprobe run pcg32"));
    assert!(!page.contains('`'));
    let markdown = drawn("pcg32", "--markdown");
    assert!(markdown.contains(" `rngprobe run pcg32"));
    assert!(!markdown.contains("\\`"));

    let labelled = "pcg32:label=a`<i>`b";
    assert!(!drawn(labelled, "--html").contains("<i>"));
    assert!(drawn(labelled, "--markdown").starts_with("# rngprobe: a\\`\\<i\\>\\`b\n"));
}

#[test]
fn a_page_of_a_thousand_runs_has_a_row_for_each_and_details_of_a_few() {
    let scratch = Scratch::new();
    let file = scratch.file("many.json");
    let mut report = rngprobe("run pcg32 --test gap --numbers 2^14 --json -").json();
    report["runs"] = Value::Array(vec![report["runs"][0].clone(); 1000]);
    fs::write(&file, report.to_string()).unwrap();
    let page = with_paths("report {} --html -", &[&file]).exits(0);
    assert_eq!(page.text().matches("<td><b>pcg32</b></td>").count(), 1000);
    assert!(page.text().contains("<h3>pcg32 (6)</h3>") && !page.text().contains("pcg32 (7)"));
}
