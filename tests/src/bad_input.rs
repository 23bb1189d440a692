//! Bad input gets one line that names the cause, status 2, and nothing on standard output.

use crate::support::{command, finish, rngprobe, with_input, with_paths};

#[test]
fn each_mistake_is_named() {
    for (line, cause) in [
        ("run r205", "did you mean 'r250'?"),
        ("run banana", "rngprobe list generators"),
        ("run r250:evry=3", "unknown key 'evry'; did you mean 'every'?"),
        ("run r250:bits=31", "unknown key 'bits'"),
        ("run r250:every", "not of the form key=value"),
        ("run r250:every=0", "every=0 is outside its limits"),
        ("run r250:view=lo", "did you mean 'low'?"),
        ("run r250:view=split", "needs 64 bits"),
        ("run ran3:view=reversed", "not a power of two"),
        ("run gfsr", "lags is needed"),
        ("run gfsr:lags=89+89", "different lags"),
        ("run gfsr:lags=1e9+1", "outside its limits"),
        ("run lfib:lags=17+5,op=xor", "op=xor"),
        ("run lcg:a=5,m=2^65", "outside its limits"),
        ("run ggl --seed 2147483647", "seed 2147483647 is degenerate"),
        ("run r250 --seed 2^64", "--seed"),
        ("run missing.bin", "missing.bin: cannot open the file"),
        ("run ./libmissing.so", "cannot open the file"),
        ("run .", "directory"),
        ("run stdin:format=u33", "did you mean 'u32'?"),
        ("run stdin:bits=33", "outside its limits"),
        ("run stdin:min=6,max=1", "min must be less than max"),
        ("run stdin:format=f64,max=9", "for integers"),
        ("run stdin64:format=u8", "fixes the format"),
        ("compare - stdin32", "only one of the sources"),
        ("compare r250 ggl --seed 2147483647", "ggl: seed"),
        ("run r250 --test random-wlak", "did you mean 'random-walk'?"),
        ("run r250 --test n-block:sample=5", "did you mean 'samples'?"),
        ("run r250 --test n-block:samples=1.5", "not a count"),
        ("run r250 --test ising-wolff:size=257", "size=257 is outside its limits, 3 to 256"),
        ("run r250 --test directed-walk:mu=1", "mu=1 is outside its limits"),
        ("run r250 --test directed-walk:mu=nan", "outside its limits"),
        ("run r250 --test directed-walk:rule=x", "p, n"),
        ("run r250 --test rescaled-range:max-lag=100", "not a power of two"),
        ("run r250 --test ising-sweep:dim=4,size=64", "limit of 2^2"),
        ("run r250 --test ising-sweep:size=20,stride=8", "more than 2^stride"),
        ("run r250 --test ising-sweep:steps=5", "with to="),
        ("run r250 --test z2-gauge:to=0.2", "needs samples="),
        ("run r250 --test sites-visited:walkers=1e5", "limit of 2^2"),
        ("run r250 --test intersection:omega=4001", "outside its limits"),
        ("locate r205", "did you mean 'r250'?"),
        ("reproduce filk", "did you mean 'filk-1985'?"),
        ("reproduce filk-1985 r205", "did you mean 'r250'?"),
        ("run r250 --battery quik", "did you mean 'quick'?"),
        ("run r250 --numbers lots", "not a count"),
        ("run r250 --time soon", "--time"),
        ("run r250 --threads 0", "--threads"),
        ("run r250 --json /no/such/folder/report.json", "cannot write"),
        ("run r250 --batery quick", "--battery"),
        ("run", "<SOURCE>"),
        ("emit r250 --as bytes", "words, native, f64"),
        ("list colours", "generators"),
    ] {
        assert!(rngprobe(line).refuses(cause).stdout.is_empty(), "{line}");
    }
}

#[test]
fn a_level_that_the_processor_lacks_is_refused() {
    finish(command("run r250", &[]).env("RNGPROBE_SIMD", "mmx"), &[]).refuses("RNGPROBE_SIMD=mmx");
}

#[test]
fn a_value_out_of_range_is_an_error_and_no_failure() {
    let mut bytes = [1, 2, 3, 4, 5, 6].repeat(10_000);
    bytes.push(7);
    let outcome =
        with_input("run stdin:format=u8,min=1,max=6 --json -", &bytes).refuses("number 60001 is 7");
    assert_eq!(outcome.first_run()["verdict"], "error");
}

#[test]
fn a_report_never_overwrites_its_source() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data.bin").display().to_string();
    std::fs::write(&path, [7; 400]).unwrap();
    with_paths("run {} --json {}", &[&path, &path]).refuses("also a source");
    assert_eq!(std::fs::read(&path).unwrap(), [7; 400]);
}
