//! The examples in other languages. Most need a tool that a Rust user may lack, so they run only
//! with `--ignored`; `.ci/run` installs the tools.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::support::{
    Scratch, c_plugin, command, finish, library, rngprobe, root, rust_plugin, succeed, with_paths,
};

fn natives(source: &str, seed: &str) -> Vec<String> {
    let emitted =
        with_paths(&format!("emit {{}} --seed {seed} --numbers 10000 --as native"), &[source]);
    emitted.exits(0).text().lines().map(str::to_owned).collect()
}

#[test]
fn a_plugin_of_the_first_release_still_loads() {
    // The frozen header stands beside the source, and so is found first.
    let plugin = c_plugin("tests/frozen/v1/classics.c", "FROZEN");
    for name in ["ggl", "r250"] {
        assert_eq!(natives(&format!("{plugin}:name={name}"), "7"), natives(name, "7"));
    }
    with_paths("check-plugin {}", &[&plugin]).exits(0);
}

#[test]
fn a_rand_core_generator_is_its_built_in_twin() {
    assert_eq!(natives(&rust_plugin("from_rand_core"), "7"), natives("chacha20", "7"));
}

/// The C++ standard gives each engine's 10,000th value from its default seed.
#[test]
#[ignore = "needs a C++ compiler"]
fn the_standard_engines_give_the_standards_values() {
    let plugin = library(
        "c++",
        "engines",
        &[
            "-std=c++17",
            "examples/cpp-plugin/engines.cpp",
            "-Isdk/include",
            "-Iharness/templates/cpp",
        ],
    );
    for (name, seed, value) in [
        ("minstd_rand", "1", "399268537"),
        ("mt19937_64", "5489", "9981545732273789042"),
        ("ranlux24", "19780503", "9901578"),
        ("ranlux48", "19780503", "249142670248501"),
        ("knuth_b", "1", "1112339016"),
    ] {
        assert_eq!(natives(&format!("{plugin}:name={name}"), seed)[9999], value);
    }
    with_paths("check-plugin {}", &[&plugin]).exits(0);
}

#[test]
#[ignore = "needs gfortran"]
fn fortrans_random_number_is_repeatable_and_passes() {
    let modules = tempfile::tempdir().unwrap();
    let arguments = [
        "examples/fortran-plugin/intrinsic.f90",
        "-Wno-unused-dummy-argument",
        "-J",
        modules.path().to_str().unwrap(),
    ];
    let plugin = library("gfortran", "intrinsic", &arguments);
    with_paths("check-plugin {}", &[&plugin]).exits(0);
    let tests = |threads| {
        let line = format!("run {{}} --battery quick --numbers 2^22 --threads {threads} --json -");
        with_paths(&line, &[&plugin]).exits(0).first_run()["tests"].take()
    };
    assert_eq!(tests(1), tests(3));
}

#[test]
#[ignore = "needs gfortran"]
fn what_a_fortran_plugin_prints_reaches_a_file() {
    let scratch = Scratch::new();
    let [source, log, own] = ["printing.f90", "log", "own"].map(|name| scratch.file(name));
    let example = fs::read_to_string(root().join("examples/fortran-plugin/intrinsic.f90")).unwrap();
    let printing =
        format!("print *, 'filled'\nopen(10, file='{own}')\nwrite(10, *) 'kept'\nfill = ok");
    fs::write(&source, example.replace("fill = ok", &printing)).unwrap();
    let arguments = [&source, "-Wno-unused-dummy-argument", "-J", &scratch.file("")];
    let plugin = library("gfortran", "printing", &arguments);
    let mut run = command("run {} --test gap --numbers 2^16", &[&plugin]);
    finish(run.stderr(fs::File::create(&log).unwrap()), &[]).exits(0);
    assert!(fs::read_to_string(log).unwrap().contains("filled"));
    assert!(fs::read_to_string(own).unwrap().contains("kept"));
}

#[test]
#[ignore = "needs GSL"]
fn gsl_gives_the_results_of_the_built_in_generators() {
    let plugin = library(
        "cc",
        "gsl-plugin",
        &["examples/gsl-plugin/gsl.c", "-Isdk/include", "-lgsl", "-lgslcblas", "-lm"],
    );
    let vectors: Vec<Value> = serde_json::from_slice(
        &fs::read(root().join("harness/sources/src/generators/vectors.json")).unwrap(),
    )
    .unwrap();
    let mut compared = 0;
    // GSL cuts the integers of ranf to 32 bits.
    for vector in vectors.iter().filter(|vector| vector["name"] != "ranf") {
        let [name, seed, origin] =
            ["name", "seed", "source"].map(|field| vector[field].as_str().unwrap());
        let Some(gsl) = origin.strip_prefix("GSL 2.7.1 gsl_rng_") else { continue };
        let source = format!("{plugin}:name={}", gsl.split([';', ',', ' ']).next().unwrap());
        let line =
            format!("compare {name} {{}} --seed {seed} --battery quick --numbers 2^17 --json -");
        let runs = with_paths(&line, &[&source]).exits(0).json()["runs"].take();
        assert_eq!(runs[0]["tests"], runs[1]["tests"], "{name}");
        compared += 1;
    }
    assert_eq!(compared, 26);
    with_paths("check-plugin {}:name=ranlxd2", &[&plugin]).exits(0);
}

fn piped(program: &str, script: &str, arguments: &str) -> Value {
    let source = format!(
        "exec:{program} '{}' {arguments}:format=f64",
        root().join("examples/pipes").join(script).display()
    );
    with_paths("run {} --battery quick --numbers 2^20 --json -", &[&source]).first_run()
}

#[test]
#[ignore = "needs Python with NumPy"]
fn numpys_doubles_pass() {
    let run = piped("python3", "numpy_doubles.py", "{seed}");
    assert_eq!(run["verdict"], "pass", "{}", run["error"]);
    assert_eq!(run["bits"], 53.0, "{}", run["error"]);
}

/// Which verdict it earns depends on the version of Node.
#[test]
#[ignore = "needs Node"]
fn nodes_doubles_are_judged() {
    let run = piped("node --random-seed={seed}", "node_doubles.js", "");
    assert_eq!(run["numbers"], 1 << 20, "{}", run["error"]);
    assert_eq!(run["ending"], "complete", "{}", run["error"]);
}

#[test]
#[ignore = "needs Python"]
fn the_script_confirms_a_relation_and_no_other_generators() {
    let folder = tempfile::tempdir().unwrap();
    let report = folder.path().join("report.json").display().to_string();
    with_paths("run ranlux4 --test relation:ladder=short --json {}", &[&report]).exits(0);
    for (source, status) in [("ranlux4", 0), ("pcg32", 1)] {
        let mut script = Command::new("python3");
        script
            .arg(root().join("examples/check_relation.py"))
            .arg(&report)
            .stdout(std::process::Stdio::piped());
        finish(&mut script, &rngprobe(&format!("emit {source} --numbers 1e4")).stdout)
            .exits(status);
    }
}

#[test]
#[ignore = "needs MPI"]
fn the_ranks_of_an_mpi_program_are_found_to_be_tied() {
    let scratch = Scratch::new();
    let run = |program: &str, arguments: &[&str]| {
        let mut command = Command::new(program);
        command.envs(
            ["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"].map(|key| (key, "1")),
        );
        succeed(command.current_dir(scratch.file("")).args(arguments));
    };
    run("mpicc", &[root().join("examples/streams/ranks.c").to_str().unwrap(), "-o", "ranks"]);
    let on_loopback =
        "--host localhost:4 --bind-to none --mca btl self,vader --mca oob_tcp_if_include lo";
    run("mpirun", &on_loopback.split(' ').chain(["-n", "4", "./ranks"]).collect::<Vec<_>>());
    let files = [0, 1, 2, 3].map(|rank| scratch.file(&format!("rank-000{rank}.bin")));
    let line = "streams {} {} {} {} --test n-block --numbers 2^21";
    let outcome = with_paths(line, &files.each_ref().map(String::as_str)).exits(1);
    assert!(outcome.text().contains("are tied: at every position, x0 - "), "{}", outcome.text());
}

#[test]
#[ignore = "needs Java"]
fn javas_consecutive_seeds_are_tied_and_its_split_streams_are_not() {
    let scratch = Scratch::new();
    let mut compiler = Command::new("javac");
    compiler.current_dir(root()).args(["-d", &scratch.file(""), "examples/streams/Streams.java"]);
    succeed(&mut compiler);
    let streams = |arguments: &str| {
        let source = format!("exec:java -cp {} Streams {arguments}:format=u64", scratch.file(""));
        let scheme = if arguments.contains("{seed}") { "seeds" } else { "native" };
        let flags = "--test n-block --numbers 2^20 --streams 16 --starts 16 --fail-fast";
        with_paths(&format!("streams {{}} --split {scheme} {flags}"), &[&source])
    };
    assert!(streams("seeds {seed}").exits(1).text().contains("are tied: at number 1 of each"));
    streams("split {stream}").exits(0);
}
