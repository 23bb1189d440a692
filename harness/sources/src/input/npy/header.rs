//! The header of a .npy file: a Python dictionary of `descr`, `fortran_order` and `shape`.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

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
    /// The length of the last axis, or 1 if there is only one axis.
    pub width: u64,
    /// The number of bytes before the first element.
    pub length: usize,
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

/// Converts the bits of a long double. The header does not say which long double it is, so it is
/// taken for this machine's own.
fn long_double(bits: u128) -> f64 {
    let (top, significand) = if cfg!(any(target_arch = "x86", target_arch = "x86_64")) {
        (bits >> 64, bits as u64)
    } else {
        (bits >> 112, (bits >> 49) as u64 | 1 << 63)
    };
    let size = significand as f64 * 0.5_f64.powi(63) * 2_f64.powi((top & 0x7FFF) as i32 - 16383);
    if top & 0x8000 == 0 { size } else { -size }
}

/// Returns where the text of the header lies, from the first bytes of a file.
fn place_of_text(head: &[u8]) -> Result<Range<usize>> {
    let preamble = head.strip_prefix(MAGIC).context("this is not a .npy file")?;
    // Two bytes give the version, and those after them the length of the text.
    let (start, length) = match *preamble {
        [1, _, a, b, ..] => (10, u16::from_le_bytes([a, b]).into()),
        [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => bail!("the .npy file is cut short, or of an unknown version"),
    };
    ensure!(length <= LONGEST, "the .npy header has {length} bytes, above the limit of {LONGEST}");
    Ok(start..start + length)
}

impl Header {
    /// How many of the first bytes it takes to tell the length of a header.
    pub(crate) const PREAMBLE: usize = 12;

    fn parse(text: &str, length: usize) -> Result<Self> {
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
            width: if let [_, .., last @ 1..=u64::MAX] = sides[..] { last } else { 1 },
            length,
            is_by_columns: is_fortran && sides.iter().filter(|&&side| side > 1).count() > 1,
        })
    }

    /// Returns the number of bytes in the header that begins with `preamble`.
    pub(crate) fn length_from(preamble: &[u8]) -> Result<usize> {
        Ok(place_of_text(preamble)?.end)
    }

    /// Reads the header at the start of `head`.
    pub(crate) fn of(head: &[u8]) -> Result<Self> {
        let place = place_of_text(head)?;
        let length = place.end;
        let text = head.get(place).context("the .npy header is cut short")?;
        Self::parse(&String::from_utf8_lossy(text), length)
    }

    pub(crate) fn rows(&self) -> u64 {
        self.count / self.width
    }

    /// Returns the column of the element that is stored at `place`, both counted from 0.
    pub(crate) fn column_at(&self, place: u64) -> u64 {
        if self.is_by_columns { place / self.rows() } else { place % self.width }
    }

    /// Returns the bits of an element, given its bytes followed by zeros.
    #[inline(always)]
    pub(crate) fn bits(&self, mut element: [u8; 16]) -> u128 {
        if self.big_endian {
            element[..self.size].reverse();
        }
        u128::from_le_bytes(element)
    }

    /// Returns the value of an element of an integer type.
    #[inline(always)]
    pub(crate) fn integer(&self, bits: u128) -> i128 {
        let spare = if self.kind == ElementKind::Signed { 128 - 8 * self.size } else { 0 };
        // Shifting up and down again extends the sign.
        ((bits as i128) << spare) >> spare
    }

    /// Returns the value of an element of any type, as a real.
    #[inline(always)]
    pub(crate) fn real(&self, bits: u128) -> f64 {
        match (self.kind, self.size) {
            (ElementKind::Real, 2) => half::f16::from_bits(bits as u16).into(),
            (ElementKind::Real, 4) => f32::from_bits(bits as u32).into(),
            (ElementKind::Real, 8) => f64::from_bits(bits as u64),
            (ElementKind::Real, _) => long_double(bits),
            _ => self.integer(bits) as f64,
        }
    }

    /// Returns the value of the element that has these `bytes`, as a real.
    pub(crate) fn size_of(&self, bytes: &[u8]) -> f64 {
        let mut element = [0; 16];
        element[..self.size].copy_from_slice(bytes);
        self.real(self.bits(element))
    }
}
