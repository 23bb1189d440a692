use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native};
use rngprobe_sdk::Setup;
use serde::Deserialize;

use super::{ALL, find};
use crate::{KNOWN, facts_of};

/// A family needs parameters; these serve the tests that go through every generator.
fn examples() -> impl Iterator<Item = (&'static str, Vec<(&'static str, &'static str)>)> {
    let plain = ALL.iter().filter(|builtin| matches!(builtin.keys, [] | ["rounds"]));
    plain.map(|builtin| (builtin.name, vec![])).chain([
        ("gfsr", vec![("lags", "89+72+55+38")]),
        ("gfsr", vec![("lags", "17+5+3+2")]),
        ("lfib", vec![("lags", "17+5"), ("width", "7")]),
        ("lcg", vec![("a", "69069"), ("c", "1"), ("m", "2^64")]),
        ("lcg", vec![("a", "40014"), ("m", "2147483563")]),
    ])
}

struct Drawer(AnyFeed, Domain);

fn start(name: &str, seed: u64, parameters: &[(&str, &str)]) -> anyhow::Result<Drawer> {
    let setup =
        parameters.iter().fold(Setup::new(seed), |setup, (key, value)| setup.with(key, value));
    let values = find(name).unwrap().start(&setup)?;
    Ok(Drawer(values.feed, values.domain))
}

impl Drawer {
    fn draw(&mut self, count: usize) -> Vec<u64> {
        fn draw<T: Native>(feed: &mut dyn Feed<T>, count: usize) -> Vec<u64> {
            let mut values = vec![T::zeroed(); count];
            assert_eq!(feed.read(&mut values).unwrap(), count);
            values.into_iter().map(T::integer).collect()
        }
        match &mut self.0 {
            AnyFeed::U32(feed) => draw(feed.as_mut(), count),
            AnyFeed::U64(feed) => draw(feed.as_mut(), count),
            AnyFeed::F64(feed) => draw(feed.as_mut(), count),
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.0.jump(steps).unwrap()
    }
}

fn outputs(name: &str, seed: u64, parameters: &[(&str, &str)], count: usize) -> Vec<u64> {
    start(name, seed, parameters).unwrap().draw(count)
}

#[derive(Deserialize)]
struct Vector {
    name: String,
    seed: String,
    first: Vec<String>,
    at_10000: String,
}

#[test]
fn outputs_match_the_vectors() {
    let vectors: Vec<Vector> = serde_json::from_str(include_str!("vectors.json")).unwrap();
    assert_eq!(vectors.len(), 116);
    for vector in vectors {
        let values = outputs(&vector.name, vector.seed.parse().unwrap(), &[], 10_000);
        let first: Vec<String> = values[..5].iter().map(u64::to_string).collect();
        assert_eq!(first, vector.first, "{} seed {}", vector.name, vector.seed);
        assert_eq!(values[9999].to_string(), vector.at_10000, "{}", vector.name);
    }
}

/// The known answers of Random123 for a key and a counter of 0, and rand_chacha's own generators.
#[test]
fn other_numbers_of_rounds_match_their_references() {
    use rand_chacha::rand_core::{RngCore, SeedableRng};

    let with = |name, seed, rounds| outputs(name, seed, &[("rounds", rounds)], 4);
    assert_eq!(with("philox4x32-10", 0, "7"), [0x5F6F_B709, 0x0D89_3F64, 0x4F12_1F81, 0x4F73_0A48]);
    assert_eq!(
        with("threefry4x64-20", 0, "13"),
        [
            0x4071_FABE_E1DC_8E05,
            0x02ED_3113_695C_9C62,
            0x3973_11B5_B89F_9D49,
            0xE212_92C3_2580_24BC
        ]
    );
    let mut eight = rand_chacha::ChaCha8Rng::seed_from_u64(5);
    assert_eq!(with("chacha20", 5, "8"), [(); 4].map(|()| u64::from(eight.next_u32())));
    let [two, three, four] = ["2", "3", "4"].map(|rounds| with("chacha20", 5, rounds));
    assert!(two != three && three != four);
}

/// From James's RANMAR paper, the C++ standard, and the mzran13 program's default state.
#[test]
fn outputs_match_the_published_checks() {
    assert_eq!(
        outputs("ranmar", 54_217_137, &[], 20_006)[20_000..],
        [6_533_892, 14_220_222, 7_275_067, 6_172_232, 8_354_498, 10_633_180]
    );
    for (name, seed, at_10000) in [
        ("mt19937", 5489, 4_123_659_995),
        ("mt19937-64", 5489, 9_981_545_732_273_789_042),
        ("philox4x32-10", 20_111_115, 1_955_073_260),
        ("ranlux24", 19_780_503, 9_901_578),
        ("ranlux48", 19_780_503, 249_142_670_248_501),
        ("mzran13", 0, 3_198_298_668),
    ] {
        assert_eq!(outputs(name, seed, &[], 10_000)[9999], at_10000, "{name}");
    }
}

/// Number 300 of GSL 2.7.1. Its RANLUX overflows with much greater seeds, which are reduced here.
#[test]
fn large_seeds_are_taken_as_the_manual_says() {
    for (name, seed, at_300) in [
        ("ranlux3", 2_147_483_653, 10_971_163),
        ("ranlux3", 4_294_967_295, 1_317_648),
        ("ranmar", 1_700_000_000_123, 16_646_454),
        ("ran3", 1_700_000_000_123, 841_212_180),
        ("cmrg", 1_700_000_000_123, 809_800_771),
    ] {
        assert_eq!(outputs(name, seed, &[], 300)[299], at_300, "{name}");
    }
    let seed = 1_700_000_000_123;
    for (name, modulus) in
        [("ranlux3", 2_147_483_563), ("ggl", 2_147_483_647), ("ran1", 2_147_483_647)]
    {
        assert_eq!(
            outputs(name, seed, &[], 300),
            outputs(name, seed % modulus, &[], 300),
            "{name}"
        );
    }
}

#[test]
fn every_named_generator_has_facts_and_tells_apart_no_more_seeds_than_they_say() {
    let mut named = ALL.iter().filter(|builtin| matches!(builtin.keys, [] | ["rounds"]));
    assert!(named.all(|builtin| facts_of(builtin.name).is_some()));
    let moduli = [1 << 31, (1 << 31) - 1, 2_147_483_563, 4_294_944_443, 1 << 32, 1 << 48];
    for facts in KNOWN {
        let first = |seed| outputs(facts.name, seed, &[], 600);
        let wraps = |&modulus: &u64| first(12_345) == first(12_345 + modulus);
        let log2_modulus = moduli.into_iter().find(wraps).map(|modulus| libm::log2(modulus as f64));
        // These reduce their seeds in ways of their own.
        if !["ran2", "ran3", "ranmar", "ranf"].contains(&facts.name) {
            assert_eq!(log2_modulus.unwrap_or(64.0).round(), facts.log2_seeds, "{}", facts.name);
        }
    }
    assert_eq!(facts_of("lcg:a=69069,c=1,m=2^32").unwrap().log2_period, 32.0);
    assert_eq!(facts_of("std::mt19937:seed=3").unwrap().name, "mt19937");
}

/// From the recurrence in Python's own integers.
#[test]
fn lcg128_gives_the_top_of_its_state() {
    assert_eq!(outputs("lcg128", 1, &[], 10_000)[9999], 966_095_832);
}

#[test]
fn native_streams_are_those_of_the_reference_libraries() {
    use rand_chacha::rand_core::{RngCore, SeedableRng};
    let first = |name, seed, stream| {
        let values = find(name).unwrap().start(&Setup::new(seed).with_stream(stream)).unwrap();
        Drawer(values.feed, values.domain).draw(1)[0]
    };
    let mut chacha = rand_chacha::ChaCha20Rng::seed_from_u64(7);
    chacha.set_stream(5 << 32 | 9);
    assert_eq!(first("chacha20", 7, 5 << 32 | 9), u64::from(chacha.next_u32()));
    // O'Neill's demonstration has the state 42 and the increment 109.
    assert_eq!(
        first("pcg32", 42, 109_u64.wrapping_sub(1_442_695_040_888_963_407) / 2),
        0xA15C_02B7
    );
}

#[test]
fn a_generator_that_cannot_jump_goes_on_from_its_saved_state() {
    for (name, parameters) in examples() {
        let (mut drawer, mut other) =
            (start(name, 3, &parameters).unwrap(), start(name, 4, &parameters).unwrap());
        drawer.draw(12_345);
        let is_restored = match (&mut drawer.0, &mut other.0) {
            (AnyFeed::U32(feed), AnyFeed::U32(other)) => {
                feed.save().unwrap().map(|state| other.restore(&state).unwrap())
            }
            (AnyFeed::U64(feed), AnyFeed::U64(other)) => {
                feed.save().unwrap().map(|state| other.restore(&state).unwrap())
            }
            _ => None,
        };
        match is_restored {
            Some(is_restored) => {
                assert!(is_restored, "{name}");
                assert_eq!(drawer.draw(9000), other.draw(9000), "{name}");
            }
            None => assert!(drawer.jump(1), "{name}"),
        }
    }
}

#[test]
fn a_stream_keeps_its_range_however_it_is_cut() {
    for (name, parameters) in examples() {
        let cuts = [1, 2, 23, 64, 65, 255, 256, 257, 5000, 3, 100_000, 31];
        let mut drawer = start(name, 7, &parameters).unwrap();
        let pieces: Vec<u64> = cuts.iter().flat_map(|&count| drawer.draw(count)).collect();
        assert_eq!(pieces, outputs(name, 7, &parameters, pieces.len()), "{name}");
        let Domain::Integers { min, max } = drawer.1 else { panic!("{name} gives reals") };
        assert!(pieces.iter().all(|value| (min..=max).contains(value)), "{name}");
    }
}

#[test]
fn jumping_agrees_with_stepping() {
    let mut jumpers = 0;
    for (name, parameters) in examples() {
        let stepped = outputs(name, 3, &parameters, 13_000);
        let mut drawer = start(name, 3, &parameters).unwrap();
        drawer.draw(5);
        let jumped = drawer.jump(12_345);
        let at = if jumped { 12_350 } else { 5 };
        assert_eq!(drawer.draw(300), stepped[at..at + 300], "{name}");
        jumpers += usize::from(jumped);
    }
    assert!(jumpers >= 16);
}

/// Short jumps stay within the numbers that are ready, and long ones pass over whole batches.
#[test]
fn ranlux_jumps_by_any_distance() {
    for name in ["ranlux0", "ranlux4", "ranlux24", "ranlux48", "ranlux++"] {
        let (stepped, mut at) = (outputs(name, 3, &[], 250_000), 0);
        let mut drawer = start(name, 3, &[]).unwrap();
        for steps in [0, 1, 6143 - 7, 6144, 23, 1472, 704, 200_001] {
            assert!(drawer.jump(steps as u64));
            assert_eq!(drawer.draw(3), stepped[at + steps..][..3], "{name}, {steps}");
            at += steps + 3;
        }
        let mut other = start(name, 3, &[]).unwrap();
        assert!(drawer.jump(u64::MAX - at as u64));
        assert!(other.jump(u64::MAX));
        assert_eq!(drawer.draw(9), other.draw(9), "{name}");
    }
}

#[test]
fn shift_registers_obey_their_recurrences() {
    let named = [
        ("r31", [31, 3]),
        ("r89", [89, 38]),
        ("r521", [521, 168]),
        ("r1279", [1279, 418]),
        ("r2281", [2281, 1029]),
        ("r4423", [4423, 2098]),
        ("r9689", [9689, 4187]),
        ("r19937", [19937, 9842]),
        ("r44497", [44497, 21034]),
    ];
    let cases = named.into_iter().map(|(name, lags)| (name, vec![], lags.to_vec())).chain([
        ("gfsr", vec![("lags", "38+89+55+72")], vec![89, 72, 55, 38]),
        ("gfsr", vec![("lags", "7+3+2+1")], vec![7, 3, 2, 1]),
    ]);
    for (name, parameters, lags) in cases {
        // The start words are the top halves of splitmix64's outputs.
        let mut x: Vec<u64> =
            outputs("splitmix64", 5, &[], lags[0]).iter().map(|v| v >> 32).collect();
        x[0] |= !x.iter().fold(0, |seen, word| seen | word) & 0xFFFF_FFFF;
        x.extend(outputs(name, 5, &parameters, 200_000));
        let obeys = |n: usize| x[n] == lags.iter().fold(0, |xor, lag| xor ^ x[n - lag]);
        assert!((lags[0]..x.len()).all(obeys), "{name}");
    }
}

#[test]
fn short_registers_have_no_dead_column() {
    for seed in 0..50 {
        let seen = |values: Vec<u64>| values.iter().fold(0, |seen, word| seen | word);
        assert_eq!(seen(outputs("gfsr", seed, &[("lags", "2+1")], 3)), 0xFFFF_FFFF);
        assert_eq!(seen(outputs("lfib", seed, &[("lags", "2+1")], 3)) & 1, 1);
    }
}

#[test]
fn lagged_fibonacci_obeys_its_recurrence() {
    let x = outputs("lfib", 1, &[("lags", "89+38"), ("width", "30")], 9000);
    assert!((89..9000).all(|n| x[n] == (x[n - 89] + x[n - 38]) % (1 << 30)));
    let x = outputs("lfib", 1, &[("lags", "17+5"), ("op", "sub")], 9000);
    assert!((17..9000).all(|n| (x[n] + x[n - 5]) % (1 << 32) == x[n - 17]));
}

#[test]
fn any_lcg_obeys_its_recurrence() {
    let large = 6_364_136_223_846_793_005;
    for (a, c, m) in [(69069, 1, 1_u128 << 32), (large, 1, 1 << 64), (large, 7, (1 << 64) - 59)] {
        let texts = [a, c, m].map(|number| number.to_string());
        let parameters = [("a", &*texts[0]), ("c", &*texts[1]), ("m", &*texts[2])];
        let mut x = 12345;
        for value in outputs("lcg", 12345, &parameters, 1000) {
            x = (a * x + c) % m;
            assert_eq!(u128::from(value), x);
        }
    }
}

#[test]
fn degenerate_seeds_are_refused() {
    let refusal = |name, seed, parameters| start(name, seed, parameters).err().unwrap().to_string();
    for (name, seed) in [
        ("ggl", 2_147_483_647),
        ("ran1", 2 * 2_147_483_647),
        ("ran2", 2_147_483_399),
        ("ran2", 2_147_483_563),
        ("randu", 1 << 31),
        ("randu", 1 << 30),
        ("ranlux3", 2_147_483_563),
        ("cmrg", 1 << 32),
        ("r250", 1 << 32),
        ("gfsr4", 3 << 32),
        ("tt800", 1 << 32),
        ("taus88", 1 << 32),
        ("mixmax17", 0),
        ("ranlux++", 0),
        ("gfsr4", 3 << 16),
        ("ziff9689", 1 << 30),
        ("gsl-r250", 1 << 31),
        ("tt800", 1 << 24),
        // 69069 times this is 1 mod 2^32, so the first component starts below 2.
        ("taus88", 2_783_094_533),
    ] {
        assert!(refusal(name, seed, &[]).contains("degenerate"), "{name} {seed}");
    }
    assert!(refusal("lcg", 0, &[("a", "5"), ("m", "64")]).contains("sticks at 0"));
    assert!(refusal("lcg", 1, &[("a", "6"), ("c", "1"), ("m", "64")]).contains("sticks at 51"));
}

#[test]
fn seed_zero_is_accepted_and_replaced_where_the_reference_does() {
    for (name, stand_in) in [("ggl", 1), ("r250", 1), ("gfsr4", 4357), ("ranlux0", 314_159_265)] {
        assert_eq!(outputs(name, 0, &[], 9), outputs(name, stand_in, &[], 9), "{name}");
    }
    assert_eq!(outputs("ranf", 0, &[], 1), [0x9482_53FC_9CD1]);
}
