//! `rngprobe new-plugin`: from an empty folder to a verdict.

use std::fs;
use std::process::Command;

use crate::support::{Scratch, rngprobe, succeed, with_paths};

/// The first values of the plugin, as it is written, for the seed 5.
fn first_values(language: &str) -> String {
    let scratch = Scratch::new();
    let folder = scratch.file("a b/my-rng");
    let made = with_paths(&format!("new-plugin {{}} --language {language}"), &[&folder]).exits(0);
    assert!(made.text().contains("make -C '"), "{}", made.text());
    succeed(Command::new("make").args(["-s", "-C", &folder]));
    let library = format!("{folder}/libmy-rng.so");
    with_paths("check-plugin {}", &[&library]).exits(0);
    with_paths("run {} --battery quick --fail-fast", &[&library]).exits(1);
    let (key, usual) = if language == "fortran" { ("a", 16807) } else { ("shift", 32) };
    let with =
        |value: &str| with_paths("emit {} --numbers 3", &[&format!("{library}:{key}={value}")]);
    assert_eq!(
        with(&usual.to_string()).stdout,
        with_paths("emit {} --numbers 3", &[&library]).stdout
    );
    assert_ne!(with("20").exits(0).stdout, with(&usual.to_string()).stdout);
    with("x").refuses(key);
    with_paths("emit {} --seed 5 --numbers 3 --as native", &[&library]).text().to_owned()
}

fn congruential() -> String {
    let next = |x: &u64| Some(x.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(next(&5), next).take(3).map(|x| format!("{}\n", x >> 32)).collect()
}

#[test]
#[ignore = "needs make, a C++ compiler and the registry of crates"]
fn c_cpp_and_rust_give_their_example_generator() {
    for language in ["c", "cpp", "rust"] {
        assert_eq!(first_values(language), congruential(), "{language}");
    }
}

#[test]
#[ignore = "needs make and gfortran"]
fn fortran_gives_its_example_generator() {
    assert!(first_values("fortran").starts_with(&format!("{}\n", 6.0 * 16807.0 / 2_147_483_647.0)));
}

#[test]
fn nothing_is_overwritten_and_a_bad_name_is_refused() {
    let scratch = Scratch::new();
    let (folder, makefile) = (scratch.file("mine"), scratch.file("mine/Makefile"));
    fs::create_dir(&folder).unwrap();
    fs::write(&makefile, "mine").unwrap();
    with_paths("new-plugin {} --language c", &[&folder]).refuses("Makefile is there already");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert_eq!(fs::read(&makefile).unwrap(), b"mine");
    with_paths("new-plugin {} --language c", &[&scratch.file("a$b")])
        .refuses("cannot name a plugin");
    rngprobe("new-plugin mine --language cobol").refuses("fortran");
}
