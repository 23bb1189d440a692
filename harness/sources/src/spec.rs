//! Splitting `NAME[:key=value,...]`, and deciding what kind of source the name is.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rngprobe_base::text::keys::Keys;
use rngprobe_base::text::suggest::nearest;

use super::input::{self, Input, Raw};
use crate::generators::{self, Builtin};

const STANDARD_INPUT: [(&str, Option<Raw>); 4] =
    [("-", None), ("stdin", None), ("stdin32", Some(Raw::U32)), ("stdin64", Some(Raw::U64))];

pub struct Spec {
    pub kind: SpecKind,
    pub keys: Keys,
}

pub enum SpecKind {
    Builtin(&'static Builtin),
    Plugin(PathBuf),
    /// With the format that the name implies.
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

impl Spec {
    pub fn parse(text: &str) -> Result<Self> {
        if let Some(line) = text.strip_prefix("exec:") {
            return Self::of_program(line);
        }
        // A path may hold colons, so the name is the shortest beginning that names something.
        let mut ends = text.match_indices(':').map(|(at, _)| at).chain([text.len()]);
        let names_something = |name| named(name).is_some() || is_file(Path::new(name));
        let end = ends.find(|&end| names_something(&text[..end])).or(text.find(':'));
        let (name, keys) = text.split_at(end.unwrap_or(text.len()));
        let kind = named(name).map_or_else(|| on_disk(name), Ok)?;
        Ok(Self { kind, keys: Keys::parse(keys.strip_prefix(':').unwrap_or(keys))? })
    }

    /// The line may hold colons too, so only what follows the last one can be keys, and only if it
    /// begins like one.
    fn of_program(text: &str) -> Result<Self> {
        let are_keys = |(_, keys): &(&str, &str)| {
            let first = keys.split_once('=').map_or("", |(key, _)| key);
            first.bytes().all(|byte| byte.is_ascii_lowercase())
                && nearest(first, input::KEYS.into_iter().chain(COMMON_KEYS)).is_some()
        };
        let (line, keys) = text.rsplit_once(':').filter(are_keys).unwrap_or((text, ""));
        ensure!(!line.trim().is_empty(), "a command must follow, as in 'exec:python3 gen.py'");
        Ok(Self {
            kind: SpecKind::Input(Input::Program(line.to_owned()), None),
            keys: Keys::parse(keys)?,
        })
    }
}

fn is_file(path: &Path) -> bool {
    path.exists() && !path.is_dir()
}

fn named(name: &str) -> Option<SpecKind> {
    let standard = STANDARD_INPUT.iter().find(|(known, _)| *known == name);
    let standard = standard.map(|&(_, format)| SpecKind::Input(Input::Standard, format));
    standard.or_else(|| generators::find(name).map(SpecKind::Builtin))
}

fn on_disk(name: &str) -> Result<SpecKind> {
    let path = PathBuf::from(name);
    if !path.exists() && !name.contains(['/', '\\', '.']) {
        let known = generators::ALL.iter().map(|builtin| builtin.name);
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

pub const COMMON_KEYS: [&str; 12] = [
    "every", "view", "label", "seed", "discard", "take", "dist", "min", "max", "mean", "sd", "rate",
];

/// These came after the first plugins, so a plugin that declares one keeps it.
pub const SHARED_KEYS: &[&str] = COMMON_KEYS.split_at(3).1;
