//! The correlations of the paper's equations 3.6 to 3.10, tried on ranf's own numbers.

use anyhow::{Result, ensure};
use rngprobe_base::values::feed::read_fully;
use rngprobe_battery::TestSpec;
use rngprobe_battery::rules::relation::{Ladder, RelationParams};
use rngprobe_sources::ResolvedSource;

use crate::results::Section;
use crate::studies::experiments::{Experiments, Subject};
use crate::studies::papers::rows::{claim, line, section, words};

const MODULUS_BITS: u32 = 48;
const PLACES: usize = 1000;

/// Each lag with its coefficient.
type Terms = Vec<(u64, i64)>;

/// Multiplies out the product of a^(2^k) - 1 over the `powers` k. That is a multiple of 2 to the sum
/// of all k + 2, so it is scaled by the power of two that it lacks to be a multiple of the modulus.
fn terms(powers: &[u32]) -> Terms {
    let lacking = MODULUS_BITS.saturating_sub(powers.iter().map(|k| k + 2).sum());
    let mut terms: Terms = vec![(0, 1 << lacking)];
    for k in powers {
        let later: Terms = terms.iter().map(|&(lag, c)| (lag + (1 << k), -c)).collect();
        for (lag, c) in later {
            match terms.iter_mut().find(|term| term.0 == lag) {
                Some(term) => term.1 += c,
                None => terms.push((lag, c)),
            }
        }
    }
    terms
}

/// Returns at how many places the sum of the terms is 0 modulo 1, as nearly as 32 bits can show.
fn times_held(terms: &Terms, seed: u64) -> Result<usize> {
    let (source, mut sums) = (ResolvedSource::resolve("ranf")?, [0_u32; PLACES]);
    let span = terms.iter().map(|term| term.0).max().unwrap_or(0);
    for &(lag, c) in terms {
        let (mut stream, mut words) = (source.open(seed)?, [0; PLACES]);
        ensure!(stream.jump(span - lag)?, "ranf cannot jump");
        read_fully(&mut words, |out| stream.read_numbers(out, None)).1?;
        for (sum, word) in sums.iter_mut().zip(words) {
            *sum = sum.wrapping_add(word.wrapping_mul(c as u32));
        }
    }
    let slack: u64 = terms.iter().map(|term| term.1.unsigned_abs()).sum();
    Ok(sums.iter().filter(|&&sum| u64::from((sum as i32).unsigned_abs()) <= slack).count())
}

pub(super) fn strengths(experiments: &Experiments) -> Section {
    let equations: [(&str, &[u32]); 6] = [
        ("3.7", &[16, 16, 16]),
        ("3.6", &[22, 22]),
        ("3.8", &[21, 21]),
        ("3.8", &[13, 13, 13]),
        ("3.9", &[21, 23]),
        ("3.9", &[12, 14, 16]),
    ];
    let row = |(name, powers): (&str, &[u32])| {
        let terms = terms(powers);
        let strength = (terms.iter().map(|term| term.1.pow(2)).sum::<i64>() as f64).sqrt().recip();
        let measured = times_held(&terms, experiments.seed).ok().map(|held| {
            (held == PLACES, words(format!("holds {held} times in {PLACES}, d = {strength:.3}")))
        });
        let powers: Vec<String> = powers.iter().map(u32::to_string).collect();
        let quantity = format!("equation {name}, k = {}", powers.join(", "));
        claim(&Subject::of("ranf"), &quantity, Some((true, words("holds"))), measured, true)
    };
    let note = "Each rule is a product of differences at the distances 2^k, and its strength d is one over \
                the norm of its coefficients. Equation 3.8 has one difference too few, and a power of two \
                in its place. The first table has equation 3.10: the strongest rule that the test \
                `relation` finds.";
    let title = "Section 3: the strength of a correlation";
    let mut strengths = section(title, note.to_owned(), equations.map(row).to_vec());
    strengths.grid.push(line("source", ["terms", "longest lag", "d"].map(str::to_owned)));
    for source in ["ranf", "ranf:every=2^8", "ranf:every=2^16"] {
        let search = RelationParams { ladder: Ladder::First, max_lag: 100, ..Default::default() };
        let found = experiments.run(&Subject::of(source), &[TestSpec::of(search)]);
        let rules = found.detail::<RelationParams>().unwrap_or_default().rules;
        let sums = rules.iter().filter(|rule| !rule.is_in_low_bits());
        let cells = sums.min_by(|a, b| a.norm.total_cmp(&b.norm)).map(|rule| {
            [
                rule.terms.len().to_string(),
                rule.span.to_string(),
                format!("{:.3}", rule.norm.recip()),
            ]
        });
        strengths.grid.push(line(source, cells.unwrap_or(["-"; 3].map(str::to_owned))));
    }
    strengths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_third_difference_is_the_papers_and_a_second_does_not_hold_in_its_place() {
        let third = terms(&[16, 16, 16]);
        assert_eq!(third, [(0, 1), (1 << 16, -3), (2 << 16, 3), (3 << 16, -1)]);
        assert_eq!(times_held(&third, 1).unwrap(), PLACES);
        assert!(times_held(&vec![(0, 1), (1 << 16, -2), (2 << 16, 1)], 1).unwrap() < 10);
    }
}
