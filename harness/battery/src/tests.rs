//! What must hold for every test.

use proptest::prelude::*;
use rayon::prelude::*;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::values::resolution::Resolution;
use rngprobe_testing::{seeded, words};

use super::framework::{Context, Finding, Numbers, SavedState, Unjudged};
use super::list::ALL;
use crate::testing::{bits_of, context, feed, start};

/// Small cases of every test, with parameters on both sides of the kernels' widths.
const CASES: &[&str] = &[
    "ising-wolff:size=3",
    "ising-wolff:size=9,samples=700",
    "ising-wolff:size=16,samples=512",
    "random-walk:n=1",
    "random-walk:n=16",
    "random-walk:n=33,samples=9000",
    "random-walk:n=1000",
    "n-block:n=15",
    "n-block:n=250,samples=1234",
    "directed-walk:mu=0.01,rule=p",
    "directed-walk:mu=7/8,rule=n,samples=5000",
    "directed-walk:mu=0.99,rule=p",
    "rescaled-range:max-lag=512",
    "rescaled-range:max-lag=16,samples=999",
    "stride:stride=10",
    "ising-sweep:size=5",
    "ising-sweep:size=9,update=metropolis,stride=7,omit=3,coupling=0.3,to=0.2,steps=2,samples=3000",
    "ising-sweep:dim=3,size=6,omit=1",
    "ising-sweep:dim=4,size=4,samples=1000",
    "z2-gauge:size=3,samples=2000",
    "z2-gauge:size=3,to=0.2,steps=2,samples=1100",
    "height:omega=100",
    "height:omega=16,samples=1001",
    "sites-visited:walkers=1,omega=999",
    "sites-visited:walkers=20,omega=33,samples=300",
    "intersection:omega=50",
    "hull-walk:size=2",
    "hull-walk:size=30,samples=900",
    "triplet:max-lag=40,samples=3000",
    "langevin:step=1/4",
    "tails",
    "moments",
    "shape:samples=5e5",
    "frequency:samples=1e5",
    "gap:bits=1",
    "gap:bits=9",
    "birthday-spacings:dim=1,bits=32,samples=9",
    "birthday-spacings:dim=12,bits=36,samples=2",
    "collisions:dim=1,samples=1",
    "matrix-rank:size=32,samples=500",
    "matrix-rank:size=600,samples=2",
    "matrix-rank:size=1301,low=29,samples=2",
    "linear-complexity:samples=3001",
    "hamming-weight:samples=1e5",
    "hamming-weight:block=128,samples=3e4",
    "hamming-weight:samples=1e5,width=8",
    "birthday-spacings:dim=8,bits=32,step=4,columns=8,samples=2",
    "matrix-rank:size=32,low=2,samples=300",
    "linear-complexity:samples=3001,width=64",
    "value-gaps",
    "returns:memory=20,samples=2^20",
    "parities:windows=2^11,samples=3",
    "differences:to=15,samples=2^19",
    "differences:from=16,to=17",
    "residues:samples=1e5",
    "across-streams:positions=7,samples=5000",
    "overlap:length=9000,samples=20",
    "copies:reach=2^16,samples=5000",
    "ties:positions=40,samples=800",
    "pairs:streams=5,samples=20",
    RELATION,
];

/// It is slow, and its p-values are only bounds, so its own tests see to false alarms.
const RELATION: &str = "relation:ladder=short,max-lag=2000";

/// What these find is either certain or absent.
const CERTAIN: [&str; 3] = ["overlap", "copies", "ties"];

fn judged(
    case: &str,
    context: Context,
    words: &[u32],
    cuts: &[usize],
) -> Result<Finding, Unjudged> {
    let (mut test, mut at) = (start(case, context), 0);
    let wants_bits = test.parts().iter().any(|part| part.wants_bits());
    let bits = &bits_of(if wants_bits { words } else { &[] }, context.resolution);
    for &cut in cuts.iter().cycle() {
        let end = at + cut.min(words.len() - at);
        feed(test.as_mut(), Numbers { words, bits }, at..end);
        at = end;
        if at == words.len() {
            break;
        }
    }
    test.judge()
}

fn assert_twins_agree(case: &str, words: &[u32], threads: usize, cuts: &[usize]) {
    let plain = Context { kernels: Kernels::Plain, ..context(Resolution::FULL) };
    let expected = judged(case, plain, words, &[usize::MAX]);
    let measured = expected.as_ref().unwrap_or_else(|unjudged| &unjudged.so_far);
    assert!(!measured.measures.is_empty(), "{case} had too few numbers");
    for (name, kernels) in Kernels::available() {
        let found = judged(case, Context { kernels, threads, ..plain }, words, cuts);
        assert!(found == expected, "{case} differs with the {name} kernels");
    }
}

#[test]
fn every_test_has_a_case() {
    assert!(ALL.iter().all(|test| CASES.iter().any(|case| case.starts_with(test.name))));
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn kernels_threads_and_cuts_change_nothing(
        seed: u64,
        threads in 1..6_usize,
        cuts in prop::collection::vec(prop_oneof![1..70_usize, 1..200_000_usize], 2..9),
    ) {
        let words = words("chacha20", seed, 1_200_000);
        CASES.iter().for_each(|case| assert_twins_agree(case, &words, threads, &cuts));
    }
}

#[test]
fn a_test_goes_on_from_its_saved_state_with_other_threads_and_kernels() {
    let words = &words("chacha20", 1, 1_200_000)[..];
    let numbers = Numbers { words, bits: &bits_of(words, Resolution::FULL) };
    let contexts = Kernels::available().into_iter().zip([3, 1, 2, 5, 4]);
    let contexts: Vec<Context> = contexts
        .map(|((_, kernels), threads)| Context { kernels, threads, ..context(Resolution::FULL) })
        .collect();
    for case in CASES {
        let mut test = start(case, contexts[0]);
        let cuts = [0, 1, 1777, 50_003, 140_001, 300_000, 777_777, words.len()];
        for (cut, &context) in cuts.windows(2).zip(contexts.iter().rev().cycle()) {
            let saved = SavedState::state_of(test.as_mut()).unwrap();
            test = start(case, context);
            saved.restore(test.as_mut()).unwrap();
            feed(test.as_mut(), numbers, cut[0]..cut[1]);
        }
        assert!(test.judge() == judged(case, contexts[0], words, &[usize::MAX]), "{case}");
    }
}

#[test]
fn the_tallies_of_replicas_add_up() {
    let halves = [1, 2].map(|seed| words("chacha20", seed, 1 << 20));
    let context = context(Resolution::FULL);
    for case in CASES {
        let (mut merged, mut samples) = (start(case, context), 0);
        for (index, words) in halves.iter().enumerate() {
            let mut replica = start(case, context);
            feed(
                replica.as_mut(),
                Numbers { words, bits: &bits_of(words, Resolution::FULL) },
                0..words.len(),
            );
            let Some(saved) = SavedState::tallies_of(replica.as_mut()).unwrap() else {
                assert!(
                    ["relation", "returns", "parities", "linear-complexity", "pairs"]
                        .iter()
                        .chain(&CERTAIN)
                        .any(|search| case.starts_with(search))
                );
                break;
            };
            saved.merge_into(merged.as_mut()).unwrap();
            let (all, own) = (merged.judge().unwrap(), replica.judge().unwrap());
            samples += own.samples;
            assert!(
                all.samples == samples && all.log10_p() > -4.0 && (index > 0 || all == own),
                "{case}"
            );
        }
    }
}

fn merged_from(case: &str, replicas: &[&[u32]]) -> Result<Finding, Unjudged> {
    let context = context(Resolution::FULL);
    let mut merged = start(case, context);
    for &words in replicas {
        let (mut replica, bits) = (start(case, context), &bits_of(words, Resolution::FULL));
        feed(replica.as_mut(), Numbers { words, bits }, 0..words.len());
        SavedState::tallies_of(replica.as_mut())
            .unwrap()
            .unwrap()
            .merge_into(merged.as_mut())
            .unwrap();
    }
    merged.judge()
}

/// Some of these replicas are shorter than one walk or gap.
#[test]
fn short_replicas_count_the_runs_of_one_long_stream() {
    let words = words("chacha20", 1, 400_000);
    for case in ["directed-walk:mu=127/128,rule=p", "directed-walk:mu=1/2,rule=n", "gap"] {
        let whole = judged(case, context(Resolution::FULL), &words, &[usize::MAX]);
        assert!(merged_from(case, &words.chunks(150).collect::<Vec<_>>()) == whole, "{case}");
    }
}

#[test]
fn replicas_whose_ends_would_bias_the_clusters_are_not_judged() {
    let words = words("chacha20", 1, 100 << 16);
    let of_length =
        |length| merged_from("ising-wolff:size=3", &words.chunks(length).collect::<Vec<_>>());
    assert!(of_length(1 << 16).is_err_and(|unjudged| unjudged.reason.contains("100 replicas")));
    assert!(of_length(1 << 19).unwrap().log10_p() > -3.0);
}

#[test]
fn twins_agree_at_the_largest_sizes() {
    let good = words("splitmix64", 1, 1 << 25);
    assert_twins_agree("n-block:n=150000", &good, 2, &[1 << 17]);
    assert_twins_agree("random-walk:n=150000", &good, 2, &[1 << 17]);
    assert_twins_agree("rescaled-range:samples=2", &good, 2, &[1 << 17]);
    assert_twins_agree("height:omega=16000", &good[..1 << 24], 2, &[1 << 17]);
    assert_twins_agree("sites-visited:walkers=60,omega=2000", &good, 2, &[1 << 17]);
    for lattice in ["size=64", "size=33,update=metropolis", "dim=3,size=17", "dim=4,size=16"] {
        assert_twins_agree(
            &format!("ising-sweep:{lattice},controls=no,samples=20"),
            &good[..1 << 21],
            2,
            &[1 << 17],
        );
    }
    // Mostly high numbers keep the clusters small, so that a large lattice gets through its warm-up.
    let hot: Vec<u32> = good[..1 << 21].iter().map(|word| word | word << 1 & 1 << 31).collect();
    assert_twins_agree("ising-wolff:size=256,samples=512", &hot, 2, &[1 << 17]);
}

#[test]
fn a_constant_stream_fails_every_test() {
    for constant in [0, 1 << 31, u32::MAX] {
        let words = vec![constant; 3_000_000];
        for case in CASES {
            assert_twins_agree(case, &words, 2, &[99_999]);
            let log10_p =
                judged(case, context(Resolution::FULL), &words, &[usize::MAX]).unwrap().log10_p();
            assert!(
                log10_p.is_finite() && log10_p < -13.0,
                "{case} gives {log10_p} for {constant}"
            );
        }
    }
}

#[test]
fn a_coarse_good_source_passes_or_is_skipped() {
    let good = words("chacha20", 1, 1 << 23);
    for levels in [2_u64, 3, 6, 10, 255, 256, 1000, 1 << 15] {
        let middle =
            |word: &u32| (((2 * ((u64::from(*word) * levels) >> 32) + 1) << 31) / levels) as u32;
        let coarse: Vec<u32> = good.iter().map(middle).collect();
        for case in CASES {
            match judged(
                case,
                context(Resolution::of_integers(levels.into())),
                &coarse,
                &[usize::MAX],
            ) {
                Ok(finding) => assert!(finding.log10_p() > -4.0, "{case} fails {levels} levels"),
                Err(reason) => {
                    // Single numbers of 15 bits are too few cells for points, and have no tails.
                    let needs_more = case.contains("dim=1,") || reason.reason.contains("16777216");
                    assert!((levels < 1 << 14 || needs_more) && reason.needs.is_none(), "{case}")
                }
            }
        }
    }
}

/// Of 300 runs, 30 should have p below 0.1 and 3 below 0.01; fewer where counts are discrete.
#[test]
fn p_values_are_not_too_small_for_a_good_generator() {
    let is_certain = |case: &str| CERTAIN.iter().any(|name| case.starts_with(name));
    let cases = || CASES.iter().filter(|&&case| case != RELATION && !is_certain(case));
    let of_seed = |seed| {
        let words = words("chacha20", seed, 1 << 20);
        let log10_p = |case: &&str| {
            judged(case, context(Resolution::FULL), &words, &[usize::MAX]).unwrap().log10_p()
        };
        cases().map(log10_p).collect::<Vec<_>>()
    };
    let runs: Vec<Vec<f64>> = (0..300).into_par_iter().map(of_seed).collect();
    let below = |index: usize| {
        [-1.0, -2.0].map(|limit| runs.iter().filter(|run| run[index] < limit).count())
    };
    let mut astray: Vec<_> =
        cases().enumerate().map(|(index, case)| (case, below(index))).collect();
    astray.retain(|(_, [tenth, hundredth])| !(3..=48).contains(tenth) || *hundredth > 10);
    assert!(astray.is_empty(), "{astray:?}");
}
