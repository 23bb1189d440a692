//! Finding out what form an input has, and starting its reader.

use anyhow::{Context, Result, ensure};
use rngprobe_base::values::distribution::Family;
use rngprobe_base::values::feed::{Domain, Values};

use super::bytes::{Bytes, HEAD, PREVIEW};
use super::layout::{Format, Layout, Raw};
use super::misread::{self, RealForm};
use super::origin::{Input, Origin, WaitLimits};
use super::{npy, raw, text, unpack};
use crate::remarks::Remarks;
use crate::view;

fn detect(head: &[u8], layout: &mut Layout) -> Result<Format> {
    Ok(if head.starts_with(npy::MAGIC) {
        Format::Npy
    } else if text::looks_like_numbers(head) {
        Format::Text(None)
    } else if let Some(form) = RealForm::of(head).filter(|_| layout.has_variates()) {
        layout.big_endian.get_or_insert(form.big_endian);
        Format::Raw(form.raw)
    } else {
        misread::refuse_reencoded(head, Raw::U32, layout)?;
        let may_be_integers = layout.family.is_none_or(|family| family == Family::Uniform);
        Some(Format::Raw(Raw::U32)).filter(|_| may_be_integers).context(
            "dist= is for reals, and it is unclear what these bytes are; add format=f64 or format=f32",
        )?
    })
}

/// Reads the start of the input, and says in `remarks` how it was understood.
pub fn open(
    input: &Input,
    layout: &Layout,
    limits: WaitLimits,
    remarks: &Remarks,
) -> Result<Values> {
    let (bytes, mut layout) = (Bytes::of(Origin::open(input, limits, remarks)?), layout.clone());
    let (mut bytes, wrappings) = unpack::all(bytes, &mut layout, remarks)?;
    ensure!(
        layout.array.is_none(),
        "array= is for a .npz file or a JSON object, and this is neither"
    );
    let head = bytes.peek(if layout.format.is_some() { 1 } else { PREVIEW }, HEAD)?;
    let format = match layout.format {
        Some(Format::Raw(raw)) if !text::looks_like_text(head) => {
            misread::refuse_reencoded(head, raw, &layout).map(|()| Format::Raw(raw))?
        }
        Some(format) => format,
        None => detect(head, &mut layout)?,
    };
    layout.suits(format)?;
    let (values, reading) = match format {
        Format::Raw(raw) => raw::read(bytes, raw, &layout, remarks)?,
        Format::Text(notation) => text::read(bytes, notation, &layout, remarks)?,
        Format::Npy => npy::read(bytes, &layout, remarks)?,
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
    let wrappings: String =
        wrappings.iter().map(|wrapping| format!("{wrapping}, holding ")).collect();
    remarks.get().reading = Some(wrappings + &reading + &cut);
    Ok(values)
}
