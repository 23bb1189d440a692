//! Finding out what form an input has, and starting its reader.

use anyhow::{Result, bail};

use super::bytes::{Bytes, HEAD, Input, PREVIEW, WaitLimits};
use super::layout::{Format, Layout, Raw};
use super::{npy, raw, text};
use crate::source::remarks::Remarks;
use crate::source::view;
use crate::values::feed::{Domain, Values};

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
    limits: WaitLimits,
    remarks: &Remarks,
) -> Result<Values> {
    let mut bytes = Bytes::open(input, limits, remarks)?;
    let format = match layout.format {
        Some(format) => format,
        None => detect(bytes.peek(PREVIEW, HEAD)?)?,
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
