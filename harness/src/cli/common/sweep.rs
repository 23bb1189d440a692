//! The flag that makes variants of a source.

use anyhow::{Context, Result, ensure};

use crate::Request;

/// No request takes more variants than this, so a longer range need not be written out.
const LONGEST_RANGE: i128 = 1 << 16;

#[derive(clap::Args)]
pub(crate) struct Sweeps {
    /// Test a variant of the source for each value of a key, such as rot=1..31 or warm=0,4,8. Repeat the flag to get every combination
    #[arg(long = "sweep", value_name = "KEY=VALUES", value_parser = sweep)]
    sweeps: Vec<(String, Vec<String>)>,
}

impl Sweeps {
    pub(crate) fn apply(self, mut request: Request) -> Request {
        for (key, values) in self.sweeps {
            request = request.sweep(&key, values);
        }
        request
    }
}

fn whole(text: &str) -> Result<i128> {
    let count = || i128::try_from(rngprobe_sdk::parse_count(text).ok()?).ok();
    let number = text.trim().parse::<i64>().ok().map(i128::from).or_else(count);
    number.with_context(|| format!("'{text}' is not a whole number; write a range as 1..31"))
}

/// Parses a key with its values, each of which may be a range that includes both its ends.
fn sweep(text: &str) -> Result<(String, Vec<String>)> {
    let (key, list) = text.split_once('=').context("write it as KEY=1..31 or KEY=3,5,9")?;
    let key = key.trim();
    let mut values = Vec::new();
    for item in list.split(',') {
        match item.split_once("..") {
            // A value of take= is itself a range of bits.
            Some((first, last)) if key != "take" => {
                let (first, last) = (whole(first)?, whole(last)?);
                ensure!(first <= last, "the range {item} is empty; put the smaller end first");
                ensure!(last - first < LONGEST_RANGE, "the range {item} has over 65,536 values");
                values.extend((first..=last).map(|value| value.to_string()));
            }
            _ => values.push(item.to_owned()),
        }
    }
    Ok((key.to_owned(), values))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_include_their_ends_and_mix_with_values() {
        let values = |text| sweep(text).unwrap().1;
        assert_eq!(values("rot=-1..1,9,89+38"), ["-1", "0", "1", "9", "89+38"]);
        assert_eq!(values("take=0..7,8..15"), ["0..7", "8..15"]);
        for wrong in ["rot", "rot=3..1", "rot=a..c", "rot=0..1e9"] {
            assert!(sweep(wrong).is_err(), "{wrong}");
        }
    }
}
