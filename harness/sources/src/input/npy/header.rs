//! The header of a .npy file: a Python dictionary of `descr`, `fortran_order` and `shape`.

use std::io::{self, Read};

use anyhow::{Context, Result, bail, ensure};

use crate::input::bytes::Bytes;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// The most bytes in a header, which is NumPy's own limit.
const LONGEST: usize = 10_000;

const NOT_PLAIN: &str =
    "the .npy file holds no plain array of integers or reals; save one column as its own array";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ElementKind {
    Boolean,
    Signed,
    Unsigned,
    Real,
}

/// What a header says of the array that follows it.
pub(crate) struct Header {
    /// The name of the elements' type, such as `<f8`.
    pub name: String,
    pub kind: ElementKind,
    /// The number of bytes in an element.
    pub size: usize,
    pub big_endian: bool,
    /// The number of elements.
    pub count: u64,
    /// Whether the array is stored in Fortran's order, and has a shape for which that matters.
    pub is_by_columns: bool,
}

/// Returns the rest of the text from the value of `key` on.
fn value<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let (_, after_key) = text.split_once(key)?;
    let (_, after_colon) = after_key.split_once(':')?;
    Some(after_colon.trim_start())
}

/// Returns the length of each side of the array's shape.
fn sides(text: &str) -> Option<Vec<u64>> {
    let (inside, _) = value(text, "shape")?.strip_prefix(['(', '['])?.split_once([')', ']'])?;
    // Python 2 writes an L after a long integer.
    let sides = inside.split(',').map(|side| side.trim().trim_end_matches('L'));
    sides.filter(|side| !side.is_empty()).map(|side| side.parse().ok()).collect()
}

/// Returns the name of the elements' type, or None if it is no plain string, as for records.
fn type_name(text: &str) -> Option<&str> {
    let quotes = ['\'', '"'];
    value(text, "descr")?.strip_prefix(quotes)?.split(quotes).next()
}

impl Header {
    fn parse(text: &str) -> Result<Self> {
        let name = type_name(text).context(NOT_PLAIN)?;
        let code = name.trim_start_matches(['<', '>', '=', '|']);
        let (letter, size) = code.split_at_checked(1).context(NOT_PLAIN)?;
        let size: usize = size.parse().ok().context(NOT_PLAIN)?;
        let kind = match (letter, size) {
            ("b", 1) => ElementKind::Boolean,
            ("i", 1 | 2 | 4 | 8) => ElementKind::Signed,
            ("u", 1 | 2 | 4 | 8) => ElementKind::Unsigned,
            ("f", 2 | 4 | 8 | 12 | 16) => ElementKind::Real,
            _ => bail!(NOT_PLAIN),
        };
        let sides = sides(text).context("the shape in the .npy header cannot be read")?;
        let count = sides.iter().try_fold(1_u64, |count, &side| count.checked_mul(side));
        let is_fortran = value(text, "fortran_order").is_some_and(|rest| rest.starts_with("True"));
        Ok(Self {
            name: name.to_owned(),
            kind,
            size,
            big_endian: name.starts_with('>')
                || (!name.starts_with('<') && cfg!(target_endian = "big")),
            count: count.context("the shape in the .npy header has more than 2^64 values")?,
            is_by_columns: is_fortran && sides.iter().filter(|&&side| side > 1).count() > 1,
        })
    }

    /// Reads the header, and leaves `bytes` at the first value.
    pub(crate) fn read(bytes: &mut Bytes) -> Result<Self> {
        let preamble =
            bytes.peek(12, 12)?.strip_prefix(MAGIC).context("this is not a .npy file")?;
        // Two bytes give the version, and those after them the length of the text.
        let (start, length) = match *preamble {
            [1, _, a, b, ..] => (10, u16::from_le_bytes([a, b]).into()),
            [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
            _ => bail!("the .npy file is cut short, or of an unknown version"),
        };
        ensure!(
            length <= LONGEST,
            "the .npy header has {length} bytes, above the limit of {LONGEST}"
        );
        let end = start + length;
        let text = bytes.peek(end, end)?.get(start..end).context("the .npy header is cut short")?;
        let header = Self::parse(&String::from_utf8_lossy(text))?;
        io::copy(&mut bytes.take(end as u64), &mut io::sink())?;
        Ok(header)
    }
}
