//! Whether bytes are text, and in which encoding.

use anyhow::Result;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::input::bytes::{Bytes, PREVIEW};

/// By its byte-order mark, or by the zero in every other byte.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let pairs = head[..head.len().min(PREVIEW)].as_chunks::<2>().0;
    let is_zero =
        |side: usize| 10 * pairs.iter().filter(|pair| pair[side] == 0).count() > 9 * pairs.len();
    match head {
        [0xFF, 0xFE, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] => Some(UTF_16BE),
        _ if is_zero(1) => Some(UTF_16LE),
        _ => is_zero(0).then_some(UTF_16BE),
    }
}

/// The head as UTF-8, if it looks like text.
pub fn decoded_head(head: &[u8]) -> Option<Vec<u8>> {
    let decoded =
        utf16(head).map_or(head.to_vec(), |encoding| encoding.decode(head).0.bytes().collect());
    looks_like_text(head)
        .then(|| decoded.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&decoded).to_vec())
}

/// All the bytes as UTF-8, and the encoding if it was another.
pub fn decoded(mut bytes: Bytes) -> Result<(Bytes, Option<&'static Encoding>)> {
    let encoding = utf16(bytes.peek(PREVIEW, PREVIEW)?);
    let mut builder = DecodeReaderBytesBuilder::new();
    builder.encoding(encoding).utf8_passthru(true).strip_bom(true);
    Ok((bytes.through(|bytes| builder.build(bytes)), encoding))
}

/// The start of the head, if it is mostly ASCII with hardly a control character. Random bytes pass
/// with a chance below 1e-9 when there are 64 of them.
fn text_preview(head: &[u8]) -> Option<Vec<u8>> {
    let head = &head[..head.len().min(PREVIEW)];
    let text =
        utf16(head).map_or(head.to_vec(), |encoding| encoding.decode(head).0.bytes().collect());
    let is_control =
        |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace() && *byte != 0x1A;
    let text = text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&text);
    let is_mostly_ascii = 5 * text.iter().filter(|byte| byte.is_ascii()).count() >= 4 * text.len();
    (is_mostly_ascii && 40 * text.iter().filter(|byte| is_control(byte)).count() <= text.len())
        .then(|| text.to_vec())
}

/// One character over and over is a stuck stream, whatever it is.
pub fn looks_like_text(head: &[u8]) -> bool {
    text_preview(head).is_some_and(|text| text.iter().any(|&byte| byte != text[0]))
}

pub fn looks_like_numbers(head: &[u8]) -> bool {
    let has_words_or_digits =
        |text: Vec<u8>| text.iter().any(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace());
    looks_like_text(head) && text_preview(head).is_some_and(has_words_or_digits)
}
