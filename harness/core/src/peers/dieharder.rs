//! dieharder: its arguments, and what it prints.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};

use crate::results::{PeerTest, Verdict};

const TESTS: [RangeInclusive<u32>; 3] = [0..=17, 100..=102, 200..=209];

/// The last test that -a runs.
pub(super) const LAST_TEST: &str = "dab_monobit2";

/// Its own list marks this test "Do Not Use".
const UNSOUND_TEST: &str = "diehard_sums";

/// Reads "tests=0+3+15", or nothing for all the tests.
pub(super) fn parse_tests(text: &str) -> Result<Vec<u32>> {
    if text.is_empty() {
        return Ok(Vec::new());
    }
    let list =
        text.strip_prefix("tests=").context("choose its tests as in dieharder:tests=0+3+15")?;
    let mut tests = Vec::new();
    for word in list.split('+') {
        match word.parse() {
            Ok(test) if TESTS.iter().any(|known| known.contains(&test)) => tests.push(test),
            _ => bail!("dieharder has no test '{word}'; it has 0 to 17, 100 to 102 and 200 to 209"),
        }
    }
    Ok(tests)
}

/// The arguments of each process that these `tests` take. Some need a tuple size, and are run with
/// each that -a gives them.
pub(super) fn arguments(tests: &[u32]) -> Vec<Vec<String>> {
    let mut lines = Vec::new();
    for test in tests {
        let sizes = match test {
            200 => 1..=12,
            201 | 202 => 2..=5,
            203 => 0..=32,
            _ => {
                lines.push(format!("-d {test}"));
                continue;
            }
        };
        lines.extend(sizes.map(|size| format!("-d {test} -n {size}")));
    }
    if tests.is_empty() {
        lines.push("-a".to_owned());
    }
    let words = |line: &String| format!("-g 200 {line}").split(' ').map(str::to_owned).collect();
    lines.iter().map(words).collect()
}

pub(super) fn version(log: &[String]) -> Option<String> {
    let rest = log.iter().find_map(|line| line.split_once("dieharder version "))?.1;
    Some(format!("dieharder {}", rest.split(' ').next()?))
}

/// Reads the rows of name, tuple size, samples, p-samples, p-value and assessment.
pub(super) fn parse(log: &[String]) -> Result<Vec<PeerTest>> {
    let mut tests = Vec::new();
    for line in log.iter().filter(|line| !line.starts_with('#')) {
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        let [name, size, _, _, p_value, word] = cells[..] else { continue };
        if name == "test_name" {
            continue;
        }
        let p_value: f64 = p_value.parse().unwrap_or(f64::NAN);
        ensure!((0.0..=1.0).contains(&p_value), "'{}' has no p-value", line.trim());
        let verdict = match word {
            "PASSED" | "WEAK" | "FAILED" if name == UNSOUND_TEST => Verdict::Skipped,
            // A good generator is WEAK in one test of a hundred.
            "PASSED" | "WEAK" => Verdict::Pass,
            "FAILED" => Verdict::Fail,
            _ => bail!("'{}' has no known assessment", line.trim()),
        };
        let has_sizes = name.starts_with("rgb_") || name == "sts_serial";
        let name = if has_sizes { format!("{name}, ntup = {size}") } else { name.to_owned() };
        let test = PeerTest::new(&name, Some(p_value), verdict);
        tests.push(PeerTest { assessment: Some(word.to_owned()), ..test });
    }
    Ok(tests)
}
