//! What must hold for every test.

use proptest::prelude::*;
use rayon::prelude::*;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::text::stream_names::StreamNames;
use rngprobe_base::values::resolution::Resolution;
use rngprobe_testing::{seeded, words};

use super::framework::{
    Context, Curve, Definition, Finding, Measure, Numbers, Params, SavedState, SelfCheck, Unjudged,
};
use super::framework::{REGROUPED, WIDTH};
use super::list::ALL;
use crate::TestSpec;
use crate::testing::{bits_of, context, feed, start};

/// A test with the keys of one of the small cases that it declares.
struct Case {
    definition: &'static Definition,
    /// As `--test` would take it.
    title: String,
    /// Whether it needs a source of more than 15 bits.
    is_wide: bool,
}

fn cases() -> Vec<Case> {
    let mut all = Vec::new();
    for &definition in ALL.iter() {
        let SelfCheck { cases, wide_cases, .. } = definition.self_check;
        for (list, is_wide) in [(cases, false), (wide_cases, true)] {
            for keys in list {
                all.push(Case { definition, title: definition.with_keys(keys), is_wide });
            }
        }
    }
    all
}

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
        assert_eq!(found, expected, "{case} differs with the {name} kernels");
    }
}

#[test]
fn every_test_has_a_case_and_a_name_of_its_own() {
    let cases = cases();
    for test in ALL.iter() {
        assert!(cases.iter().any(|case| case.definition.name == test.name), "{}", test.name);
        assert_eq!(ALL.iter().filter(|other| other.name == test.name).count(), 1, "{}", test.name);
    }
}

#[test]
fn a_tests_struct_holds_its_defaults_and_the_parameters_of_its_cases() {
    let defaults = ALL.iter().map(|test| test.name.to_owned());
    for title in defaults.chain(cases().into_iter().map(|case| case.title)) {
        for spec in TestSpec::parse(&title).unwrap() {
            let through_struct = spec.definition().through_struct;
            let own = spec.params.only(|key| key != WIDTH.key);
            assert_eq!(through_struct(&spec.params).unwrap().to_string(), own.to_string());
        }
    }
}

/// What each case finds in good numbers and in a stream of zeros.
fn findings() -> Vec<(TestSpec, Finding)> {
    let mut findings = Vec::new();
    for words in [words("chacha20", 1, 1 << 20), vec![0; 3_000_000]] {
        for Case { title, .. } in cases() {
            let finding = judged(&title, context(Resolution::FULL), &words, &[usize::MAX]).unwrap();
            findings.push((TestSpec::parse(&title).unwrap().remove(0), finding));
        }
    }
    findings
}

/// Copies of a finding that each lack one entry, or have an absurd number in one.
fn damaged(finding: &Finding) -> Vec<Finding> {
    const ABSURD: [f64; 6] = [0.0, -1.0, 1e300, -1e300, f64::INFINITY, f64::NAN];
    let mut copies = vec![Finding::default(), Finding { samples: u64::MAX, ..finding.clone() }];
    for (name, &measure) in &finding.measures {
        let mut copy = finding.clone();
        for x in ABSURD {
            let all = Measure {
                value: x,
                error: Some(x),
                expected: Some(x),
                at: Some(x),
                log10_p: Some(x),
            };
            for absurd in [Measure::plain(x), Measure { value: x, ..measure }, all] {
                copy.measures[name] = absurd;
                copies.push(copy.clone());
            }
        }
        copy.measures.shift_remove(name);
        copies.push(copy);
    }
    for name in finding.curves.keys() {
        let mut copy = finding.clone();
        for x in ABSURD {
            copy.curves[name] = Curve::default();
            copies.push(copy.clone());
            copy.curves[name].push(x, Measure::plain(x));
            copies.push(copy.clone());
        }
        copy.curves[name].y.clear();
        copies.push(copy.clone());
        copy.curves.shift_remove(name);
        copies.push(copy);
    }
    copies
}

fn ask_everything(test: &Definition, params: &Params, finding: &Finding) {
    (test.range)(params, finding);
    (test.quantities)(params, finding);
    (test.flaws)(params, finding);
    (test.stuck_bits)(params, finding);
    (test.plot)(params, finding);
    (test.stream_flaws)(params, finding, &StreamNames::Numbers);
    (test.searched)(params, finding, 1 << 20, &StreamNames::Numbers);
    (test.persistence)(params, finding, true);
}

#[test]
fn a_detail_is_read_back_whole_and_a_damaged_one_causes_no_panic() {
    for (spec, mut finding) in findings() {
        let test = spec.definition();
        for copy in damaged(&finding) {
            ask_everything(test, &spec.params, &copy);
        }
        for foreign in ALL.iter() {
            ask_everything(foreign, &spec.params, &finding);
        }
        finding.measures.shift_remove(REGROUPED);

        let read_back = (test.through_detail)(&finding).unwrap();
        // As text, since maps that differ only in their order are equal.
        assert_eq!(format!("{read_back:?}"), format!("{finding:?}"), "{spec}");
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    #[ignore = "takes long"]
    fn kernels_threads_and_cuts_change_nothing(
        seed: u64,
        threads in 1..6_usize,
        cuts in prop::collection::vec(prop_oneof![1..70_usize, 1..200_000_usize], 2..9),
    ) {
        let words = words("chacha20", seed, 1_200_000);
        for case in cases() {
            assert_twins_agree(&case.title, &words, threads, &cuts);
        }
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
    for Case { title: case, .. } in &cases() {
        let mut test = start(case, contexts[0]);
        let cuts = [0, 1, 1777, 50_003, 140_001, 300_000, 777_777, words.len()];
        for (cut, &context) in cuts.windows(2).zip(contexts.iter().rev().cycle()) {
            let saved = SavedState::state_of(test.as_mut()).unwrap();
            test = start(case, context);
            saved.restore(test.as_mut()).unwrap();
            feed(test.as_mut(), numbers, cut[0]..cut[1]);
        }
        assert_eq!(test.judge(), judged(case, contexts[0], words, &[usize::MAX]), "{case}");
    }
}

#[test]
fn the_tallies_of_replicas_add_up() {
    let halves = [1, 2].map(|seed| words("chacha20", seed, 1 << 20));
    let context = context(Resolution::FULL);
    for Case { definition, title: case, .. } in &cases() {
        let (mut merged, mut samples) = (start(case, context), 0);
        for (index, words) in halves.iter().enumerate() {
            let mut replica = start(case, context);
            feed(
                replica.as_mut(),
                Numbers { words, bits: &bits_of(words, Resolution::FULL) },
                0..words.len(),
            );
            let saved = SavedState::tallies_of(replica.as_mut()).unwrap();
            assert_eq!(saved.is_some(), definition.self_check.has_tallies, "{case}");
            let Some(saved) = saved else { break };
            saved.merge_into(merged.as_mut()).unwrap();
            let (all, own) = (merged.judge().unwrap(), replica.judge().unwrap());
            samples += own.samples;
            assert_eq!(all.samples, samples, "{case}");
            assert!(all.log10_p() > -4.0, "{case}");
            if index == 0 {
                assert_eq!(all, own, "{case}");
            }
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
        assert_eq!(merged_from(case, &words.chunks(150).collect::<Vec<_>>()), whole, "{case}");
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
#[ignore = "takes long"]
fn a_constant_stream_fails_every_test() {
    for constant in [0, 1 << 31, u32::MAX] {
        let words = vec![constant; 3_000_000];
        for Case { title: case, .. } in &cases() {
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
#[ignore = "takes long"]
fn a_coarse_good_source_passes_or_is_skipped() {
    let good = words("chacha20", 1, 1 << 23);
    for levels in [2_u64, 3, 6, 10, 255, 256, 1000, 1 << 15] {
        let middle =
            |word: &u32| (((2 * ((u64::from(*word) * levels) >> 32) + 1) << 31) / levels) as u32;
        let coarse: Vec<u32> = good.iter().map(middle).collect();
        for Case { title: case, is_wide, .. } in &cases() {
            match judged(
                case,
                context(Resolution::of_integers(levels.into())),
                &coarse,
                &[usize::MAX],
            ) {
                Ok(finding) => assert!(finding.log10_p() > -4.0, "{case} fails {levels} levels"),
                Err(reason) => {
                    // Single numbers of 15 bits are too few cells for points, and have no tails.
                    let needs_more = *is_wide || reason.reason.contains("16777216");
                    assert!((levels < 1 << 14 || needs_more) && reason.needs.is_none(), "{case}")
                }
            }
        }
    }
}

/// Of 300 runs, 30 should have p below 0.1 and 3 below 0.01; fewer where counts are discrete.
#[test]
#[ignore = "takes long"]
fn p_values_are_not_too_small_for_a_good_generator() {
    let mut cases = cases();
    cases.retain(|case| case.definition.self_check.has_uniform_p);
    let cases = || cases.iter().map(|case| case.title.as_str());
    let of_seed = |seed| {
        let words = words("chacha20", seed, 1 << 20);
        let log10_p = |case: &str| {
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
