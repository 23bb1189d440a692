//! A program that uses the library has threads of its own, so its plugins must not run in a fork.

use std::process::Command;
use std::{env, fs};

use super::battery::Battery;

/// It refuses to start in a process that has the test's own command line, as a fork would.
const PLUGIN: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include "rngprobe.h"

static void *create(const rngprobe_setup *setup, char *error) {
    char program[4096] = "";
    FILE *line = fopen("/proc/self/cmdline", "r");
    fread(program, 1, sizeof program - 1, line);
    fclose(line);
    snprintf(error, RNGPROBE_ERROR_SIZE, "this is a fork");
    return strcmp(program, TEST) == 0 ? NULL : calloc(1, 1);
}

static int32_t fill(void *state, void *out, size_t count, char *error) {
    memset(out, 0, 4 * count);
    return RNGPROBE_OK;
}

static const rngprobe_generator generators[] = {
    {.name = "zeros", .value_type = RNGPROBE_U32, .create = create, .fill = fill, .destroy = free}};
RNGPROBE_EXPORT(generators)
"#;

#[test]
fn a_plugin_runs_in_a_fresh_process() {
    let folder = tempfile::tempdir().unwrap();
    let [source, library] =
        ["zeros.c", "libzeros.so"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&source, PLUGIN).unwrap();
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-I../../sdk/include", &source, "-o", &library]);
    compiler.arg(format!("-DTEST=\"{}\"", env::args().next().unwrap()));
    assert!(compiler.status().unwrap().success());
    let report = Battery::of(&["gap"]).numbers(1 << 16).test(library.into()).unwrap();
    assert_eq!(report.status().code(), 1);
}
