//! What the user has said about a file or a pipe.

use anyhow::{Result, bail, ensure};
use rngprobe_base::text::keys::Keys;
use rngprobe_base::values::distribution::Continuous;

use crate::variates::keys::{LARGEST_WHOLE, whole};
use crate::variates::{self, Declared};

/// The keys that an input takes, beyond those that any source does.
pub(crate) const KEYS: [&str; 8] =
    ["format", "endian", "bits", "shift", "column", "skip", "array", "unpack"];

/// The form of an input's values, once any wrappings are off.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Raw(Raw),
    /// The values are text in the given notation, or in whichever it seems to be.
    Text(Option<Notation>),
    Npy,
}

/// The type of one value in raw bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Raw {
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
}

impl Raw {
    /// Returns the number of bytes in a value.
    pub(crate) fn size(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
            Self::U64 | Self::F64 => 8,
        }
    }

    pub(crate) fn is_real(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Returns the name that `format=` knows the type by.
    pub(crate) fn name(self) -> &'static str {
        FORMATS.iter().find(|(_, format)| *format == Format::Raw(self)).map_or("", |(name, _)| name)
    }
}

/// The names that `format=` takes.
pub(crate) const FORMATS: [(&str, Format); 15] = [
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

/// The keys of an input. Whatever they leave open is found from the input itself.
#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub format: Option<Format>,
    pub big_endian: Option<bool>,
    pub bits: Option<u32>,
    pub min: Option<i128>,
    pub max: Option<i128>,
    /// How many low bits of each integer are padding.
    pub shift: u32,
    /// The column to read, as a number from 1, a name in the header, or `all`.
    pub column: Option<String>,
    /// How many lines at the start of a text to leave out.
    pub skip: u64,
    /// Which array of a .npz or JSON file holds the values.
    pub array: Option<String>,
    /// Whether the bytes are to be read as they stand, whatever they seem to hold.
    pub is_literal: bool,
    /// The name of the declared distribution.
    pub law: Option<String>,
    /// Whether a distribution is declared, which has its own range.
    has_distribution: bool,
    /// Whether the values travel as reals for that, even if they are written as integers.
    is_of_reals: bool,
    /// Whether one draw of it is a row of values.
    pub has_rows: bool,
    /// Whether its values are whole numbers, or the items of a list.
    is_discrete: bool,
}

impl Layout {
    /// Reads and checks the keys. `implied` is the format that a name such as `stdin32` fixes.
    pub(crate) fn from_keys(keys: &Keys, implied: Option<Raw>) -> Result<Self> {
        let implied = implied.map(Format::Raw);
        let law = keys.text("dist");
        let bound = |key| match whole(keys, key) {
            // The bounds of a distribution need not be whole.
            Err(_) if law.is_some() => Ok(None),
            whole => whole,
        };
        let (min, max) = (bound("min")?, bound("max")?);
        let has_whole_bounds = max.is_some() && (keys.text("min").is_none() || min.is_some());
        let is_huge = [min, max].iter().flatten().any(|end| end.abs() as f64 > LARGEST_WHOLE);
        let has_distribution = law.is_some() && !(law == Some("integer") && is_huge);
        // A mistake in these keys is reported when the source reads them itself.
        let is_of_reals = match law {
            Some("uniform") => match variates::declared(keys, true) {
                Ok(Some(Declared::Continuous(law))) => law != Continuous::UNIT && !has_whole_bounds,
                _ => false,
            },
            _ => has_distribution,
        };
        let layout = Self {
            law: law.map(str::to_owned),
            has_distribution,
            has_rows: matches!(law, Some("permutation" | "sphere")),
            is_discrete: matches!(
                law,
                Some("integer" | "binomial" | "poisson" | "geometric" | "table" | "permutation")
            ),
            is_of_reals,
            array: keys.text("array").map(str::to_owned),
            is_literal: keys.choice("unpack", &[("yes", false), ("no", true)])?.unwrap_or(false),
            format: keys.choice("format", &FORMATS)?.or(implied),
            big_endian: keys.choice("endian", &[("little", false), ("big", true)])?,
            bits: keys.count("bits", 1..=64)?.map(|bits| bits as u32),
            min,
            max,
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
            law.is_some() || layout.max.is_none_or(|max| layout.min.unwrap_or(0) < max),
            "min must be less than max"
        );
        if let Some(format) = layout.format {
            layout.suits(format)?;
        }
        Ok(layout)
    }

    /// Refuses a key that `format` has no use for, which would otherwise be ignored in silence.
    pub(crate) fn suits(&self, format: Format) -> Result<()> {
        let is_text = matches!(format, Format::Text(_));
        ensure!(is_text || self.skip == 0, "skip is for text, and this input is not text");
        ensure!(
            is_text || format == Format::Npy || self.column.is_none(),
            "column is for text and for NumPy's arrays, and this input is raw bytes"
        );
        ensure!(
            matches!(format, Format::Raw(_)) || self.big_endian.is_none(),
            "endian is for raw bytes, and this input is not raw bytes"
        );
        Ok(())
    }

    pub(crate) fn has_range(&self) -> bool {
        self.bits.is_some() || self.min.is_some() || self.max.is_some()
    }

    /// Returns the one column that the user has asked for, if any.
    pub(crate) fn asked_column(&self) -> Option<&str> {
        self.column.as_deref().filter(|&column| column != "all")
    }

    /// Says whether integers stand for reals that were rounded to whole numbers.
    pub(crate) fn wants_reals(&self) -> bool {
        self.is_of_reals
    }

    /// Returns what a report calls values that travel as reals.
    pub(crate) fn name_of_reals(&self) -> &'static str {
        if self.is_discrete { "numbers" } else { "reals" }
    }

    /// Says whether raw integers of so many `bytes` are signed, which no format says. Those of a
    /// discrete distribution are, unless its values could need the top bit.
    pub(crate) fn is_signed(&self, bytes: usize) -> bool {
        let is_wide = bytes == 8 || (bytes == 4 && self.max.is_none());
        self.is_discrete && self.is_of_reals && (is_wide || self.min.is_some_and(|min| min < 0))
    }

    /// Says whether reals may lie outside 0 to 1.
    pub(crate) fn has_variates(&self) -> bool {
        self.has_distribution
    }

    /// Refuses a key that makes no sense for reals of `most` significant bits.
    pub(crate) fn suits_reals(&self, most: u32) -> Result<()> {
        ensure!(self.shift == 0, "shift is for integers, and these are reals");
        ensure!(
            self.has_distribution || (self.min.is_none() && self.max.is_none()),
            "min and max are for integers; for reals on another range than 0 to 1, add dist=uniform"
        );
        ensure!(
            self.bits.is_none() || !self.has_variates(),
            "bits= is for reals from 0 to 1, and not for dist="
        );
        self.holds_bits(most)
    }

    /// Refuses a `bits=` above the `most` that a value has.
    pub(crate) fn holds_bits(&self, most: u32) -> Result<()> {
        match self.bits {
            Some(bits) if bits > most => bail!("bits={bits} is outside its limits, 1 to {most}"),
            _ => Ok(()),
        }
    }
}

/// Describes a range in words that can follow "integers".
pub(crate) fn range_in_words(min: i128, max: i128) -> String {
    if min == 0 && (max as u128 + 1).is_power_of_two() {
        format!("of {} bits", max.count_ones())
    } else {
        format!("from {min} to {max}")
    }
}

/// How the values in a text are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    /// Each cell is an integer in this base.
    Integers(u32),
    /// Each cell is a real.
    Reals,
    /// The text is one string of digits in base 2, 10 or 16, wherever the lines and the spaces
    /// fall.
    Digits(u32),
}
