//! Takes off what is wrapped round the values: compression, archives, dumps and record markers.
//! Each wrapping is read as a stream, in constant memory.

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
use rngprobe_base::text::numbers::listed;

use super::bytes::{Bytes, HEAD, PREVIEW};
use super::layout::{Format, Layout};
use super::text;
use crate::remarks::Remarks;

const MOST_WRAPPINGS: usize = 4;

/// The first bytes and the names of the compressed forms that cannot be read. Compressed numbers
/// look nearly random, and would be tested in place of the real ones.
const OTHER_ARCHIVES: [(&[u8], &str); 3] =
    [(b"\x28\xB5\x2F\xFD", "zstd"), (b"\xFD7zXZ\x00", "xz"), (b"BZh91AY", "bzip2")];

/// What came of looking for one wrapping.
enum Unpacked {
    /// There was a wrapping of this `name`, which held these `bytes`.
    Wrapped { name: String, bytes: Bytes },
    /// There was none, and these are the bytes as they were.
    Bare(Bytes),
}

/// Asks the user to choose among the arrays with these `names`. `holder` begins the sentence.
fn choose_array(holder: &str, names: &[String]) -> String {
    let quoted: Vec<String> = names.iter().take(10).map(|name| format!("'{name}'")).collect();
    let last = &names[names.len() - 1];
    format!("{holder} {}; choose one, as in array={last}", listed(&quoted))
}

/// Takes off a wrapping that is text: a JSON object, a dump or base64. `head` is in UTF-8.
fn of_text(bytes: Bytes, head: &[u8], layout: &mut Layout) -> Result<Unpacked> {
    if !matches!(layout.format, Some(Format::Raw(_) | Format::Npy))
        && let Some(array) = json::choose(head, layout)?
    {
        let name = format!("a JSON object with the array '{}'", array.name);
        let (text, _) = text::decoded(bytes)?;
        let bytes = text.through(|text| json::numbers(text, array));
        return Ok(Unpacked::Wrapped { name, bytes });
    }
    // The user who names a column or skips lines has seen the text, and means it as it stands.
    let is_table =
        layout.skip > 0 || layout.column.as_deref().is_some_and(|column| column != "all");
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
    let head = bytes.peek(least, HEAD)?;
    if let Some((_, name)) = OTHER_ARCHIVES.iter().find(|(magic, _)| head.starts_with(magic)) {
        let cause = format!("the input is compressed with {name}; pipe in what it holds");
        // Raw integers may begin like this by chance, so a user who has named those gets only a
        // note.
        let are_raw_integers = matches!(layout.format, Some(Format::Raw(raw)) if !raw.is_real());
        ensure!(are_raw_integers, cause);
        remarks.note(cause);
    }
    if gzip::is_in(head, layout.format.is_some()) {
        Ok(Unpacked::Wrapped { name: "gzip".to_owned(), bytes: bytes.through(gzip::bytes) })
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
