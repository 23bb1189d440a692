//! Splitting `NAME[:key=value,...]`, and deciding what kind of source the name is.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};

use super::raw::{Format, Input};
use crate::generators::{self, Builtin};
use crate::keys::Keys;
use crate::suggest::nearest;

const STANDARD_INPUT: [(&str, Option<Format>); 4] =
    [("-", None), ("stdin", None), ("stdin32", Some(Format::U32)), ("stdin64", Some(Format::U64))];

pub struct Spec {
    pub kind: Kind,
    pub keys: Keys,
}

pub enum Kind {
    Builtin(&'static Builtin),
    Plugin(PathBuf),
    /// With the format that the name implies.
    Raw(Input, Option<Format>),
}

impl Spec {
    pub fn parse(text: &str) -> Result<Self> {
        // A path may hold colons, so the name is the shortest beginning that names something.
        let mut ends = text.match_indices(':').map(|(at, _)| at).chain([text.len()]);
        let names_something = |name| named(name).is_some() || is_file(Path::new(name));
        let end = ends.find(|&end| names_something(&text[..end])).or(text.find(':'));
        let (name, keys) = text.split_at(end.unwrap_or(text.len()));
        let kind = named(name).map_or_else(|| on_disk(name), Ok)?;
        Ok(Self { kind, keys: Keys::parse(keys.strip_prefix(':').unwrap_or(keys))? })
    }
}

fn is_file(path: &Path) -> bool {
    path.exists() && !path.is_dir()
}

fn named(name: &str) -> Option<Kind> {
    let standard = STANDARD_INPUT.iter().find(|(known, _)| *known == name);
    let standard = standard.map(|&(_, format)| Kind::Raw(Input::Standard, format));
    standard.or_else(|| generators::find(name).map(Kind::Builtin))
}

fn on_disk(name: &str) -> Result<Kind> {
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
        return Ok(Kind::Plugin(path));
    }
    Ok(Kind::Raw(Input::File(path), None))
}

fn is_library(path: &Path) -> Result<bool> {
    let mut start = Vec::new();
    let file = File::open(path).context("cannot open the file")?;
    file.take(7).read_to_end(&mut start).context("cannot read the file")?;
    // A versioned name such as libmine.so.1 has no telling extension, but it has an ELF header.
    let is_elf = matches!(start[..], [0x7F, b'E', b'L', b'F', 1 | 2, 1 | 2, 1]);
    let extension = path.extension().and_then(|extension| extension.to_str());
    Ok(is_elf || matches!(extension, Some("so" | "dylib" | "dll")))
}
