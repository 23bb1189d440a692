//! PractRand's `RNG_test`: its arguments, and what it prints.

use anyhow::{Result, bail, ensure};

use crate::results::{PeerTest, Verdict};

/// It counts in blocks of this size.
pub(super) const BLOCK: u64 = 1 << 10;

/// It goes no further than this unless it is told to.
pub(super) const USUAL_BYTES: u64 = 1 << 45;

/// Its first results are at this length, or at the last if that is shorter.
const FIRST_BYTES: u64 = 1 << 20;

pub(super) fn arguments(bytes: u64, has_many_threads: bool) -> Vec<String> {
    let blocks = |bytes: u64| format!("{}KB", bytes / BLOCK);
    // With -a it lists every result, and it stops at its first failure.
    let mut arguments = ["stdin{width}", "-a", "-tlfail"].map(str::to_owned).to_vec();
    if bytes > FIRST_BYTES {
        arguments.extend(["-tlmin".to_owned(), blocks(FIRST_BYTES)]);
    }
    arguments.extend(["-tlmax".to_owned(), blocks(bytes)]);
    arguments.extend(has_many_threads.then(|| "-multithreaded".to_owned()));
    arguments
}

pub(super) fn version(log: &[String]) -> Option<String> {
    let version = log.iter().find_map(|line| line.split_once("using PractRand version "))?.1;
    Some(format!("PractRand {}", version.trim()))
}

/// The results at one length.
#[derive(Default)]
pub(super) struct Results {
    pub bytes: u64,
    pub tests: Vec<PeerTest>,
}

/// Reads "length= 1.5 megabytes (2^20.585 bytes), time= ...".
fn length(line: &str) -> Option<u64> {
    let power = line.strip_prefix("length=")?.split_once("(2^")?.1.split(' ').next()?;
    Some(libm::exp2(power.parse().ok()?).round() as u64)
}

/// Reads a row such as "Gap-16:A  R= +4.9  p =1-9.3e-4  unusual". Some tests have no p-value.
fn row(line: &str) -> Result<PeerTest> {
    const WORDS: [(&str, Verdict); 7] = [
        ("FAIL", Verdict::Fail),
        ("VERY SUSPICIOUS", Verdict::Suspect),
        ("very suspicious", Verdict::Suspect),
        ("mildly suspicious", Verdict::Pass),
        ("suspicious", Verdict::Suspect),
        ("unusual", Verdict::Pass),
        ("normal", Verdict::Pass),
    ];
    let Some((name, rest)) =
        line.split_once("R=").or(line.split_once("R>")).or(line.split_once("R<"))
    else {
        bail!("'{}' is no result", line.trim())
    };
    let Some((start, verdict)) =
        WORDS.iter().find_map(|&(word, verdict)| Some((rest.find(word)?, verdict)))
    else {
        bail!("'{}' has no known evaluation", line.trim())
    };
    let printed = rest.split_once("p =").or(rest.split_once("p~="));
    let printed = printed.and_then(|(_, after)| after.split_whitespace().next());
    let p_value = printed.and_then(|printed| match printed.strip_prefix("1-") {
        Some(rest) => Some(1.0 - rest.parse::<f64>().ok()?),
        None => printed.parse().ok(),
    });
    let assessment = Some(rest[start..].trim().to_owned());
    Ok(PeerTest { assessment, ..PeerTest::new(name, p_value, verdict) })
}

/// Returns the last results that the log has in full, or the first with a failure.
pub(super) fn parse(log: &[String]) -> Result<Option<Results>> {
    let mut latest = None;
    let mut open: Option<(Results, bool)> = None;
    for line in log {
        if let Some(bytes) = length(line) {
            open = Some((Results { bytes, tests: Vec::new() }, false));
            continue;
        }
        let Some((results, is_clean)) = &mut open else { continue };
        let text = line.trim();
        if text.starts_with("no anomalies in") {
            *is_clean = true;
        } else if !(text.is_empty() || text.starts_with("Test Name") || text.starts_with("...and "))
        {
            results.tests.push(row(line)?);
        }
        if text.is_empty() {
            ensure!(*is_clean || !results.tests.is_empty(), "a length has no results");
            let has_failed = results.tests.iter().any(|test| test.verdict == Verdict::Fail);
            latest = open.take().map(|(results, _)| results);
            if has_failed {
                break;
            }
        }
    }
    Ok(latest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_a_p_value_is_read() {
        for (line, p_value, verdict) in [
            (
                "  A(2+0,13-7U)   R=+640.5  p =  3.4e-191   FAIL !!!!!!",
                Some(3.4e-191),
                Verdict::Fail,
            ),
            (
                "  [Low8/32]B:C   R= +32.6  p~=1-2.5e-1   VERY SUSPICIOUS ",
                Some(0.75),
                Verdict::Suspect,
            ),
            ("  C  R>+99999  p = 0           FAIL !!!!!!!!", Some(0.0), Verdict::Fail),
            ("  D  R=  +4.9  p =  4.5e-5   mildly suspicious", Some(4.5e-5), Verdict::Pass),
            ("  E  R=  +0.0    \"pass\"      normal", None, Verdict::Pass),
        ] {
            let test = row(line).unwrap();
            assert_eq!((test.p_value, test.verdict), (p_value, verdict), "{line}");
        }
        assert!(row("  F  R= +1.0  p = 0.5  splendid").is_err());
    }

    #[test]
    fn results_that_were_cut_off_do_not_count() {
        let log = "length= 1 megabyte (2^20 bytes), time= 1 seconds\n  no anomalies in 9 test result(s)\n\n\
                   length= 2 megabytes (2^21 bytes), time= 2 seconds\n  A  R= +1.0  p = 0.5  normal";
        let log: Vec<String> = log.lines().map(str::to_owned).collect();
        assert_eq!(parse(&log).unwrap().unwrap().bytes, 1 << 20);
    }
}
