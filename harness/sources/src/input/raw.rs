//! Raw binary values.

use std::io::Read;

use anyhow::{Result, ensure};
use bytemuck::Pod;
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native, REAL_BITS, Values};

use super::bytes::{Bytes, HEAD};
use super::hints::{self, Repeats};
use super::layout::{Layout, Raw, range_in_words};
use super::misread;
use crate::remarks::Remarks;

fn domain(raw: Raw, layout: &Layout) -> Result<Domain> {
    if raw.is_real() {
        let bits = if raw == Raw::F32 { f32::MANTISSA_DIGITS } else { REAL_BITS };
        return layout.suits_reals(bits).map(|()| Domain::Reals { bits });
    }
    let width = 8 * raw.size() as u32;
    layout.holds_bits(width)?;
    let largest = (1 << layout.bits.unwrap_or(width)) - 1;
    let [min, max] = [layout.min.unwrap_or(0), layout.max.unwrap_or(largest)];
    ensure!(0 <= min && max <= largest, "min or max is outside its limits, 0 to {largest}");
    ensure!(min < max, "min must be less than max");
    Ok(Domain::Integers { min: min as u64, max: max as u64 })
}

/// With how they are understood.
pub fn read(
    mut bytes: Bytes,
    raw: Raw,
    layout: &Layout,
    remarks: &Remarks,
) -> Result<(Values, String)> {
    let (domain, big_endian) = (domain(raw, layout)?, layout.big_endian == Some(true));
    let head = bytes.peek(1, HEAD)?;
    misread::refuse_wrong_reals(head, raw, layout)?;
    hints::in_head(head, raw, layout).into_iter().for_each(|hint| remarks.note(hint));
    let repeats = Repeats::new(head, remarks);
    let reader =
        RawReader { bytes, repeats, big_endian, held: Vec::new(), remarks: remarks.clone() };
    let feed = match raw {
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
    repeats: Repeats,
    big_endian: bool,
    /// The start of a value whose end has not come yet.
    held: Vec<u8>,
    remarks: Remarks,
}

impl<T: Pod> Feed<T> for RawReader {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let (out, size): (&mut [u8], _) = (bytemuck::cast_slice_mut(out), size_of::<T>());
        let mut filled = self.held.len();
        out[..filled].copy_from_slice(&self.held);
        while filled < size {
            let count = self.bytes.read(&mut out[filled..])?;
            self.repeats.watch(&out[filled..][..count]);
            filled += count;
            if count == 0 {
                if filled > 0 {
                    self.remarks.note(format!("the input ends with {filled} of a value's {size} bytes, which were left out"));
                }
                break;
            }
        }
        let (values, rest) = out[..filled].split_at_mut(filled / size * size);
        self.held.clear();
        self.held.extend(&*rest);
        if self.big_endian != cfg!(target_endian = "big") {
            values.chunks_exact_mut(size).for_each(<[u8]>::reverse);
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

struct Widened<S, F> {
    reader: RawReader,
    widen: F,
    narrow: Vec<S>,
}

impl<S: Pod + Send, T, F: Fn(S) -> T + Send> Feed<T> for Widened<S, F> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        self.narrow.resize(out.len(), S::zeroed());
        let count = self.reader.read(&mut self.narrow)?;
        out.iter_mut()
            .zip(&self.narrow[..count])
            .for_each(|(wide, &narrow)| *wide = (self.widen)(narrow));
        Ok(count)
    }
}
