//! The error for a name that is not known.

use anyhow::{Error, anyhow};

/// The known name nearest to `given`, if any is near.
pub fn nearest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given = given.to_lowercase();
    let likeness = |name: &str| {
        let spelling = strsim::normalized_damerau_levenshtein(&given, name);
        // Someone who types part of a name, such as "wolff", means that name.
        let is_part = given.len() >= 3 && name.contains(&given);
        if is_part { 0.5 + spelling / 2.0 } else { spelling }
    };
    let scored = known.into_iter().map(|name| (likeness(name), name));
    let best = scored.reduce(|best, next| if next.0 > best.0 { next } else { best });
    best.filter(|&(score, _)| score >= 0.45).map(|(_, name)| name)
}

/// Suggests the nearest name, or else lists them all.
pub fn unknown(what: &str, given: &str, known: &[&str]) -> Error {
    match nearest(given, known.iter().copied()) {
        Some(name) => anyhow!("unknown {what} '{given}'; did you mean '{name}'?"),
        None => anyhow!("unknown {what} '{given}'; choose from {}", known.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_and_parts_find_their_name() {
        let known = ["r250", "r521", "ising-wolff", "xoshiro256++", "xorshift128+"];
        for (given, meant) in [
            ("R250", "r250"),
            ("r205", "r250"),
            ("wolff", "ising-wolff"),
            ("xoshiro", "xoshiro256++"),
        ] {
            assert_eq!(nearest(given, known), Some(meant));
        }
        assert_eq!(nearest("banana", known), None);
    }
}
