use crate::support::{c_plugin, classics, command, finish, rngprobe, rust_plugin, with_paths};

/// From NumPy's SFC64, with the state 12345, 12345, 12345, 1 and twelve outputs dropped.
#[test]
fn sfc64_matches_numpy() {
    let outcome =
        with_paths("emit {} --seed 12345 --numbers 3 --as native", &[&rust_plugin("sfc64")]);
    assert_eq!(outcome.text(), "6304042213753759400\n15839551114069252931\n253591989892450607\n");
}

#[test]
fn the_examples_are_the_congruential_generator_they_claim() {
    let expected = rngprobe("emit lcg:a=6364136223846793005,c=1,m=2^64 --numbers 5000").stdout;
    for example in [rust_plugin("mine"), c_plugin("examples/c-plugin/mine.c", "EXAMPLE")] {
        assert_eq!(with_paths("emit {} --numbers 5000", &[&example]).exits(0).stdout, expected);
    }
}

#[test]
#[ignore = "takes long"]
fn each_column_of_a_comparison_is_its_own() {
    let sources =
        [&rust_plugin("sfc64"), &rust_plugin("sticky"), &rust_plugin("xoshiro"), "r89", "-"];
    let flags = "--battery quick --numbers 2^22 --json -";
    let input = rngprobe("emit ranlux0 --numbers 2^22").stdout;
    let line = format!("compare {{}} {{}} {{}} {{}} {{}} {flags}");
    let report = finish(&mut command(&line, &sources), &input).exits(0).json();
    for (column, (source, verdict)) in
        sources.iter().zip(["pass", "fail", "pass", "fail", "fail"]).enumerate()
    {
        let run = &report["runs"][column];
        let alone =
            finish(&mut command(&format!("run {{}} {flags}"), &[source]), &input).first_run();
        assert_eq!(run["source"], *source);
        assert_eq!(run["verdict"], verdict);
        assert_eq!(run["tests"], alone["tests"], "{source}");
        for earlier in 0..column {
            assert_ne!(report["runs"][earlier]["tests"], run["tests"]);
        }
    }
}

#[test]
fn a_parameter_reaches_the_plugin() {
    let run = |keys| {
        with_paths(
            &format!("run {{}}:{keys} --battery quick --numbers 2^22"),
            &[&rust_plugin("sticky")],
        )
    };
    run("odds=10").exits(1);
    run("odds=2^32").exits(0);
    run("odds=1").refuses("odds=1 is outside its limits");
    run("odd=10").refuses("did you mean 'odds'?");
}

#[test]
fn a_plugin_may_hold_several_generators() {
    let classics = classics();
    let listed = with_paths("list generators {}", &[&classics]).exits(0);
    assert!(listed.text().contains("ggl"));
    assert!(listed.text().contains("r250"));
    with_paths("run {}", &[&classics]).refuses("holds ggl, r250; choose one with name=");
    with_paths("run {}:name=r25", &[&classics]).refuses("did you mean 'r250'?");
    with_paths("run {}:name=r250 --seed 2^32", &[&classics]).refuses("degenerate");
}

#[test]
fn a_plugin_that_can_jump_does() {
    // Drawing all 1e12 would take an hour.
    let jumped =
        with_paths("emit {}:name=ggl,every=1e9 --numbers 1000 --as native", &[&classics()]);
    let power = |exponent: u64| {
        let square = |x: u64, bit: u32| {
            x * x % 0x7FFF_FFFF * if exponent >> bit & 1 == 1 { 16807 } else { 1 } % 0x7FFF_FFFF
        };
        (0..64).rev().fold(1, square).to_string()
    };
    let expected: Vec<String> = (0..1000).map(|index| power(index * 1_000_000_000 + 1)).collect();
    assert_eq!(jumped.text().lines().collect::<Vec<_>>(), expected);
}

#[test]
fn a_plugin_may_give_reals() {
    let emitted = with_paths("emit {}:name=quarters --numbers 3", &[&rust_plugin("faulty")]);
    assert_eq!(
        emitted.stdout,
        [1_u32 << 30, 2 << 30, 3 << 30].map(u32::to_le_bytes).as_flattened()
    );
}

#[test]
fn a_plugin_that_misbehaves_is_an_error() {
    for (keys, cause) in [
        ("", "no fault was named"),
        ("fault=new", "no state today"),
        ("fault=range", "no range today"),
        ("fault=wide", "declares the range 0 to 4294967296"),
        ("fault=fill", "panicked at tests/fixtures/faulty/src/lib.rs"),
        ("fault=stray", "number 5000 is 1000, outside the declared range 0 to 999"),
    ] {
        with_paths(&format!("run {{}}:name=faulty,{keys}"), &[&rust_plugin("faulty")])
            .refuses(cause);
    }
}

#[test]
fn the_other_columns_outlive_a_plugin_that_panics() {
    let line = "compare {}:name=faulty,fault=fill chacha20 --battery quick --numbers 2^20 --json -";
    let report = with_paths(line, &[&rust_plugin("faulty")]).refuses("out of numbers").json();
    assert_eq!(report["runs"][0]["verdict"], "error");
    assert_eq!(report["runs"][1]["verdict"], "pass");
    assert!(report["runs"][0]["error"].as_str().unwrap().contains("out of numbers"));
}

#[test]
fn a_library_that_is_no_plugin_is_refused() {
    for (define, cause) in [
        ("NO_PLUGIN", "not an rngprobe plugin"),
        ("OTHER_VERSION", "ABI version 2"),
        ("NO_TABLE", "returned null"),
        ("NO_CREATE", "no create function"),
    ] {
        with_paths("run {}", &[&c_plugin("tests/fixtures/broken.c", define)]).refuses(cause);
    }
    let junk = tempfile::Builder::new().suffix(".so").tempfile().unwrap();
    with_paths("run {}", &[junk.path().to_str().unwrap()]).refuses("cannot be loaded as a plugin");
}
