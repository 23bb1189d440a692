//! The rule among the fewest numbers in a row. It is the plainest account of a congruential generator,
//! though a longer rule with smaller coefficients may matter more to a simulation.

use rngprobe_base::stats::multiplicity::is_decisive;
use rngprobe_base::values::resolution::Resolution;

use super::lattice::{LatticeSearch, Rung};
use super::search::{LEAST_LEVELS, Search, Settings, USUAL_NORM};
use crate::framework::{Numbers, Part, Relation};

/// The spacing is a prime, so that a rule is found only if it holds at every n.
const fn rung(width: usize) -> Rung {
    Rung { width, depth: 16, unit: 1, spacing: 367 }
}

static LADDER: [Rung; 7] = [rung(2), rung(3), rung(4), rung(5), rung(6), rung(7), rung(8)];

/// Looks in `words` for a rule among at most eight numbers in a row, and returns the shortest that
/// holds on fresh ones.
pub fn shortest_rule(words: &[u32], resolution: Resolution) -> Option<Relation> {
    let settings = Settings { resolution, max_lag: 0, norm_limit: USUAL_NORM, windows: 100 };
    let found_by = |rung: &'static Rung| {
        let mut search = LatticeSearch::new(rung, settings);
        for words in words.chunks_exact(rung.spacing as usize) {
            if search.remaining() == Some(0) {
                break;
            }
            search.take(Numbers { words, bits: &[] });
        }
        let outcome =
            search.outcome().filter(|own| is_decisive(own.log10_p) && !own.is_unevenness)?;
        outcome.relation.filter(|rule| rule.holds_as_a_rule() && rule.period == 1)
    };
    LADDER.iter().filter(|_| resolution.levels() >= LEAST_LEVELS).find_map(found_by)
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use super::*;

    /// 65539^2 = 6 * 65539 - 9 modulo 2^31.
    #[test]
    fn randu_has_its_planes_and_a_cipher_has_none() {
        let found = shortest_rule(&words("randu", 1, 1 << 16), Resolution::of_integers(1 << 31));
        assert_eq!(found.unwrap().text, "u[n] - 6 u[n-1] + 9 u[n-2] = 0 mod 1");
        assert_eq!(shortest_rule(&words("chacha20", 1, 1 << 16), Resolution::FULL), None);
    }
}
