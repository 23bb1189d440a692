//! Whether bytes are text, and in which encoding.

use anyhow::Result;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::input::bytes::{Bytes, PREVIEW};

/// Returns the byte order of UTF-16, if the head has its mark or a zero in every other byte.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = head[..head.len().min(PREVIEW)].as_chunks::<2>();
    let is_zero =
        |side: usize| 10 * pairs.iter().filter(|pair| pair[side] == 0).count() > 9 * pairs.len();
    match head {
        [0xFF, 0xFE, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] => Some(UTF_16BE),
        _ if is_zero(1) => Some(UTF_16LE),
        _ if is_zero(0) => Some(UTF_16BE),
        _ => None,
    }
}

/// Returns the head as UTF-8, without a byte-order mark.
pub(crate) fn as_utf8(head: &[u8]) -> Vec<u8> {
    let mut text = head.to_vec();
    if let Some(encoding) = utf16(head) {
        let (decoded, _encoding, _has_errors) = encoding.decode(head);
        text = decoded.into_owned().into_bytes();
    }
    text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&text).to_vec()
}

/// Returns the head as UTF-8, if it looks like text.
pub(crate) fn decoded_head(head: &[u8]) -> Option<Vec<u8>> {
    if looks_like_text(head) { Some(as_utf8(head)) } else { None }
}

/// Returns all the bytes as UTF-8, and their encoding if it was another.
pub(crate) fn decoded(mut bytes: Bytes) -> Result<(Bytes, Option<&'static Encoding>)> {
    let encoding = utf16(bytes.peek(PREVIEW, PREVIEW)?);
    let mut builder = DecodeReaderBytesBuilder::new();
    builder.encoding(encoding).utf8_passthru(true).strip_bom(true);
    Ok((bytes.through(|bytes| builder.build(bytes)), encoding))
}

/// Returns the start of the head as UTF-8, if it is mostly ASCII with hardly a control character.
/// Random bytes pass with a chance below 1e-9 when there are 64 of them.
fn text_preview(head: &[u8]) -> Option<Vec<u8>> {
    const END_OF_FILE: u8 = 0x1A;
    let mut text = as_utf8(&head[..head.len().min(PREVIEW)]);
    // Blank lines, or a rule of one character, show nothing of what follows them.
    if let Some(&first) = text.first() {
        let is_filler = |byte: &u8| *byte == first || byte.is_ascii_whitespace();
        if text.iter().all(is_filler) {
            let all = as_utf8(head);
            if let Some(start) = all.iter().position(|byte| !is_filler(byte)) {
                text = all.into_iter().skip(start.saturating_sub(1)).take(PREVIEW).collect();
            }
        }
    }
    let is_control =
        |byte: u8| byte.is_ascii_control() && !byte.is_ascii_whitespace() && byte != END_OF_FILE;
    let ascii = text.iter().filter(|byte| byte.is_ascii()).count();
    let controls = text.iter().filter(|&&byte| is_control(byte)).count();
    if 5 * ascii >= 4 * text.len() && 40 * controls <= text.len() { Some(text) } else { None }
}

/// Says whether the head is text. One character over and over is a stuck stream, whatever it is.
pub(crate) fn looks_like_text(head: &[u8]) -> bool {
    text_preview(head).is_some_and(|text| text.iter().any(|&byte| byte != text[0]))
}

/// Says whether the head is text that has digits or spaces in it.
pub(crate) fn looks_like_numbers(head: &[u8]) -> bool {
    let has_words_or_digits =
        |text: Vec<u8>| text.iter().any(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace());
    looks_like_text(head) && text_preview(head).is_some_and(has_words_or_digits)
}
