//! NumPy's .npy files, of any integer or real type and either byte order.

mod by_rows;
mod header;
mod table;

use std::io::{self, BufReader, ErrorKind, Read};

use anyhow::{Result, ensure};
use rngprobe_base::values::distribution::Rows;
use rngprobe_base::values::feed::{AnyFeed, Domain, REAL_BITS, Values};

use self::by_rows::ByRows;
use self::header::ElementKind;
pub(crate) use self::header::{Header, MAGIC};
use self::table::Selection;
use super::bytes::Bytes;
use super::columns;
use super::layout::Layout;
use super::numerals::{self, Next, Placed};
use crate::remarks::Remarks;

/// Reads the elements of an array one at a time.
struct Elements {
    bytes: BufReader<Bytes>,
    header: Header,
    /// The indices of the columns to read, in rising order, or None for all.
    columns: Option<Vec<usize>>,
    read: u64,
    remarks: Remarks,
}

impl Elements {
    /// Reads the bits of the next element, whichever column it is in.
    fn next(&mut self) -> Result<Option<u128>> {
        let mut element = [0; 16];
        if self.read == self.header.count {
            if self.bytes.read(&mut element)? > 0 {
                self.remarks.note("more bytes follow the array, and were left out".to_owned());
            }
            return Ok(None);
        }
        if let Err(error) = self.bytes.read_exact(&mut element[..self.header.size]) {
            if error.kind() != ErrorKind::UnexpectedEof {
                return Err(error.into());
            }
            self.remarks.note(format!(
                "the file ends after {} of the {} values in its header",
                self.read, self.header.count
            ));
            return Ok(None);
        }
        self.read += 1;
        Ok(Some(self.header.bits(element)))
    }

    /// Reads the next element of the chosen columns, and gives what `convert` makes of its bits.
    fn next_as<T>(&mut self, convert: impl Fn(&Header, u128) -> T) -> Next<T> {
        while let Some(bits) = self.next()? {
            let is_chosen = self.columns.as_ref().is_none_or(|columns| {
                columns.binary_search(&(self.header.column_at(self.read - 1) as usize)).is_ok()
            });
            if is_chosen {
                return Ok(Some(Placed { value: convert(&self.header, bits), at: self.read }));
            }
        }
        Ok(None)
    }

    /// Reads the next element of an array of reals that holds integers.
    fn next_whole(&mut self) -> Next<i128> {
        let Some(Placed { value, at }) = self.next_as(Header::real)? else { return Ok(None) };
        ensure!(value.fract() == 0.0, "value {at}: {value} is not whole, as those before it are");
        Ok(Some(Placed { value: value as i128, at }))
    }
}

/// Says whether reals of so many significant `bits` are integers, as all are in an array that has
/// any column of reals.
fn are_integers(sample: &[f64], bits: u32) -> bool {
    let is_exact = |x: &f64| x.fract() == 0.0 && x.abs() <= (1_u64 << bits) as f64;
    sample.len() >= 16 && sample.iter().all(is_exact) && sample.iter().any(|x| x.abs() > 1.0)
}

/// Returns the values of a .npy file, with a phrase that says how they are understood.
pub(crate) fn read(
    mut bytes: Bytes,
    layout: &Layout,
    remarks: &Remarks,
) -> Result<(Values, String)> {
    let length = Header::length_from(bytes.peek(Header::PREAMBLE, Header::PREAMBLE)?)?;
    let header = Header::of(bytes.peek(length, length)?)?;
    if layout.has_rows && header.is_by_columns && layout.asked_column().is_none() {
        let (width, name) = (header.width, header.name.clone());
        ensure!(
            width <= Rows::LONGEST as u64,
            "a row has {width} values, and {} is the limit",
            Rows::LONGEST
        );
        remarks.get().row = Some(width as usize);
        let feed = AnyFeed::F64(Box::new(ByRows::new(bytes, header)));
        let values = Values { feed, domain: Domain::Reals { bits: REAL_BITS } };
        return Ok((values, format!("a NumPy array of type {name}, row by row")));
    }
    let Selection { columns, sample } = table::select(&mut bytes, &header, layout, remarks)?;
    remarks.get().row = Some(columns.as_ref().map_or(header.width as usize, Vec::len));
    io::copy(&mut bytes.by_ref().take(length as u64), &mut io::sink())?;

    let mut account = String::new();
    if header.is_by_columns && columns.as_ref().is_none_or(|columns| columns.len() > 1) {
        account += ", column by column as they are stored";
    }
    if let Some(chosen) = &columns {
        let were_asked_for = layout.asked_column().is_some();
        account +=
            &format!("; {}", columns::in_words(chosen, header.width as usize, were_asked_for));
    }
    let name = header.name.clone();
    let is_real = header.kind == ElementKind::Real;
    let width = if header.kind == ElementKind::Boolean { 1 } else { 8 * header.size as u32 };
    let real_bits = match width {
        16 if is_real => half::f16::MANTISSA_DIGITS,
        32 if is_real => f32::MANTISSA_DIGITS,
        _ => REAL_BITS,
    };
    let bytes = BufReader::with_capacity(1 << 16, bytes);
    let mut elements = Elements { bytes, header, columns, read: 0, remarks: remarks.clone() };
    let (values, what) = if is_real && !layout.has_variates() && are_integers(&sample, real_bits) {
        let (values, range) =
            numerals::integers(move || elements.next_whole(), "value", 32, layout)?;
        (values, format!("integers {range}"))
    } else if is_real || layout.wants_reals() {
        let next = move || elements.next_as(Header::real);
        (numerals::reals(next, "value", real_bits, layout)?, layout.name_of_reals().to_owned())
    } else {
        let next = move || elements.next_as(Header::integer);
        let (values, range) = numerals::integers(next, "value", width, layout)?;
        (values, format!("integers {range}"))
    };
    Ok((values, format!("a NumPy array of type {name}: {what}{account}")))
}
