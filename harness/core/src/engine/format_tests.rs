//! Good numbers pass in every format, at every length, and bad ones still fail.

use std::sync::Arc;

use proptest::prelude::*;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::values::feed::{AnyFeed, Domain, REAL_BITS, Values};
use rngprobe_battery::Selection;
use rngprobe_sources::ResolvedSource;
use rngprobe_testing::{Listed, seeded, words};

use crate::engine::{self, Plan};
use crate::results::{Run, Verdict};

#[derive(Clone, Copy, Debug)]
enum Format {
    Decimals(usize),
    Digits(usize),
    FixedBits(u32),
    MantissaBits(u32),
    /// The values are k / n for k from 0 to this n.
    ByGreatest(u32),
    /// The values run from 1 / 2^bits up to 1.
    RoundedUp(u32),
    /// A 16-bit float has the fewest decimals that give it back, as NumPy prints it.
    ShortestHalf,
}

/// Rounds or cuts `u` by way of text and of the bits, which is not how the harness works it out.
fn formatted(u: f64, format: Format, is_cut: bool) -> f64 {
    let to_whole = |x: f64| if is_cut { x.floor() } else { x.round_ties_even() };
    let text = match format {
        Format::Decimals(count) if is_cut => format!("{u:.20}")[..2 + count].to_owned(),
        Format::Decimals(count) => format!("{u:.count$}"),
        Format::Digits(count) if is_cut => {
            let text = format!("{u:.20e}");
            format!("{}{}", &text[..1 + count], &text[22..])
        }
        Format::Digits(count) => format!("{u:.*e}", count - 1),
        Format::FixedBits(bits) => {
            return to_whole(u * f64::from(1 << bits)) / f64::from(1 << bits);
        }
        Format::MantissaBits(bits) => {
            let last = 1_u64 << (REAL_BITS - bits);
            let rounding = if is_cut { 0 } else { last / 2 };
            return f64::from_bits((u.to_bits() + rounding) / last * last);
        }
        Format::ByGreatest(most) => return (u * f64::from(most + 1)).floor() / f64::from(most),
        Format::RoundedUp(bits) => return (u * f64::from(1 << bits)).ceil() / f64::from(1 << bits),
        Format::ShortestHalf => {
            let half = half::f16::from_f64(u);
            let printed = (1..).map(|count| formatted(half.into(), Format::Digits(count), false));
            return printed.into_iter().find(|&back| half::f16::from_f64(back) == half).unwrap();
        }
    };
    text.parse().unwrap()
}

fn quick(generator: &str, seed: u64, length: usize, format: impl Fn(f64) -> f64) -> Run {
    let uniform = |word| (f64::from(word) + 0.5) / 4_294_967_296.0;
    let reals: Vec<f64> =
        words(generator, seed, length).into_iter().map(uniform).map(format).collect();
    let supply = move |_| {
        let feed = AnyFeed::F64(Box::new(Listed::of(&reals)));
        Ok(Values { feed, domain: Domain::Reals { bits: REAL_BITS } })
    };
    let source = ResolvedSource::supplied("reals", "", Arc::new(supply), 1).unwrap();
    let plan =
        Plan::of(Selection::named("quick").unwrap().specs().unwrap(), Kernels::chosen().unwrap());
    engine::with_threads(2, || engine::run(&source, &plan, &|_| ())).unwrap()
}

fn formats() -> impl Strategy<Value = Format> {
    prop_oneof![
        (1..=7_usize).prop_map(Format::Decimals),
        (1..=4_usize).prop_map(Format::Digits),
        (1..=8_usize).prop_map(Format::Digits),
        (2..=20_u32).prop_map(Format::FixedBits),
        (1..=12_u32).prop_map(Format::MantissaBits),
        (1..=24_u32).prop_map(Format::MantissaBits),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(40) })]

    #[test]
    #[ignore = "takes long"]
    fn good_numbers_pass_in_any_format_at_any_length(
        format in formats(),
        is_cut: bool,
        length in prop_oneof![100..5000_usize, 5000..300_000_usize, 1 << 20..1_usize << 22],
        seed: u64,
    ) {
        let run = quick("chacha20", seed, length, |u| formatted(u, format, is_cut));
        prop_assert!(run.verdict <= Verdict::Pass, "{:?}", run.summary);
    }
}

#[test]
#[ignore = "takes long"]
fn good_numbers_pass_when_a_coarse_format_is_printed_in_a_finer_one() {
    for (own, is_cut, printed) in [
        (Format::MantissaBits(11), false, Format::Decimals(4)),
        (Format::MantissaBits(8), true, Format::Digits(6)),
        (Format::ShortestHalf, false, Format::Digits(17)),
        (Format::FixedBits(11), true, Format::ShortestHalf),
        (Format::FixedBits(10), true, Format::Decimals(4)),
        (Format::ByGreatest(255), false, Format::MantissaBits(24)),
        (Format::ByGreatest(100), false, Format::Decimals(2)),
        (Format::RoundedUp(8), false, Format::Digits(17)),
    ] {
        let run =
            quick("chacha20", 1, 1 << 21, |u| formatted(formatted(u, own, is_cut), printed, false));
        assert_eq!(run.verdict, Verdict::Pass, "{own:?} as {printed:?}: {:?}", run.summary);
    }
}

#[test]
fn a_bad_generator_fails_in_the_short_formats_too() {
    for format in
        [Format::Digits(2), Format::Digits(3), Format::MantissaBits(8), Format::MantissaBits(11)]
    {
        let run = quick("r89", 1, 1 << 20, |u| formatted(u, format, false));
        let mut walks = run.tests.iter().filter(|test| test.name == "directed-walk");
        assert!(walks.any(|test| test.verdict == Verdict::Fail), "{format:?}");
    }
}
