//! Plugins in a fresh process, as on macOS.

use crate::support::{Outcome, classics, command, finish, rust_plugin, unruly, with_paths};

fn hosted(line: &str, paths: &[&str]) -> Outcome {
    finish(command(line, paths).env("RNGPROBE_ISOLATION", "process"), &[])
}

#[test]
fn the_results_are_those_of_a_forked_copy() {
    let ggl = format!("{}:name=ggl", classics());
    for (line, source) in [
        ("run {} --battery quick --numbers 2^18", &rust_plugin("sfc64")),
        ("run {},every=5000 --test gap --numbers 5000", &ggl),
        ("streams {} --split jump --test gap --numbers 2^16 --starts 99 --fail-fast", &ggl),
    ] {
        let line = format!("{line} --json -");
        let [ours, forked] = [hosted, with_paths].map(|run| run(&line, &[source]).first_run());
        assert!(ours["tests"][0].is_object(), "{line}");
        assert_eq!(ours["tests"], forked["tests"], "{line}");
    }
    assert!(
        hosted("check-plugin {}", &[&rust_plugin("sfc64")]).exits(0).text().contains("saved state")
    );
    hosted("run {},seed=0", &[&format!("{}:name=nothing", classics())])
        .refuses("unknown generator");
}

#[test]
fn a_plugin_that_crashes_or_stalls_harms_no_other_column() {
    for (fault, cause) in [("segfault", "SIGSEGV) in fill"), ("stall", "stalled in fill for 300ms")]
    {
        let line = "compare {} chacha20 --test gap --numbers 2^20 --timeout 0.3 --json -";
        let report = hosted(line, &[&unruly(fault)]).refuses(cause).json();
        assert_eq!(report["runs"][0]["verdict"], "error");
        assert_eq!(report["runs"][1]["verdict"], "pass");
    }
}
