use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use super::*;
use crate::results::json;

#[test]
fn a_closure_gives_the_results_of_the_built_in_twin() {
    let (mut rng, test) = (ChaCha20Rng::seed_from_u64(1), "ising-wolff:samples=5000");
    let report = Battery::of(&[test]).run(|| rng.next_u32()).unwrap();
    let twin = Battery::of(&[test]).test(Source::spec("chacha20")).unwrap();
    assert!(report.passed());
    assert_eq!(report.0.runs[0].tests[0].finding, twin.0.runs[0].tests[0].finding);
    assert!(json::read(report.json().as_bytes()).is_ok() && report.html().contains("<svg"));
}

#[test]
fn the_low_half_of_wide_values_is_seen() {
    let mut rng = ChaCha20Rng::seed_from_u64(1);
    let report = Battery::named("quick").numbers(1 << 16).run(|| rng.next_u64() | 1).unwrap();
    assert!(!report.passed() && report.to_string().contains("FAIL"));
}

#[test]
fn too_few_numbers_are_no_pass_and_mistakes_are_errors() {
    let mut rng = ChaCha20Rng::seed_from_u64(1);
    assert!(!Battery::of(&["n-block"]).numbers(9).run(|| rng.next_u32()).unwrap().passed());
    assert!(Battery::named("quik").run(|| 1_u32).unwrap_err().to_string().contains("'quick'"));
    assert!(Battery::of(&["gap"]).run(|| 1.5).unwrap_err().to_string().contains("outside"));
}

#[test]
#[should_panic(expected = "its own")]
fn a_generators_panic_reaches_its_test() {
    let _ = Battery::of(&["gap"]).run(|| -> u32 { panic!("its own") });
}

fn chacha(seed: u64, shift: u32) -> Source {
    let mut rng = ChaCha20Rng::seed_from_u64(seed);
    Source::buffers(move |out: &mut [u32]| {
        out.fill_with(|| rng.next_u32() >> shift);
        Ok(out.len())
    })
}

#[test]
fn buffers_with_a_declared_range_stand_beside_a_spec() {
    let sources = [
        chacha(7, 1).range(0..=(1 << 31) - 1),
        Source::spec("chacha20").keys("take=1..31"),
        chacha(7, 1),
    ];
    let report = Battery::of(&["frequency"]).numbers(1 << 16).seed(7).compare(sources).unwrap();
    let [declared, spec, undeclared] = [0, 1, 2].map(|run| &report.0.runs[run].tests[0].finding);
    assert!(declared == spec && undeclared.log10_p() < -100.0);
    let broken = Source::buffers(|_: &mut [u64]| Err(Error::new("the device is gone")));
    assert!(
        Battery::of(&["gap"]).test(broken).unwrap_err().to_string().ends_with("the device is gone")
    );
}

#[test]
fn streams_are_made_by_a_function_of_their_number() {
    let battery = Battery::of(&["gap"]).numbers(1 << 18);
    assert!(battery.streams(8, |stream| Ok(chacha(stream, 0))).unwrap().passed());
    let wrapped = battery.streams(8, |stream| Ok(chacha(stream % 5, 0))).unwrap();
    assert!(wrapped.to_string().contains("Streams 5 apart give the same stream"), "{wrapped}");
}
