//! Takes off what is wrapped round the values: compression, archives, dumps and record markers.
//! Each wrapping is read as a stream, in constant memory.

mod arrays;
mod base64;
mod dump;
mod foreign;
mod fortran;
mod gzip;
mod json;
mod npz;
mod pieces;
#[cfg(test)]
mod tests;

use anyhow::{Result, bail, ensure};

pub(crate) use self::foreign::Foreign;
use super::bytes::{Bytes, HEAD, PREVIEW};
use super::layout::{Format, Layout};
use super::text;
use crate::doubt::Doubt;
use crate::remarks::Remarks;

const MOST_WRAPPINGS: usize = 4;

/// How far an input that begins with blank lines is read ahead, to see whether it is text.
const LONGEST_BLANK: usize = 1 << 20;

/// What came of looking for one wrapping.
enum Unpacked {
    /// There was a wrapping of this `name`, which held these `bytes`.
    Wrapped { name: String, bytes: Bytes },
    /// There was none, and these are the bytes as they were.
    Bare(Bytes),
}

/// Takes off a wrapping that is text: a JSON object, a dump or base64. `head` is in UTF-8.
fn of_text(mut bytes: Bytes, head: &[u8], layout: &mut Layout) -> Result<Unpacked> {
    if !matches!(layout.format, Some(Format::Raw(_) | Format::Npy))
        && let Some(array) = json::choose(&mut bytes, head, layout)?
    {
        let name = format!("a JSON object with the array '{}'", array.name);
        let (text, _) = text::decoded(bytes)?;
        let bytes = json::numbers(text, array);
        layout.format.get_or_insert(Format::Text(None));
        return Ok(Unpacked::Wrapped { name, bytes });
    }
    // The user who names a column or skips lines has seen the text, and means it as it stands.
    let is_table = layout.skip > 0 || layout.asked_column().is_some();
    if is_table {
        return Ok(Unpacked::Bare(bytes));
    }
    if let Some(style) = dump::Style::of(head) {
        if matches!(layout.format, None | Some(Format::Text(_))) {
            layout.format = style.format();
        }
        layout.column = None;
        let (text, _) = text::decoded(bytes)?;
        let bytes = text.through(|text| dump::bytes(text, style));
        return Ok(Unpacked::Wrapped { name: "a dump with offsets".to_owned(), bytes });
    }
    ensure!(
        !dump::Style::is_unknown_in(head),
        "this looks like a dump by od, in a style that cannot be read; make it with od -tx1, or give the file itself"
    );
    if base64::is_in(head) {
        if layout.format == Some(Format::Text(None)) {
            layout.format = None;
        }
        layout.column = None;
        let (text, _) = text::decoded(bytes)?;
        let bytes = text.through(base64::bytes);
        return Ok(Unpacked::Wrapped { name: "base64".to_owned(), bytes });
    }
    Ok(Unpacked::Bare(bytes))
}

/// Takes off the outermost wrapping, if there is one.
fn once(mut bytes: Bytes, layout: &mut Layout, remarks: &Remarks) -> Result<Unpacked> {
    let least = if layout.format.is_some() { 1 } else { PREVIEW };
    let is_blank = bytes.peek(least, HEAD)?.iter().all(u8::is_ascii_whitespace);
    let head =
        if is_blank { bytes.peek(LONGEST_BLANK, LONGEST_BLANK)? } else { bytes.peek(0, 0)? };
    if let Some(foreign) = Foreign::of(head) {
        // A user who has named raw integers may mean these very bytes.
        let are_raw_integers = matches!(layout.format, Some(Format::Raw(raw)) if !raw.is_real());
        ensure!(are_raw_integers, foreign.refusal());
        remarks.doubt(Doubt::new(foreign.finding, foreign.advice));
    }
    if gzip::is_in(head, layout.format.is_some()) {
        let bytes = bytes.through(|packed| gzip::bytes(packed, remarks.clone()));
        Ok(Unpacked::Wrapped { name: "gzip".to_owned(), bytes })
    } else if head.starts_with(npz::MAGIC) {
        npz::open(bytes, layout, remarks)
    } else if let Some(head) = text::decoded_head(head) {
        of_text(bytes, &head, layout)
    } else if matches!(layout.format, None | Some(Format::Raw(_))) {
        fortran::open(bytes, layout, remarks)
    } else {
        Ok(Unpacked::Bare(bytes))
    }
}

/// Takes off every wrapping, and returns the bytes within and the names of the wrappings from the
/// outermost. `layout` gains what they say of the values, and loses the keys that they used.
pub(crate) fn all(
    mut bytes: Bytes,
    layout: &mut Layout,
    remarks: &Remarks,
) -> Result<(Bytes, Vec<String>)> {
    let mut wrappings = Vec::new();
    while !layout.is_literal {
        match once(bytes, layout, remarks)? {
            Unpacked::Bare(bytes) => return Ok((bytes, wrappings)),
            Unpacked::Wrapped { name, bytes: within } => {
                wrappings.push(name);
                bytes = within;
            }
        }
        if wrappings.len() > MOST_WRAPPINGS {
            bail!("the input is packed more than {MOST_WRAPPINGS} times over, which is the limit");
        }
    }
    Ok((bytes, wrappings))
}
