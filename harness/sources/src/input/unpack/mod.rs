//! Takes off what is wrapped round the values: compression, archives, dumps and record markers. Each
//! wrapping is read as a stream, in constant memory.

mod base64;
mod dump;
mod fortran;
mod gzip;
mod json;
mod npz;
mod pieces;
#[cfg(test)]
mod tests;

use anyhow::{Result, bail, ensure};

use super::bytes::{Bytes, HEAD, PREVIEW};
use super::layout::{Format, Layout};
use super::text;
use crate::remarks::Remarks;

const MOST_WRAPPINGS: usize = 4;

/// Compressed numbers look nearly random, and would be tested in place of the real ones.
const OTHER_ARCHIVES: [(&[u8], &str); 3] =
    [(b"\x28\xB5\x2F\xFD", "zstd"), (b"\xFD7zXZ\x00", "xz"), (b"BZh91AY", "bzip2")];

/// The bytes within, and what they were in; or the same bytes, and None.
type Unpacked = (Bytes, Option<String>);

fn of_text(bytes: Bytes, head: &[u8], layout: &mut Layout) -> Result<Unpacked> {
    // The user who names a column or a notation has seen the text, and means it as it stands.
    let is_table =
        layout.skip > 0 || layout.column.as_deref().is_some_and(|column| column != "all");
    if !matches!(layout.format, Some(Format::Raw(_) | Format::Npy))
        && let Some(array) = json::choose(head, layout)?
    {
        let name = format!("a JSON object with the array '{}'", array.name);
        return Ok((
            text::decoded(bytes)?.0.through(|text| json::numbers(text, array)),
            Some(name),
        ));
    }
    if is_table {
        return Ok((bytes, None));
    }
    let (bytes, name) = if let Some(style) = dump::Style::of(head) {
        layout.format =
            layout.format.filter(|format| !matches!(format, Format::Text(_))).or(style.format());
        (text::decoded(bytes)?.0.through(|text| dump::bytes(text, style)), "a dump with offsets")
    } else if dump::Style::is_unknown_in(head) {
        bail!(
            "this looks like a dump by od, in a style that cannot be read; make it with od -tx1, or give the file itself"
        );
    } else if base64::is_in(head) {
        layout.format.take_if(|format| *format == Format::Text(None));
        (text::decoded(bytes)?.0.through(base64::bytes), "base64")
    } else {
        return Ok((bytes, None));
    };
    layout.column = None;
    Ok((bytes, Some(name.to_owned())))
}

fn once(mut bytes: Bytes, layout: &mut Layout, remarks: &Remarks) -> Result<Unpacked> {
    let head = bytes.peek(if layout.format.is_some() { 1 } else { PREVIEW }, HEAD)?;
    if let Some((_, name)) = OTHER_ARCHIVES.iter().find(|(magic, _)| head.starts_with(magic)) {
        let cause = format!("the input is compressed with {name}; pipe in what it holds");
        ensure!(matches!(layout.format, Some(Format::Raw(raw)) if !raw.is_real()), cause);
        remarks.note(cause);
    }
    if gzip::is_in(head, layout.format.is_some()) {
        Ok((bytes.through(gzip::bytes), Some("gzip".to_owned())))
    } else if head.starts_with(npz::MAGIC) {
        npz::open(bytes, layout, remarks)
    } else if let Some(head) = text::decoded_head(head) {
        of_text(bytes, &head, layout)
    } else if matches!(layout.format, None | Some(Format::Raw(_))) {
        fortran::open(bytes, layout, remarks)
    } else {
        Ok((bytes, None))
    }
}

/// The bytes within, and the wrappings from the outermost. `layout` gains what they say of the
/// values, and loses the keys that they used.
pub fn all(
    mut bytes: Bytes,
    layout: &mut Layout,
    remarks: &Remarks,
) -> Result<(Bytes, Vec<String>)> {
    let mut wrappings = Vec::new();
    while !layout.is_literal {
        let (within, wrapping) = once(bytes, layout, remarks)?;
        bytes = within;
        let Some(wrapping) = wrapping else { break };
        wrappings.push(wrapping);
        if wrappings.len() > MOST_WRAPPINGS {
            bail!("the input is packed more than {MOST_WRAPPINGS} times over, which is the limit");
        }
    }
    Ok((bytes, wrappings))
}
