//! What the user has said about a file or a pipe.

use anyhow::{Result, bail, ensure};
use rngprobe_base::text::keys::Keys;
use rngprobe_base::values::distribution::Family;
use rngprobe_sdk::parse_count;

pub const KEYS: [&str; 8] =
    ["format", "endian", "bits", "shift", "column", "skip", "array", "unpack"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Raw(Raw),
    /// In the given notation, or in whichever it seems to be.
    Text(Option<Notation>),
    Npy,
}

/// One value in raw bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Raw {
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
}

impl Raw {
    /// In bytes.
    pub fn size(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
            Self::U64 | Self::F64 => 8,
        }
    }

    pub fn is_real(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn name(self) -> &'static str {
        FORMATS.iter().find(|(_, format)| *format == Format::Raw(self)).map_or("", |(name, _)| name)
    }
}

pub const FORMATS: [(&str, Format); 15] = [
    ("u8", Format::Raw(Raw::U8)),
    ("u16", Format::Raw(Raw::U16)),
    ("u32", Format::Raw(Raw::U32)),
    ("u64", Format::Raw(Raw::U64)),
    ("f32", Format::Raw(Raw::F32)),
    ("f64", Format::Raw(Raw::F64)),
    ("text", Format::Text(None)),
    ("decimal", Format::Text(Some(Notation::Integers(10)))),
    ("hex", Format::Text(Some(Notation::Integers(16)))),
    ("octal", Format::Text(Some(Notation::Integers(8)))),
    ("binary", Format::Text(Some(Notation::Integers(2)))),
    ("real", Format::Text(Some(Notation::Reals))),
    ("bits", Format::Text(Some(Notation::Digits(2)))),
    ("hex-string", Format::Text(Some(Notation::Digits(16)))),
    ("npy", Format::Npy),
];

#[derive(Clone, Default)]
pub struct Layout {
    pub format: Option<Format>,
    pub big_endian: Option<bool>,
    pub bits: Option<u32>,
    pub min: Option<i128>,
    pub max: Option<i128>,
    pub shift: u32,
    /// A number from 1, a name in the header, or `all`.
    pub column: Option<String>,
    pub skip: u64,
    /// Which array of a .npz or JSON file holds the values.
    pub array: Option<String>,
    /// Whether the bytes are to be read as they stand, whatever they seem to hold.
    pub is_literal: bool,
    /// That of a declared distribution, which has its own range.
    pub family: Option<Family>,
}

fn bound(keys: &Keys, key: &str) -> Result<Option<i128>> {
    let Some(text) = keys.text(key) else { return Ok(None) };
    match text.strip_prefix('-').map(parse_count) {
        Some(Ok(size)) if size <= 1 << 63 => Ok(Some(-(size as i128))),
        Some(_) => bail!("{key}={text} is not an integer of at most 64 bits"),
        None => Ok(keys.count(key, 0..=u64::MAX)?.map(i128::from)),
    }
}

impl Layout {
    pub fn from_keys(keys: &Keys, implied: Option<Raw>) -> Result<Self> {
        let implied = implied.map(Format::Raw);
        let family = keys.choice("dist", &Family::ALL)?;
        // The bounds of a distribution need not be whole.
        let bound = |key| bound(keys, key).or_else(|error| family.map(|_| None).ok_or(error));
        let layout = Self {
            family,
            array: keys.text("array").map(str::to_owned),
            is_literal: keys.choice("unpack", &[("yes", false), ("no", true)])?.unwrap_or(false),
            format: keys.choice("format", &FORMATS)?.or(implied),
            big_endian: keys.choice("endian", &[("little", false), ("big", true)])?,
            bits: keys.count("bits", 1..=64)?.map(|bits| bits as u32),
            min: bound("min")?,
            max: bound("max")?,
            shift: keys.count("shift", 0..=63)?.unwrap_or(0) as u32,
            column: keys.text("column").map(str::to_owned),
            skip: keys.count("skip", 0..=u64::MAX)?.unwrap_or(0),
        };
        ensure!(
            implied.is_none() || layout.format == implied,
            "this name fixes the format already; to choose another, write stdin:format=..."
        );
        ensure!(layout.bits.is_none() || layout.max.is_none(), "give bits or max, not both");
        ensure!(
            family.is_some() || layout.max.is_none_or(|max| layout.min.unwrap_or(0) < max),
            "min must be less than max"
        );
        layout.format.map_or(Ok(()), |format| layout.suits(format))?;
        Ok(layout)
    }

    /// A key that the format has no use for would be ignored in silence.
    pub fn suits(&self, format: Format) -> Result<()> {
        let is_text = matches!(format, Format::Text(_));
        ensure!(
            is_text || self.column.is_none() && self.skip == 0,
            "column and skip are for text, and this input is not text"
        );
        ensure!(
            matches!(format, Format::Raw(_)) || self.big_endian.is_none(),
            "endian is for raw bytes, and this input is not raw bytes"
        );
        Ok(())
    }

    pub fn has_range(&self) -> bool {
        self.bits.is_some() || self.min.is_some() || self.max.is_some()
    }

    /// Whether reals may lie outside 0 to 1.
    pub fn has_variates(&self) -> bool {
        self.family.is_some()
    }

    /// For reals of `most` significant bits.
    pub fn suits_reals(&self, most: u32) -> Result<()> {
        ensure!(self.shift == 0, "shift is for integers, and these are reals");
        ensure!(
            self.family.is_some() || self.min.or(self.max).is_none(),
            "min and max are for integers; for reals on another range than 0 to 1, add dist=uniform"
        );
        ensure!(
            self.bits.is_none() || !self.has_variates(),
            "bits= is for reals from 0 to 1, and not for dist="
        );
        self.holds_bits(most)
    }

    pub fn holds_bits(&self, most: u32) -> Result<()> {
        match self.bits {
            Some(bits) if bits > most => bail!("bits={bits} is outside its limits, 1 to {most}"),
            _ => Ok(()),
        }
    }
}

/// As in "integers ...".
pub fn range_in_words(min: i128, max: i128) -> String {
    if min == 0 && (max as u128 + 1).is_power_of_two() {
        format!("of {} bits", max.count_ones())
    } else {
        format!("from {min} to {max}")
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// In this base.
    Integers(u32),
    Reals,
    /// One string of digits in base 2, 10 or 16, wherever the lines and the spaces fall.
    Digits(u32),
}
