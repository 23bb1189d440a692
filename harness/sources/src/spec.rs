//! Splitting `NAME[:key=value,...]`, and deciding what kind of source the name is.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rngprobe_base::text::keys::Keys;
use rngprobe_base::text::suggest::nearest;

use super::input::{self, Input, Raw};
use crate::generators::{self, Builtin};
use crate::variates::law_keys;

/// The names of standard input, each with the format that it implies.
const STANDARD_INPUT: [(&str, Option<Raw>); 6] = [
    ("-", None),
    ("stdin", None),
    ("stdin8", Some(Raw::U8)),
    ("stdin16", Some(Raw::U16)),
    ("stdin32", Some(Raw::U32)),
    ("stdin64", Some(Raw::U64)),
];

/// What the user wrote for a source, split into what it names and its keys.
pub(crate) struct Spec {
    pub kind: SpecKind,
    pub keys: Keys,
}

pub(crate) enum SpecKind {
    Builtin(&'static Builtin),
    Plugin(PathBuf),
    /// A file, a pipe or a program, with the format that its name implies.
    Input(Input, Option<Raw>),
}

/// Adds keys to a spec, after any that it has.
pub fn spec_with_keys(spec: &str, keys: &str) -> String {
    if keys.is_empty() {
        return spec.to_owned();
    }
    let has_keys = Spec::parse(spec).is_ok_and(|parsed| parsed.keys.pairs().next().is_some());
    let separator = if has_keys { ',' } else { ':' };
    format!("{spec}{separator}{keys}")
}

/// Splits a spec or a label into its name and its keys by the text alone, since a report may be read
/// where the files are not.
pub fn name_and_keys(text: &str) -> (&str, Keys) {
    let is_key = |key: &str| key.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    if let Some((name, keys)) = text.rsplit_once(':')
        && let Ok(keys) = Keys::parse(keys)
        && keys.pairs().all(|(key, _)| is_key(key))
    {
        return (name, keys);
    }
    (text, Keys::default())
}

/// Returns `spec`, whose keys are `own`, with `new` keys in place of those that they contradict.
pub(crate) fn changed(spec: &str, own: &Keys, new: &str) -> String {
    let has_own_keys = |&(colon, _): &(usize, &str)| {
        let keys = Keys::parse(&spec[colon + 1..]).unwrap_or_default();
        keys.pairs().next().is_some() && keys.pairs().eq(own.pairs())
    };
    let mut name =
        spec.rmatch_indices(':').find(has_own_keys).map_or(spec, |(colon, _)| &spec[..colon]);
    let new_keys = Keys::parse(new).unwrap_or_default();
    let mut replaced: Vec<&str> = new_keys.pairs().map(|(key, _)| key).collect();
    // These say together what the values are, so a new one outdates the others.
    let mut of_range = vec!["bits", "min", "max", "shift", "dist", "mean", "sd", "rate"];
    of_range.extend(law_keys(own));
    if replaced.iter().any(|key| *key == "format" || of_range.contains(key)) {
        replaced.extend(of_range);
    }
    // A name that begins with a dash would be taken for a flag, and some names fix the format.
    let is_standard_input = STANDARD_INPUT.iter().any(|(known, _)| *known == name);
    if is_standard_input && (name == "-" || replaced.contains(&"format")) {
        name = "stdin";
    }
    let kept: String =
        own.without(&replaced).pairs().map(|(key, value)| format!("{key}={value},")).collect();
    format!("{name}:{kept}{new}")
}

impl Spec {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        if let Some(line) = text.strip_prefix("exec:") {
            return Self::of_program(line);
        }
        let (name, keys) = text.split_at(end_of_name(text));
        let kind = match named(name) {
            Some(kind) => kind,
            None => on_disk(name)?,
        };
        Ok(Self { kind, keys: Keys::parse(keys.strip_prefix(':').unwrap_or(keys))? })
    }

    /// Splits what follows `exec:` into a line for the shell and its keys. The line may hold colons
    /// too, so only what follows the last one can be keys, and only if it begins like one.
    fn of_program(text: &str) -> Result<Self> {
        let (line, keys) = match text.rsplit_once(':') {
            Some((line, keys)) if begins_like_a_key(keys) => (line, keys),
            _ => (text, ""),
        };
        ensure!(!line.trim().is_empty(), "a command must follow, as in 'exec:python3 gen.py'");
        Ok(Self {
            kind: SpecKind::Input(Input::Program(line.to_owned()), None),
            keys: Keys::parse(keys)?,
        })
    }
}

/// Returns where the name in a spec ends. A path may hold colons, so the name is the shortest
/// beginning that names something, or failing that all before the first colon.
fn end_of_name(text: &str) -> usize {
    let colons = text.match_indices(':').map(|(at, _)| at);
    for end in colons.chain([text.len()]) {
        let name = &text[..end];
        let path = Path::new(name);
        if named(name).is_some() || (path.exists() && !path.is_dir()) {
            return end;
        }
    }
    text.find(':').unwrap_or(text.len())
}

/// Says whether `text` begins with a key that an input takes, or with a misspelling of one.
fn begins_like_a_key(text: &str) -> bool {
    let first = text.split_once('=').map_or("", |(key, _)| key);
    let is_of_law = Keys::parse(text).is_ok_and(|keys| law_keys(&keys).contains(&first));
    first.bytes().all(|byte| byte.is_ascii_lowercase())
        && (is_of_law || nearest(first, input::KEYS.into_iter().chain(COMMON_KEYS)).is_some())
}

/// Returns the source that `name` stands for, if that is standard input or a built-in generator.
fn named(name: &str) -> Option<SpecKind> {
    match STANDARD_INPUT.iter().find(|(known, _)| *known == name) {
        Some(&(_, format)) => Some(SpecKind::Input(Input::Standard, format)),
        None => generators::find(name).map(SpecKind::Builtin),
    }
}

/// Returns the plugin or the file that `name` is the path of.
fn on_disk(name: &str) -> Result<SpecKind> {
    let path = PathBuf::from(name);
    if !path.exists() && !name.contains(['/', '\\', '.']) {
        let known = generators::ALL.iter().map(|builtin| builtin.name);
        let known = known.chain(generators::ALIASES.iter().map(|(alias, _)| *alias));
        return Err(match nearest(name, known.chain(STANDARD_INPUT.map(|(name, _)| name))) {
            Some(near) => anyhow!("unknown generator, and no such file; did you mean '{near}'?"),
            None => anyhow!("unknown generator, and no such file; try `rngprobe list generators`"),
        });
    }
    let metadata = fs::metadata(&path).context("cannot open the file")?;
    if metadata.is_dir() {
        bail!("this is a directory; name a file in it");
    }
    // Only a regular file can be looked into and lose nothing.
    if metadata.is_file() && is_library(&path)? {
        return Ok(SpecKind::Plugin(path));
    }
    Ok(SpecKind::Input(Input::File(path), None))
}

fn is_library(path: &Path) -> Result<bool> {
    let mut start = Vec::new();
    let file = File::open(path).context("cannot open the file")?;
    file.take(7).read_to_end(&mut start).context("cannot read the file")?;
    // A versioned name such as libmine.so.1 has no known extension, but it has an ELF header.
    let is_elf = matches!(start[..], [0x7F, b'E', b'L', b'F', 1 | 2, 1 | 2, 1]);
    let extension = path.extension().and_then(|extension| extension.to_str());
    Ok(is_elf || matches!(extension, Some("so" | "dylib" | "dll")))
}

/// The keys that every source takes.
pub(crate) const COMMON_KEYS: [&str; 15] = [
    "every", "view", "label", "seed", "discard", "take", "dist", "min", "max", "mean", "sd",
    "rate", "xor", "omit", "after",
];

/// The common keys that came after the first plugins, so that a plugin which declares one keeps it.
pub(crate) const SHARED_KEYS: &[&str] = {
    let (_oldest, later) = COMMON_KEYS.split_at(3);
    later
};
