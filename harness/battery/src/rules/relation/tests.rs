use rayon::prelude::*;
use rngprobe_base::values::resolution::WORDS;
use rngprobe_testing::words;

use crate::framework::Law;
use crate::testing::{finding, finding_of_words};

fn text(source: &str) -> String {
    finding(source, "relation:ladder=short").relation.unwrap().text
}

#[test]
fn a_recurrence_is_found_as_it_is_written() {
    assert_eq!(text("ranlux0"), "u[n] - u[n-10] + u[n-24] = 0 mod 1");
    assert_eq!(text("ran3"), "u[n] + u[n-24] - u[n-55] = 0 mod 1");
    assert_eq!(text("lfib:lags=44497+21034,width=20"), "u[n] - u[n-21034] - u[n-44497] = 0 mod 1");
    assert_eq!(text("gfsr4"), "x[n] xor x[n-471] xor x[n-1586] xor x[n-6988] xor x[n-9689] = 0");
}

#[test]
fn an_xor_rule_may_have_a_constant_or_hold_in_one_bit() {
    let found = |words: Vec<u32>| {
        finding_of_words("relation:ladder=short,max-lag=100", &words).relation.unwrap().text
    };
    let (linear, good) = (words("r89", 1, 2000), words("chacha20", 1, 2000));
    assert_eq!(
        found(linear.iter().map(|word| !word).collect()),
        "b[n] xor b[n-38] xor b[n-89] = 1, where b is any one bit"
    );
    let lowest = linear.iter().zip(good).map(|(linear, good)| linear & 1 | good << 1).collect();
    assert_eq!(found(lowest), "b[n] xor b[n-38] xor b[n-89] = 0, where b is the lowest bit");
}

/// Matsumoto and Nishimura give 135 terms for the characteristic polynomial.
#[test]
fn the_mersenne_twister_has_135_terms() {
    let relation = finding("mt19937", "relation:ladder=short").relation.unwrap();
    assert_eq!((relation.terms.len(), relation.span, relation.is_weak), (135, 19937, false));
}

/// Each is checked as a user would check it, on another seed's numbers where the constant allows.
#[test]
fn a_weak_relation_holds_where_it_says() {
    for (source, ladder, period) in
        [("ranlux3", "short", 24), ("mrg32k3a", "short", 1), ("cmrg", "whole", 1)]
    {
        let relation =
            finding(source, &format!("relation:ladder={ladder},samples=64")).relation.unwrap();
        let Law::Sum { constant, spread } = relation.law else { panic!("{source}") };
        assert!(relation.is_weak && relation.period == period && spread < 0.03, "{source}");
        let words = words(source, 2, 50_000);
        for n in (relation.span..words.len()).filter(|&n| n as u64 % period == relation.offset) {
            let terms = relation
                .terms
                .iter()
                .map(|&(lag, c)| f64::from(c) * f64::from(words[n - lag]) / WORDS);
            let deviation = (terms.sum::<f64>() - constant + 0.5).rem_euclid(1.0) - 0.5;
            assert!(deviation.abs() < 7.0 * spread, "{source} at {n}");
        }
    }
}

#[test]
fn a_rule_that_only_the_search_saw_is_not_confirmed() {
    let words = [words("ranlux0", 1, 1533), words("chacha20", 1, 200_000)].concat();
    let found = finding_of_words("relation:ladder=short", &words);
    assert!(found.relation.is_none() && found.log10_p() > -3.0);
}

/// The widest window always proposes something, which then must not hold.
#[test]
fn a_good_source_confirms_nothing() {
    let log10_p = |seed| {
        finding_of_words("relation:ladder=short,max-lag=100", &words("chacha20", seed, 1 << 20))
            .log10_p()
    };
    assert!((0..12).into_par_iter().all(|seed| log10_p(seed) > -3.0));
}
