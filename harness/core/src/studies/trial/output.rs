//! Finds the results in what a program printed.

use anyhow::{Context, Result, bail, ensure};
use indexmap::IndexMap;
use regex_lite::{Captures, Regex};
use serde_json::{Map, Value};

use crate::results::trial::Reading;

/// Each result costs power, so a program that prints a whole table should have some chosen.
const MOST_RESULTS: usize = 200;

const NUMBER: &str = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?|(?i:nan|inf|infinity)\b)";

type Results = IndexMap<String, Reading>;

pub(super) struct Parser {
    pattern: Regex,
    is_users: bool,
}

/// Fortran writes the exponent of a double with a D.
fn number(text: &str) -> Option<f64> {
    text.trim().replace(['d', 'D'], "e").parse().ok()
}

impl Parser {
    /// `pattern` is the user's own regular expression.
    pub(super) fn new(pattern: Option<&str>) -> Result<Self> {
        let Some(pattern) = pattern else {
            let usual = format!(
                r"(?<name>[^\s\d=:,;.+\-][^=:,;\n]*?)[ \t]*[=:][ \t]*(?<value>{NUMBER})(?:[ \t]*(?:\+/?-|±)[ \t]*(?<error>{NUMBER}))?"
            );
            return Ok(Self { pattern: Regex::new(&usual)?, is_users: false });
        };
        let pattern = Regex::new(&format!("(?m){pattern}")).context("--result")?;
        ensure!(
            pattern.captures_len() > 1,
            r"--result needs a group around the number, as in 'energy is (\S+)'"
        );
        Ok(Self { pattern, is_users: true })
    }

    /// Of results with the same name, the last one counts.
    pub(super) fn results(&self, output: &str) -> Result<Results> {
        let mut results = Results::new();
        let mut objects = [output].into_iter().chain(output.lines().rev());
        match objects.find_map(|text| serde_json::from_str(text).ok()) {
            Some(object) if !self.is_users => add_fields(&mut results, "", &object),
            _ => {
                for found in self.pattern.captures_iter(output) {
                    self.add_match(&mut results, &found);
                }
            }
        }
        if let Some((name, reading)) = results.iter().find(|(_, it)| !it.value.is_finite()) {
            bail!("the program's {name} is {}", reading.value);
        }
        ensure!(
            !results.is_empty() || !self.is_users,
            "--result matches no number in the program's output"
        );
        ensure!(
            !results.is_empty(),
            "the program printed no result; it should print lines such as `energy = 1.45 +- 0.02`, \
             or else give --result"
        );
        ensure!(
            results.len() <= MOST_RESULTS,
            "the program printed over {MOST_RESULTS} results; choose some with --result"
        );
        Ok(results)
    }

    /// A group called `name` names the `value`. Otherwise each named group is a result, or else the
    /// first group is.
    fn add_match(&self, results: &mut Results, found: &Captures) {
        let group = |name: &str| found.name(name).map(|text| text.as_str());
        let place = |index| found.get(index).map(|text| text.as_str());
        let mut add = |name: &str, value: Option<&str>, error: Option<&str>| {
            if let Some(value) = value.and_then(number) {
                let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
                let error = error.and_then(number).filter(|error| error.is_finite());
                results.insert(name, Reading { value, error });
            }
        };
        let names: Vec<&str> = self.pattern.capture_names().flatten().collect();
        if names.is_empty() {
            add("result", place(1), place(2));
        } else if names.contains(&"value") {
            add(group("name").unwrap_or("result"), group("value"), group("error"));
        } else {
            for name in names.into_iter().filter(|name| *name != "error") {
                add(name, group(name), group("error"));
            }
        }
    }
}

fn add_fields(results: &mut Results, path: &str, object: &Map<String, Value>) {
    const ENDINGS: [&str; 2] = ["_error", "_err"];
    let real = |object: &Map<String, Value>, key: &str| object.get(key)?.as_f64();
    for (key, field) in object {
        let name = format!("{path}{key}");
        let is_error = |ending| key.strip_suffix(ending).is_some_and(|of| object.contains_key(of));
        match field {
            Value::Object(inner) => match real(inner, "value") {
                Some(value) => {
                    _ = results.insert(name, Reading { value, error: real(inner, "error") })
                }
                None => add_fields(results, &format!("{name}."), inner),
            },
            Value::Array(items) => {
                for (index, value) in items.iter().filter_map(Value::as_f64).enumerate() {
                    results.insert(format!("{name}[{index}]"), Reading { value, error: None });
                }
            }
            _ => {
                if let Some(value) = field.as_f64().filter(|_| !ENDINGS.into_iter().any(is_error)) {
                    let error = ENDINGS.iter().find_map(|end| real(object, &format!("{key}{end}")));
                    results.insert(name, Reading { value, error });
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(pattern: Option<&str>, output: &str) -> String {
        let results = Parser::new(pattern).unwrap().results(output).unwrap();
        let told = results.iter().map(|(name, it)| format!("{name}|{}|{:?}", it.value, it.error));
        told.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn the_usual_forms_of_a_result_are_read() {
        for (output, expected) in [
            ("step 1\nE = 2\nE = -1.5e-1 +- 0.25\n", "E|-0.15|Some(0.25)"),
            (" specific  heat:   0.15D+01 +/- .5\r\n", "specific heat|1.5|Some(0.5)"),
            ("a=1 b=2, <x^2> = 3 ± 1; μ: 4", "a|1|None b|2|None <x^2>|3|Some(1.0) μ|4|None"),
            ("note: information\n{\"e\": 1, \"e_err\": 2, \"s\": \"x\"}\n", "e|1|Some(2.0)"),
            (
                "{\n\"a\": {\"b\": {\"value\": 1, \"error\": 3}}, \"c\": [5]}",
                "a.b|1|Some(3.0) c[0]|5|None",
            ),
        ] {
            assert_eq!(parsed(None, output), expected, "{output}");
        }
    }

    #[test]
    fn a_pattern_chooses_the_results() {
        assert_eq!(parsed(Some(r"^(\S+) (\S+)$"), "x = 9\n1 2\n"), "result|1|Some(2.0)");
        assert_eq!(parsed(Some(r"(?P<e>\S+) (?P<c>\S+)"), "1 2"), "e|1|None c|2|None");
    }

    #[test]
    fn no_result_or_one_that_is_no_number_is_an_error() {
        let error = |output| Parser::new(None).unwrap().results(output).unwrap_err().to_string();
        assert!(error("done\n").contains("no result"));
        assert!(error("energy = -nan\n").contains("energy is NaN"));
    }
}
