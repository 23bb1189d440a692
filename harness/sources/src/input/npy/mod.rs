//! NumPy's .npy files, of any integer or real type and either byte order.

mod header;

use std::io::{BufReader, ErrorKind, Read};

use anyhow::Result;
use rngprobe_base::values::feed::{REAL_BITS, Values};

pub(crate) use self::header::MAGIC;
use self::header::{ElementKind, Header};
use super::bytes::Bytes;
use super::layout::Layout;
use super::numerals::{self, Next, Placed};
use crate::remarks::Remarks;

/// Reads the elements of an array one at a time, each as its bits.
struct Elements {
    bytes: BufReader<Bytes>,
    size: usize,
    big_endian: bool,
    read: u64,
    /// How many elements the header says that there are.
    promised: u64,
    remarks: Remarks,
}

impl Elements {
    fn next(&mut self) -> Next<u128> {
        let mut element = [0; 16];
        if self.read == self.promised {
            if self.bytes.read(&mut element)? > 0 {
                self.remarks.note("more bytes follow the array, and were left out".to_owned());
            }
            return Ok(None);
        }
        if let Err(error) = self.bytes.read_exact(&mut element[..self.size]) {
            if error.kind() != ErrorKind::UnexpectedEof {
                return Err(error.into());
            }
            self.remarks.note(format!(
                "the file ends after {} of the {} values in its header",
                self.read, self.promised
            ));
            return Ok(None);
        }
        if self.big_endian {
            element[..self.size].reverse();
        }
        self.read += 1;
        Ok(Some(Placed { value: u128::from_le_bytes(element), at: self.read }))
    }

    /// Reads the next element, and gives the value that `convert` makes of its bits.
    fn next_as<T>(&mut self, convert: impl Fn(u128) -> T) -> Next<T> {
        let Some(Placed { value: bits, at }) = self.next()? else { return Ok(None) };
        Ok(Some(Placed { value: convert(bits), at }))
    }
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

/// Returns the values of a .npy file, with a phrase that says how they are understood.
pub(crate) fn read(
    mut bytes: Bytes,
    layout: &Layout,
    remarks: &Remarks,
) -> Result<(Values, String)> {
    let Header { name, kind, size, big_endian, count: promised, is_by_columns } =
        Header::read(&mut bytes)?;
    let bytes = BufReader::with_capacity(1 << 16, bytes);
    let mut elements =
        Elements { bytes, size, big_endian, read: 0, promised, remarks: remarks.clone() };
    let (values, what) = match kind {
        ElementKind::Real => {
            let (real, bits): (fn(u128) -> f64, _) = match size {
                2 => (|bits| half::f16::from_bits(bits as u16).into(), half::f16::MANTISSA_DIGITS),
                4 => (|bits| f32::from_bits(bits as u32).into(), f32::MANTISSA_DIGITS),
                8 => (|bits| f64::from_bits(bits as u64), REAL_BITS),
                _ => (long_double, REAL_BITS),
            };
            let next = move || elements.next_as(real);
            (numerals::reals(next, "value", bits, layout)?, "reals".to_owned())
        }
        ElementKind::Signed | ElementKind::Unsigned | ElementKind::Boolean => {
            let width = if kind == ElementKind::Boolean { 1 } else { 8 * size as u32 };
            let spare = if kind == ElementKind::Signed { 128 - width } else { 0 };
            // Shifting up and down again extends the sign.
            let next = move || elements.next_as(|bits| ((bits as i128) << spare) >> spare);
            let (values, range) = numerals::integers(next, "value", width, layout)?;
            (values, format!("integers {range}"))
        }
    };
    let order = if is_by_columns { ", column by column as they are stored" } else { "" };
    Ok((values, format!("a NumPy array of type {name}: {what}{order}")))
}
