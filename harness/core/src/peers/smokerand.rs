//! SmokeRand: its arguments, and what it prints.

use anyhow::{Context, Result, bail, ensure};

use crate::results::{PeerTest, Verdict};

pub(super) fn arguments(battery: &str) -> Vec<String> {
    vec![battery.to_owned(), "stdin{wide}".to_owned()]
}

pub(super) fn version(log: &[String]) -> Option<String> {
    let version = log.iter().find_map(|line| line.strip_prefix("SmokeRand version:"))?;
    Some(format!("SmokeRand {}", version.trim()))
}

/// Reads a row of the number, the name, the statistic, p, its interpretation and a thread.
fn row(line: &str) -> Result<PeerTest> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let (number, name, p_value, word) = match words[..] {
        [number, name, _, "1", "-", rest, word, _] => {
            (number, name, rest.parse().map(|rest: f64| 1.0 - rest), word)
        }
        [number, name, _, p_value, word, _] => (number, name, p_value.parse(), word),
        _ => bail!("'{}' is no result", line.trim()),
    };
    let verdict = match word {
        "Ok" => Verdict::Pass,
        "SUSPICIOUS" => Verdict::Suspect,
        "FAIL" => Verdict::Fail,
        _ => bail!("'{}' has no known interpretation", line.trim()),
    };
    let p_value = p_value.ok().filter(|p_value| p_value.is_finite());
    // It calls a test Ok that it has not run, as for a source of another width.
    let verdict =
        if p_value.is_none() && verdict == Verdict::Pass { Verdict::Skipped } else { verdict };
    let test = PeerTest::new(name, p_value, verdict);
    Ok(PeerTest { number: number.parse().ok(), assessment: Some(word.to_owned()), ..test })
}

/// Reads the table at the end of the log, and checks it against the totals below it.
pub(super) fn parse(log: &[String]) -> Result<Vec<PeerTest>> {
    let header = log.iter().rposition(|line| line.contains("Interpretation"));
    let rest = &log[header.context("it has no table of results")? + 1..];
    let is_rule = |line: &&String| line.starts_with("-----");
    let rows = rest.iter().skip_while(is_rule).take_while(|line| !is_rule(line));
    let tests = rows.map(|line| row(line)).collect::<Result<Vec<_>>>()?;
    let total = |title: &str| -> Option<usize> {
        rest.iter().find_map(|line| line.strip_prefix(title))?.trim().parse().ok()
    };
    let all: Option<usize> = ["Passed:", "Suspicious:", "Failed:"].into_iter().map(total).sum();
    ensure!(all == Some(tests.len()), "its table does not agree with its totals");
    Ok(tests)
}
