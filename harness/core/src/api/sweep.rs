//! Making a variant of each source for every combination of the values of some keys.

use anyhow::{Result, bail, ensure};
use rngprobe_base::text::shell::quoted;
use rngprobe_sources::name_and_keys;

/// The most variants that a request may have.
const MOST_VARIANTS: usize = 1 << 16;

/// A key, and the values that it takes in turn.
#[derive(Clone)]
pub(super) struct Sweep {
    pub(super) key: String,
    pub(super) values: Vec<String>,
}

/// A source's spec and its label.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Variant {
    pub(super) spec: String,
    pub(super) label: String,
}

fn check(sweeps: &[Sweep], sources: usize) -> Result<()> {
    let mut variants = sources;
    for (place, Sweep { key, values }) in sweeps.iter().enumerate() {
        let is_name = key.chars().all(|letter| letter.is_alphanumeric() || "_-.".contains(letter));
        ensure!(is_name && !key.is_empty(), "'{key}' cannot be the name of a key to sweep");
        ensure!(key != "label", "the label cannot be swept, since it changes no number");
        ensure!(sweeps[..place].iter().all(|other| other.key != *key), "{key} is swept twice");
        ensure!(!values.is_empty(), "the sweep of {key} has no values");
        if let Some(wrong) =
            values.iter().find(|it| it.trim().is_empty() || it.contains([',', ':']))
        {
            bail!(
                "'{wrong}' cannot be a value of {key}, since it is empty or has a comma or a colon"
            );
        }
        variants = variants.saturating_mul(values.len());
    }
    ensure!(variants <= MOST_VARIANTS, "that makes {variants} variants, and the limit is 65,536");
    Ok(())
}

fn with_key(text: &str, key: &str, value: &str) -> String {
    let (name, mut keys) = name_and_keys(text);
    keys.set(key, value);
    keys.after(name)
}

impl Variant {
    /// A source as it was given, with its own `label` if it has one.
    pub(super) fn given(spec: &str, label: Option<&str>) -> Self {
        let (name, keys) = name_and_keys(spec);
        let label = label.or(keys.text("label")).unwrap_or(spec).to_owned();
        Self { spec: keys.without(&["label"]).after(name), label }
    }

    /// A program that has the key's name in braces in its line gets the value there.
    fn with(&self, key: &str, value: &str) -> Self {
        let placeholder = format!("{{{key}}}");
        let is_in_line = self.spec.starts_with("exec:") && self.spec.contains(&placeholder);
        let spec = if is_in_line && key != "seed" {
            self.spec.replace(&placeholder, &quoted(value))
        } else {
            with_key(&self.spec, key, value)
        };
        Self { spec, label: with_key(&self.label, key, value) }
    }
}

/// Returns the variants of each of the `sources`. The last key changes fastest.
pub(super) fn variants(sources: Vec<Variant>, sweeps: &[Sweep]) -> Result<Vec<Variant>> {
    check(sweeps, sources.len())?;
    let mut variants = sources;
    for Sweep { key, values } in sweeps {
        let mut more = Vec::new();
        for variant in &variants {
            more.extend(values.iter().map(|value| variant.with(key, value.trim())));
        }
        variants = more;
    }
    Ok(variants)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn swept(spec: &str, sweeps: &[(&str, &[&str])]) -> Result<Vec<[String; 2]>> {
        let sweep = |&(key, values): &(&str, &[&str])| Sweep {
            key: key.to_owned(),
            values: values.iter().map(|&value| value.to_owned()).collect(),
        };
        let all = variants(
            vec![Variant::given(spec, None)],
            &sweeps.iter().map(sweep).collect::<Vec<_>>(),
        )?;
        Ok(all.into_iter().map(|variant| [variant.spec, variant.label]).collect())
    }

    #[test]
    fn every_combination_is_made_and_a_swept_value_replaces_the_given_one() {
        let all = swept("g:a=0,w=8", &[("a", &["1", "2"]), ("b", &["x", "y"])]).unwrap();
        let specs: Vec<&str> = all.iter().map(|[spec, _]| spec.as_str()).collect();
        assert_eq!(specs, ["g:a=1,w=8,b=x", "g:a=1,w=8,b=y", "g:a=2,w=8,b=x", "g:a=2,w=8,b=y"]);
    }

    #[test]
    fn a_label_gains_the_keys_and_a_program_gets_them_in_its_line() {
        assert_eq!(swept("g:label=mine", &[("a", &["1"])]).unwrap(), [["g:a=1", "mine:a=1"]]);
        let program = swept("exec:g {a} {seed}", &[("a", &["1"])]).unwrap();
        assert_eq!(program, [["exec:g 1 {seed}", "exec:g {a} {seed}:a=1"]]);
    }

    #[test]
    fn a_wrong_sweep_is_named() {
        let error = |sweeps: &[(&str, &[&str])]| swept("g", sweeps).unwrap_err().to_string();
        assert_eq!(error(&[("a", &["1"]), ("a", &["2"])]), "a is swept twice");
        assert_eq!(error(&[("a", &[])]), "the sweep of a has no values");
        assert!(error(&[("a", &["1"; 300]), ("b", &["1"; 300])]).contains("90000 variants"));
    }
}
