//! Finding out what form an input has, and starting its reader.

use anyhow::{Result, bail, ensure};
use rngprobe_base::values::feed::{Domain, Values};

use super::bytes::{Bytes, HEAD, PREVIEW};
use super::layout::{Format, Layout, Raw};
use super::origin::{Input, OpenInput, WaitLimits};
use super::real_form::RealForm;
use super::unpack::Foreign;
use super::{misread, npy, raw, text, unpack};
use crate::remarks::Remarks;
use crate::view;

/// Finds the format of an input that the user has named none for. `layout` gains the byte order of
/// any reals.
fn detect(head: &[u8], layout: &mut Layout) -> Result<Format> {
    if head.starts_with(npy::MAGIC) {
        return Ok(Format::Npy);
    }
    if text::looks_like_numbers(head) {
        return Ok(Format::Text(None));
    }
    if layout.has_variates()
        && let Some(form) = RealForm::of(head)
    {
        layout.big_endian.get_or_insert(form.big_endian);
        return Ok(Format::Raw(form.raw));
    }
    misread::refuse_reencoded(head, Raw::U32, layout)?;
    ensure!(
        !layout.wants_reals(),
        "it is unclear what these bytes are; add format=f64 or format=f32 for reals, or one such as \
         format=u32 or format=u64 for integers"
    );
    Ok(Format::Raw(Raw::U32))
}

/// Reads the start of the input, and says in `remarks` how it was understood.
pub(crate) fn open(
    input: &Input,
    layout: &Layout,
    limits: WaitLimits,
    remarks: &Remarks,
) -> Result<Values> {
    if let Input::File(path) = input
        && layout.format.is_none()
        && !layout.is_literal
        && let Some(foreign) = path.extension().and_then(|end| Foreign::by_extension(end.to_str()?))
    {
        bail!(foreign.refusal());
    }
    let bytes = Bytes::of(OpenInput::open(input, limits, remarks)?);
    let mut layout = layout.clone();
    let (mut bytes, wrappings) = unpack::all(bytes, &mut layout, remarks)?;
    ensure!(
        layout.array.is_none(),
        "array= is for a .npz file or a JSON object, and this is neither"
    );
    let least = if layout.format.is_some() { 1 } else { PREVIEW };
    let head = bytes.peek(least, HEAD)?;
    let format = match layout.format {
        Some(Format::Raw(raw)) if !text::looks_like_text(head) => {
            misread::refuse_reencoded(head, raw, &layout)?;
            Format::Raw(raw)
        }
        Some(format) => format,
        None => detect(head, &mut layout)?,
    };
    layout.suits(format)?;
    let (mut values, mut reading) = match format {
        Format::Raw(raw) => raw::read(bytes, raw, &layout, remarks)?,
        Format::Text(notation) => text::read(bytes, notation, &layout, remarks)?,
        Format::Npy => npy::read(bytes, &layout, remarks)?,
    };
    if let Domain::Reals { .. } = values.domain
        && let Some(bits) = layout.bits
    {
        values = view::leading_bits_of_reals(values, bits);
        reading += &format!("; cut to {bits} bits");
    } else if layout.shift > 0 {
        values = view::without_low_bits(values, layout.shift)?;
        reading += &format!("; the low {} bits dropped", layout.shift);
    }
    // Negative integers travel as their distance from the least one.
    remarks.get().least_value = layout.min.filter(|&min| min < 0);
    let wrappings: String =
        wrappings.iter().map(|wrapping| format!("{wrapping}, holding ")).collect();
    remarks.get().reading = Some(wrappings + &reading);
    Ok(values)
}
