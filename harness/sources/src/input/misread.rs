//! Raw bytes that are certainly not what they would be read as. Any verdict on them would be wrong,
//! so they are refused.

use anyhow::{Result, bail};

use super::layout::{Layout, Raw};
use super::real_form::RealForm;

/// Refuses reals that make sense only in another width or byte order than the user declared. They
/// often lie between 0 and 1 all the same, so the check of their range would not catch them.
pub(crate) fn refuse_wrong_reals(head: &[u8], raw: Raw, layout: &Layout) -> Result<()> {
    let big_endian = layout.big_endian == Some(true);
    if !raw.is_real() || layout.is_literal || RealForm::read_as(head, raw, big_endian).is_some() {
        return Ok(());
    }
    let Some(form) = RealForm::of(head) else { return Ok(()) };
    let keys = if layout.has_variates() { form.format_keys() } else { form.keys() };
    let order = if big_endian { "big" } else { "little" };
    bail!("these bytes make no sense as {order}-endian {}, but they do with {keys}", raw.name())
}

/// Returns the encoding, if the head is text that was made of random bytes, a character for each.
fn encoding_of_bytes(head: &[u8]) -> Option<&'static str> {
    if head.len() < 256 {
        return None;
    }
    let head = &head[..head.len().min(4096)];
    let share = |start: usize, step: usize, is: fn(&u8) -> bool| {
        let bytes = head[start..].iter().step_by(step);
        bytes.clone().filter(|byte| is(byte)).count() as f64 / bytes.count() as f64
    };
    let is_utf8 = match str::from_utf8(head) {
        Ok(_) => true,
        // The head may end within a character.
        Err(error) => error.error_len().is_none(),
    };
    // The characters of every code page lie in the first 2^14, but for the mark of a lost byte.
    let is_utf16 = |high: usize| {
        share(high, 2, |&byte| byte < 0x26 || byte == 0xFF) > 0.99
            && share(high, 2, |&byte| byte == 0) > 0.4
            && share(1 - high, 2, |&byte| byte == 0) < 0.1
    };
    let non_ascii = share(0, 1, |byte| !byte.is_ascii());
    if is_utf8 && (0.3..0.95).contains(&non_ascii) {
        Some("UTF-8")
    } else if is_utf16(0) || is_utf16(1) {
        Some("UTF-16")
    } else {
        None
    }
}

/// Refuses random bytes that were re-encoded as text on their way. `head` must not look like
/// ordinary text.
pub(crate) fn refuse_reencoded(head: &[u8], raw: Raw, layout: &Layout) -> Result<()> {
    let Some(encoding) = encoding_of_bytes(head) else { return Ok(()) };
    // Bytes that are stored in 16 bits each look like UTF-16, and the user may have said so.
    let is_padded = raw == Raw::U16 || layout.has_range() || layout.shift > 0;
    let is_constant = head.chunks(8).all(|value| head.starts_with(value));
    if layout.is_literal || is_constant || (is_padded && encoding == "UTF-16") {
        return Ok(());
    }
    bail!(
        "these bytes were taken for text and re-encoded as {encoding} on their way here, as print, \
         PowerShell's pipes and files in text mode do. That changes them, so write them in binary \
         mode, or let rngprobe start the program with exec:"
    )
}
