//! Files, pipes and programs: finding out what form their numbers are in, and reading them once.

mod bytes;
mod hints;
mod layout;
mod npy;
mod numerals;
mod program;
mod raw;
#[cfg(test)]
mod tests;
mod text;

use anyhow::{Result, bail};

use self::bytes::Bytes;
pub use self::bytes::{Input, Patience};
use self::layout::Format;
pub use self::layout::{KEYS, Layout, Raw};
pub use self::program::Program;
use super::{Remarks, view};
use crate::feed::{Domain, Values};

/// How many bytes it takes to tell the form, and how many are looked at if they come at once.
const GLIMPSE: usize = 1 << 10;
const HEAD: usize = 1 << 16;

/// Compressed numbers look nearly random, and would be tested in place of the real ones.
const ARCHIVES: [(&[u8], &str); 6] = [
    (b"\x1F\x8B\x08\x00", "gzip"),
    (b"\x1F\x8B\x08\x08", "gzip"),
    (b"PK\x03\x04", "zip, as .xlsx and .npz files are"),
    (b"\x28\xB5\x2F\xFD", "zstd"),
    (b"\xFD7zXZ\x00", "xz"),
    (b"BZh91AY", "bzip2"),
];

fn detect(head: &[u8]) -> Result<Format> {
    if let Some((_, name)) = ARCHIVES.iter().find(|(magic, _)| head.starts_with(magic)) {
        bail!(
            "the input is compressed with {name}; pipe in what it holds, or overrule this with format=u32"
        );
    }
    Ok(if head.starts_with(npy::MAGIC) {
        Format::Npy
    } else if text::looks_like_numbers(head) {
        Format::Text(None)
    } else {
        Format::Raw(Raw::U32)
    })
}

/// Reads the start of the input, and says in `remarks` how it was understood.
pub fn open(
    input: &Input,
    layout: &Layout,
    patience: Patience,
    remarks: &Remarks,
) -> Result<Values> {
    let mut bytes = Bytes::open(input, patience, remarks)?;
    let format = match layout.format {
        Some(format) => format,
        None => detect(bytes.peek(GLIMPSE, HEAD)?)?,
    };
    layout.suits(format)?;
    let (values, reading) = match format {
        Format::Raw(raw) => raw::read(bytes, raw, layout, remarks)?,
        Format::Text(notation) => text::read(bytes, notation, layout, remarks)?,
        Format::Npy => npy::read(bytes, layout, remarks)?,
    };
    let (values, cut) = match (values.domain, layout.bits, layout.shift) {
        (Domain::Reals { .. }, Some(bits), _) => {
            (view::leading_bits_of_reals(values, bits), format!("; cut to {bits} bits"))
        }
        (.., shift @ 1..) => {
            (view::without_low_bits(values, shift)?, format!("; the low {shift} bits dropped"))
        }
        _ => (values, String::new()),
    };
    remarks.get().reading = Some(reading + &cut);
    Ok(values)
}

/// As in "integers ...".
fn range_in_words(min: i128, max: i128) -> String {
    if min == 0 && (max as u128 + 1).is_power_of_two() {
        format!("of {} bits", max.count_ones())
    } else {
        format!("from {min} to {max}")
    }
}
