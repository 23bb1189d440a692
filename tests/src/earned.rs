//! An answer claims no more than its run has shown: three properties, over sources, forms and lengths.

use std::f64::consts::TAU;
use std::fs;
use std::process::{Command, Stdio};

use proptest::prelude::*;
use proptest::sample::select;
use rngprobe_testing::{seeded, uniforms};
use serde_json::Value;

use crate::support::{Scratch, answer, command, rngprobe, succeed, with_paths};
use crate::waiting::{DEADLINE, Running, wait_until};

/// A way to write a uniform number down, with the keys that say so.
#[derive(Clone, Copy, Debug)]
struct Form {
    write: fn(f64, f64) -> Vec<u8>,
    keys: &'static str,
}

fn line(value: impl ToString) -> Vec<u8> {
    (value.to_string() + "\n").into_bytes()
}

fn normal(u: f64, v: f64) -> f64 {
    (-2.0 * libm::log(u)).sqrt() * libm::cos(TAU * v)
}

fn forms() -> Vec<Form> {
    let form = |keys, write| Form { write, keys };
    vec![
        form("format=f64", |u, _| u.to_le_bytes().into()),
        form("format=f64,endian=big", |u, _| u.to_be_bytes().into()),
        form("format=f32", |u, _| (u as f32).to_le_bytes().into()),
        form("format=f64,dist=normal", |u, v| normal(u, v).to_le_bytes().into()),
        form("format=f32,dist=exponential", |u, _| (-libm::log(u) as f32).to_le_bytes().into()),
        form("format=f64,dist=uniform,min=-1", |u, _| (2.0 * u - 1.0).to_le_bytes().into()),
        form("bits=31", |u, _| ((u * 2_f64.powi(31)) as u32).to_le_bytes().into()),
        form("bits=15", |u, _| ((u * 32_768.0) as u32).to_le_bytes().into()),
        form("endian=big,bits=20", |u, _| ((u * 2_f64.powi(20)) as u32).to_be_bytes().into()),
        form("shift=16", |u, _| (((u * 65_536.0) as u32) << 16).to_le_bytes().into()),
        form("shift=8", |u, _| (((u * 2_f64.powi(24)) as u32) << 8).to_le_bytes().into()),
        form("max=999999", |u, _| ((u * 1e6) as u32).to_le_bytes().into()),
        form("format=u64,bits=32", |u, _| ((u * 2_f64.powi(32)) as u64).to_le_bytes().into()),
        form("format=u64,min=1,max=6", |u, _| (1 + (u * 6.0) as u64).to_le_bytes().into()),
        form("format=u16,max=999", |u, _| ((u * 1000.0) as u16).to_le_bytes().into()),
        form("format=u8,max=99", |u, _| vec![(u * 100.0) as u8]),
        form("format=u8,bits=1", |u, _| vec![u8::from(u < 0.5)]),
        form("format=real", |u, _| line(format!("{u:.6}"))),
        form("dist=uniform,max=0.5", |u, _| line(u / 2.0)),
        form("dist=normal,mean=0.5,sd=0.05", |u, v| line(0.5 + 0.05 * normal(u, v))),
        form("min=1,max=100", |u, _| line(1 + (u * 100.0) as u32)),
        form("min=-3,max=3", |u, _| line((u * 7.0) as i32 - 3)),
    ]
}

fn write(path: &str, form: Form, seed: u64, length: usize) {
    let uniforms: Vec<f64> = uniforms(seed, 2 * length).collect();
    // Two words make one number with all the bits of a double.
    let fine = |two: &[f64]| two[0] + (two[1] - 0.5) / 2_f64.powi(32);
    let bytes: Vec<u8> =
        uniforms.chunks(2).flat_map(|two| (form.write)(fine(two), two[1])).collect();
    fs::write(path, bytes).unwrap();
}

/// The first run of a report. None if the input was refused, which is no verdict either.
fn quick(source: &str) -> Option<Value> {
    let outcome = with_paths("run {} --battery quick --json -", &[source]);
    if outcome.status == 2 { None } else { Some(outcome.first_run()) }
}

/// The arguments of the command that an advice gives in backquotes.
fn advised(run: &Value) -> String {
    let next_step = run["simulations"]["next_step"].as_str().unwrap();
    let line = next_step.split('`').nth(1).expect(next_step);
    line.strip_prefix("rngprobe ").unwrap().replace('\'', "")
}

proptest! {
    #![proptest_config(seeded(1))]

    /// Also follows the keys that a doubt advises, which promise to explain the failure.
    #[test]
    #[ignore = "takes long"]
    fn good_numbers_are_never_condemned_with_or_without_their_keys(
        seed: u64,
        lengths in prop::collection::vec(prop_oneof![100..3000_usize, 3000..40_000_usize], forms().len()),
    ) {
        let scratch = Scratch::new();
        let file = scratch.file("numbers");
        for (form, length) in forms().into_iter().zip(lengths) {
            write(&file, form, seed, length);
            let case = format!("{length} numbers for {}", form.keys);
            let run = quick(&format!("{file}:{}", form.keys)).expect(&case);
            assert_ne!(run["verdict"], "fail", "{case}");
            let Some(run) = quick(&file) else { continue };
            assert!(!["biased", "at-risk"].contains(&answer(&run)), "{case}: {}", run["simulations"]);
            if run["doubt"]["source"].is_string() {
                let followed = rngprobe(&format!("{} --json -", advised(&run)));
                assert!([0, 3].contains(&followed.status), "{case}: {}", advised(&run));
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    #[ignore = "takes long"]
    fn the_leading_bits_that_are_advised_give_what_was_promised(
        seed: u64,
        is_real: bool,
        is_piped: bool,
        bit in 0..7_u32,
    ) {
        let scratch = Scratch::new();
        let file = scratch.file("numbers");
        let words = rngprobe_testing::words("chacha20", seed, 1 << 21).into_iter();
        // One low bit is 1 three times in four.
        let damaged = words.map(|word| word | (word >> 1 & 1 << bit));
        let (bytes, format): (Vec<u8>, _) = if is_real {
            (damaged.flat_map(|word| (f64::from(word) / 2_f64.powi(32)).to_le_bytes()).collect(), "f64")
        } else {
            (damaged.flat_map(u32::to_le_bytes).collect(), "u32")
        };
        fs::write(&file, bytes).unwrap();
        let name = if is_piped { format!("exec:cat {file}") } else { file };
        let run = quick(&format!("{name}:format={format}")).unwrap();
        assert_eq!((&run["verdict"], answer(&run)), (&"fail".into(), "no-bias-found"));
        let advised = run["leading_bits"]["source"].as_str().unwrap();
        assert!(run["simulations"]["next_step"].as_str().unwrap().contains(advised));
        let followed = quick(advised).unwrap();
        assert_eq!(followed["verdict"], "pass");
        assert_eq!(followed["simulations"]["bounds"], run["leading_bits"]["simulations"]["bounds"]);
    }

    #[test]
    fn a_run_that_stops_at_a_failure_clears_nothing(
        source in select(&["mt19937", "taus88", "tt800", "xorwow"][..]),
        seed in 1..1000_u64,
    ) {
        let run = rngprobe(&format!("run {source} --seed {seed} --battery quick --fail-fast --json -")).first_run();
        assert_eq!(run["ending"], "first-failure");
        assert_ne!(answer(&run), "no-bias-found");
    }

    #[test]
    fn a_run_that_a_signal_stops_clears_nothing(
        source in select(&["pcg64", "xoshiro256++", "mt19937"][..]),
        signal in select(&["INT", "TERM"][..]),
        limit in select(&["--battery quick --numbers 2^40", "--battery quick --time 1h"][..]),
    ) {
        let scratch = Scratch::new();
        let file = scratch.file("report.json");
        let mut line = command(&format!("run {source} {limit} --json {{}}"), &[&file]);
        let running = Running::start(line.stdin(Stdio::null()));
        let saved = || serde_json::from_slice::<Value>(&fs::read(&file).ok()?).ok();
        // By then every simulation has passed.
        let is_far = |report: Value| report["runs"][0]["numbers"].as_u64() >= Some(1 << 22);
        wait_until("a draft", DEADLINE, || saved().is_some_and(is_far));
        assert_eq!(answer(&saved().unwrap()["runs"][0]), "not-tested");
        succeed(Command::new("sh").args(["-c", &format!("kill -{signal} {}", running.id())]));
        running.wait(DEADLINE);
        let run = &saved().unwrap()["runs"][0];
        assert_eq!((&run["ending"], answer(run)), (&"interrupted".into(), "not-tested"));
    }
}

#[test]
fn advice_to_run_more_leads_to_an_answer() {
    for line in ["run mt19937 --battery quick --fail-fast", "run pcg32 --test gap --numbers 2^16"] {
        let run = rngprobe(&format!("{line} --json -")).first_run();
        assert_eq!(answer(&run), "not-tested");
        // The start of the run that is advised is enough to show that it gives one.
        let followed = rngprobe(&format!("{} --numbers 2^21 --json -", advised(&run))).first_run();
        assert_eq!(answer(&followed), "no-bias-found");
    }
}
