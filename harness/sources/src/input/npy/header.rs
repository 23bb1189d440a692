//! The header of a .npy file: a Python dictionary of `descr`, `fortran_order` and `shape`.

use std::io::{self, Read};

use anyhow::{Context, Result, bail, ensure};

use crate::input::bytes::Bytes;

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy's own limit.
const LONGEST: usize = 10_000;

const NOT_PLAIN: &str =
    "the .npy file holds no plain array of integers or reals; save one column as its own array";

#[derive(Clone, Copy, PartialEq)]
pub enum ElementKind {
    Boolean,
    Signed,
    Unsigned,
    Real,
}

pub struct Header {
    /// Of the type, as in `<f8`.
    pub name: String,
    pub kind: ElementKind,
    /// In bytes.
    pub size: usize,
    pub big_endian: bool,
    pub count: u64,
    pub is_by_columns: bool,
}

/// The rest of the text from the value of `key` on.
fn value<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    Some(text.split_once(key)?.1.split_once(':')?.1.trim_start())
}

fn sides(text: &str) -> Option<Vec<u64>> {
    let (inside, _) = value(text, "shape")?.strip_prefix(['(', '['])?.split_once([')', ']'])?;
    // Python 2 writes an L after a long integer.
    let sides = inside.split(',').map(|side| side.trim().trim_end_matches('L'));
    sides.filter(|side| !side.is_empty()).map(|side| side.parse().ok()).collect()
}

impl Header {
    fn parse(text: &str) -> Result<Self> {
        let quotes = ['\'', '"'];
        let name =
            value(text, "descr").and_then(|rest| rest.strip_prefix(quotes)?.split(quotes).next());
        let name = name.context(NOT_PLAIN)?;
        let code = name.trim_start_matches(['<', '>', '=', '|']);
        let (kind, size) = match code.split_at_checked(1).map(|(kind, size)| (kind, size.parse())) {
            Some(("b", Ok(1))) => (ElementKind::Boolean, 1),
            Some(("i", Ok(size @ (1 | 2 | 4 | 8)))) => (ElementKind::Signed, size),
            Some(("u", Ok(size @ (1 | 2 | 4 | 8)))) => (ElementKind::Unsigned, size),
            Some(("f", Ok(size @ (2 | 4 | 8 | 12 | 16)))) => (ElementKind::Real, size),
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
                || !name.starts_with('<') && cfg!(target_endian = "big"),
            count: count.context("the shape in the .npy header has more than 2^64 values")?,
            is_by_columns: is_fortran && sides.iter().filter(|&&side| side > 1).count() > 1,
        })
    }

    /// Leaves `bytes` at the first value.
    pub fn read(bytes: &mut Bytes) -> Result<Self> {
        let (start, length) =
            match *bytes.peek(12, 12)?.strip_prefix(MAGIC).context("this is not a .npy file")? {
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
