//! A user's own battery, in TOML. Users keep these files, so every key here is a format.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use encoding_rs_io::DecodeReaderBytes;
use rngprobe_base::text::keys::count_within;
use rngprobe_base::text::suggest::unknown;
use toml::{Table, Value};

use super::framework::Share;
use super::selection::{Length, Selection};

const FORMAT: u64 = 1;
const KEYS: [&str; 4] = ["format", "numbers", "fail-fast", "tests"];

/// No battery comes near this, and a file of numbers named by mistake is far past it.
const LONGEST: u64 = 1 << 20;

pub(crate) fn read(path: &Path) -> Result<Selection> {
    let (file, mut bytes) = (File::open(path).context("cannot open the battery")?, Vec::new());
    // This follows a byte-order mark, as editors on Windows write one.
    let mut file = DecodeReaderBytes::new(file).take(LONGEST + 1);
    file.read_to_end(&mut bytes).context("cannot read the battery")?;
    ensure!(bytes.len() as u64 <= LONGEST, "this file is too long to be a battery");
    parse(&String::from_utf8_lossy(&bytes))
}

fn parse(text: &str) -> Result<Selection> {
    let table: Table = text.parse().map_err(|error: toml::de::Error| {
        let before = &text.as_bytes()[..error.span().map_or(0, |span| span.start).min(text.len())];
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        anyhow!("line {line} is not TOML: {}", error.message())
    })?;
    let format = count(&table, "format", u64::MAX)?.unwrap_or(FORMAT);
    ensure!(
        format <= FORMAT,
        "it has format {format}, from a newer rngprobe; this one reads up to {FORMAT}"
    );
    if let Some(key) = table.keys().find(|key| !KEYS.contains(&key.as_str())) {
        return Err(unknown("key", key, &KEYS));
    }
    let entries = table.get("tests").and_then(Value::as_array).filter(|tests| !tests.is_empty());
    let entries = entries.context("it has no tests; list them as in tests = [\"ising-wolff\"]")?;
    let entry = |(index, value)| entry(value).with_context(|| format!("test {}", index + 1));
    let fail_fast = table.get("fail-fast").map_or(Some(false), Value::as_bool);
    let selection = Selection {
        tests: entries.iter().enumerate().map(entry).collect::<Result<_>>()?,
        length: count(&table, "numbers", u64::MAX)?.map_or(Length::Usual, Length::Numbers),
        fail_fast: fail_fast.context("fail-fast must be true or false")?,
    };
    selection.specs()?;
    Ok(selection)
}

/// As it would be typed after `key=`.
fn as_typed(key: &str, value: &Value) -> Result<String> {
    Ok(match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        Value::Boolean(choice) => if *choice { "yes" } else { "no" }.to_owned(),
        _ => bail!("{key} takes one number or word"),
    })
}

fn count(table: &Table, key: &str, most: u64) -> Result<Option<u64>> {
    table.get(key).map(|value| count_within(key, &as_typed(key, value)?, 1..=most)).transpose()
}

/// A test as `--test` takes it, or a table of its name, its share and its parameters.
fn entry(value: &Value) -> Result<(String, Share)> {
    let table = match value {
        Value::String(text) => return Ok((text.clone(), Share::ALL)),
        Value::Table(table) => table,
        _ => bail!("write it in quotes, or as a table with a name"),
    };
    let mut text = table.get("name").and_then(Value::as_str).context("it needs a name")?.to_owned();
    for (key, value) in table.iter().filter(|(key, _)| !["name", "share"].contains(&key.as_str())) {
        let separator = if text.contains(':') { ',' } else { ':' };
        text += &format!("{separator}{key}={}", as_typed(key, value)?);
    }
    Ok((text, count(table, "share", 1 << 20)?.map_or(Share::ALL, Share::one_in)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_tables_say_the_same() {
        let list = "numbers = '2^20'\ntests = ['gap', { name = 'directed-walk:mu=0.75,rule=p', share = 8 }]";
        let tables = "numbers = 1048576\n[[tests]]\nname = 'gap'\n\
                      [[tests]]\nname = 'directed-walk'\nmu = 0.75\nshare = 8\nrule = 'p'";
        for battery in [list, tables].map(|text| parse(text).unwrap()) {
            assert!(battery.length == Length::Numbers(1 << 20) && !battery.fail_fast);
            assert_eq!(
                battery.tests,
                [
                    ("gap".into(), Share::ALL),
                    ("directed-walk:mu=0.75,rule=p".into(), Share::one_in(8))
                ]
            );
        }
    }

    #[test]
    fn a_mistake_is_named() {
        for (text, cause) in [
            ("", "it has no tests"),
            ("\ntests = [gap]", "line 2 is not TOML"),
            ("number = 5", "did you mean 'numbers'"),
            ("format = 2\nnew = 1", "from a newer rngprobe"),
            ("tests = ['gap', 5]", "test 2: write it in quotes"),
            ("tests = [{ n = 5 }]", "test 1: it needs a name"),
            ("tests = ['wolff']", "did you mean 'ising-wolff'"),
            ("tests = [{ name = 'gap', share = 0 }]", "share=0"),
            ("tests = [{ name = 'n-block', n = [1, 2] }]", "n takes one number"),
            ("tests = ['gap']\nfail-fast = 'yes'", "true or false"),
        ] {
            let message = format!("{:#}", parse(text).err().unwrap());
            assert!(message.contains(cause), "{message}");
        }
    }
}
