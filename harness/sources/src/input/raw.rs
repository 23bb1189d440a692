//! Raw binary values.

use std::io::Read;

use anyhow::{Result, bail, ensure};
use bytemuck::Pod;
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native, REAL_BITS, Values};

use super::bytes::{Bytes, HEAD};
use super::layout::{Layout, Raw, range_in_words};
use super::real_form::RealForm;
use super::{misread, other_reading};
use crate::remarks::Remarks;

/// Returns the range that values of the type `raw` have under the user's keys.
fn domain(raw: Raw, layout: &Layout) -> Result<Domain> {
    if raw.is_real() || layout.wants_reals() {
        let bits = if raw == Raw::F32 { f32::MANTISSA_DIGITS } else { REAL_BITS };
        layout.suits_reals(bits)?;
        return Ok(Domain::Reals { bits });
    }
    let width = 8 * raw.size() as u32;
    layout.holds_bits(width)?;
    let largest = (1 << layout.bits.unwrap_or(width)) - 1;
    let min = layout.min.unwrap_or(0);
    let max = layout.max.unwrap_or(largest);
    ensure!(0 <= min && max <= largest, "min or max is outside its limits, 0 to {largest}");
    ensure!(min < max, "min must be less than max");
    Ok(Domain::Integers { min: min as u64, max: max as u64 })
}

/// Returns the values in raw `bytes`, with a phrase that says how they are understood.
pub(crate) fn read(
    mut bytes: Bytes,
    raw: Raw,
    layout: &Layout,
    remarks: &Remarks,
) -> Result<(Values, String)> {
    let domain = domain(raw, layout)?;
    let big_endian = layout.big_endian == Some(true);
    let head = bytes.peek(1, HEAD)?;
    misread::refuse_wrong_reals(head, raw, layout)?;
    if !raw.is_real()
        && layout.wants_reals()
        && let Some(form) = RealForm::of(head)
    {
        bail!("these bytes are reals, and not integers; pass {}", form.format_keys());
    }
    // Whole numbers of a declared distribution are not meant to fill their type.
    if raw.is_real() || !layout.wants_reals() {
        other_reading::look_for(head, raw, layout, remarks);
    }
    let reader = RawReader { bytes, big_endian, held: Vec::new(), remarks: remarks.clone() };
    let is_rounded = layout.wants_reals();
    let is_signed = layout.is_signed(raw.size());
    let feed = match raw {
        Raw::U8 if is_signed => widened(reader, |value: i8| f64::from(value)),
        Raw::U16 if is_signed => widened(reader, |value: i16| f64::from(value)),
        Raw::U32 if is_signed => widened(reader, |value: i32| f64::from(value)),
        Raw::U64 if is_signed => widened(reader, |value: i64| value as f64),
        Raw::U8 if is_rounded => widened(reader, |value: u8| f64::from(value)),
        Raw::U16 if is_rounded => widened(reader, |value: u16| f64::from(value)),
        Raw::U32 if is_rounded => widened(reader, |value: u32| f64::from(value)),
        Raw::U64 if is_rounded => widened(reader, |value: u64| value as f64),
        Raw::U8 => widened(reader, |value: u8| u32::from(value)),
        Raw::U16 => widened(reader, |value: u16| u32::from(value)),
        Raw::F32 => widened(reader, |value: f32| f64::from(value)),
        Raw::U32 => u32::erase(Box::new(reader)),
        Raw::U64 => u64::erase(Box::new(reader)),
        Raw::F64 => f64::erase(Box::new(reader)),
    };
    let name = raw.name();
    let range = match domain {
        Domain::Integers { min, max } if layout.has_range() => {
            format!(", integers {}", range_in_words(min.into(), max.into()))
        }
        _ => String::new(),
    };
    let order = if raw == Raw::U8 {
        ""
    } else if big_endian {
        "big-endian "
    } else {
        "little-endian "
    };
    Ok((Values { feed, domain }, format!("raw {order}{name}{range}")))
}

/// Reads whole values straight into their place.
struct RawReader {
    bytes: Bytes,
    big_endian: bool,
    /// The start of a value whose end has not come yet.
    held: Vec<u8>,
    remarks: Remarks,
}

impl<T: Pod> Feed<T> for RawReader {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let size = size_of::<T>();
        let out: &mut [u8] = bytemuck::cast_slice_mut(out);
        let mut filled = self.held.len();
        out[..filled].copy_from_slice(&self.held);
        while filled < size {
            let count = self.bytes.read(&mut out[filled..])?;
            filled += count;
            if count == 0 {
                if filled > 0 {
                    self.remarks.note(format!(
                        "the input ends with {filled} of a value's {size} bytes, which were left out"
                    ));
                }
                break;
            }
        }
        let (values, rest) = out[..filled].split_at_mut(filled / size * size);
        self.held.clear();
        self.held.extend(&*rest);
        if self.big_endian != cfg!(target_endian = "big") {
            for value in values.chunks_exact_mut(size) {
                value.reverse();
            }
        }
        Ok(filled / size)
    }
}

fn widened<S: Pod + Send, T: Native>(
    reader: RawReader,
    widen: impl Fn(S) -> T + Send + 'static,
) -> AnyFeed {
    T::erase(Box::new(Widened { reader, widen, narrow: Vec::new() }))
}

/// A feed that reads values of the narrow type `S`, and converts them to one in which values
/// travel.
struct Widened<S, F> {
    reader: RawReader,
    widen: F,
    narrow: Vec<S>,
}

impl<S: Pod + Send, T, F: Fn(S) -> T + Send> Feed<T> for Widened<S, F> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        self.narrow.resize(out.len(), S::zeroed());
        let count = self.reader.read(&mut self.narrow)?;
        for (wide, &narrow) in out.iter_mut().zip(&self.narrow[..count]) {
            *wide = (self.widen)(narrow);
        }
        Ok(count)
    }
}
