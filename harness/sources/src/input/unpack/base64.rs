//! base64, in either alphabet, wrapped in any way, and whole or in separately padded parts.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::RangeInclusive;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::pieces;
use crate::input::bytes::{Bytes, damaged};
use crate::input::text;

/// Returns the symbol of the standard alphabet that `byte` stands for in either alphabet.
fn symbol(byte: u8) -> Option<u8> {
    match byte {
        b'-' => Some(b'+'),
        b'_' => Some(b'/'),
        _ if byte.is_ascii_alphanumeric() || b"+/".contains(&byte) => Some(byte),
        _ => None,
    }
}

/// Says whether `head` is base64: long words of its symbols, with letters of both cases that are no
/// hexadecimal digits.
pub(crate) fn is_in(head: &[u8]) -> bool {
    let words = || head.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let letters: Vec<u8> = words().flatten().copied().collect();
    let symbols: Option<Vec<u8>> =
        letters.iter().filter(|&&byte| byte != b'=').map(|&byte| symbol(byte)).collect();
    let Some(symbols) = symbols else { return false };
    if symbols.len() < 32 || symbols.len() < 6 * words().count() {
        return false;
    }
    let has = |range: RangeInclusive<u8>| {
        20 * symbols.iter().filter(|byte| range.contains(byte)).count() > symbols.len()
    };
    // Without its last two symbols it may be random letters, which are no whole number of bits.
    let holds_text =
        STANDARD_NO_PAD.decode(&symbols[..32]).is_ok_and(|start| text::looks_like_text(&start));
    let is_whole_alphabet =
        symbols.len() < 1000 || letters.iter().any(|byte| b"+/-_=".contains(byte));
    has(b'g'..=b'z') && has(b'G'..=b'Z') && (is_whole_alphabet || holds_text)
}

/// Decodes a text of base64 a buffer at a time.
struct Decoder {
    text: BufReader<Bytes>,
    /// The symbols that have been read and not yet decoded.
    symbols: Vec<u8>,
    line: u64,
}

/// Appends to `piece` the bytes of some `symbols`, which end on this `line`.
fn decode(symbols: &[u8], line: u64, piece: &mut Vec<u8>) -> io::Result<()> {
    let decoded = STANDARD_NO_PAD.decode_vec(symbols, piece);
    decoded.map_err(|_| damaged(format!("line {line}: the base64 has lost some characters")))
}

impl Decoder {
    /// Appends some more bytes to `piece`, and says whether there may be more.
    fn next(&mut self, piece: &mut Vec<u8>) -> io::Result<bool> {
        let Self { text, symbols, line } = self;
        let letters = text.fill_buf()?;
        for &byte in letters {
            match symbol(byte) {
                Some(symbol) => symbols.push(symbol),
                None if byte.is_ascii_whitespace() => *line += u64::from(byte == b'\n'),
                None if byte == b'=' => {
                    decode(symbols, *line, piece)?;
                    symbols.clear();
                }
                None => {
                    let shown = byte.escape_ascii();
                    return Err(damaged(format!(
                        "line {line}: '{shown}' is not a character of base64"
                    )));
                }
            }
        }
        let read = letters.len();
        text.consume(read);
        // Only the end of the text may have a group of fewer than four symbols.
        let count = if read == 0 { symbols.len() } else { symbols.len() / 4 * 4 };
        decode(&symbols[..count], *line, piece)?;
        symbols.drain(..count);
        Ok(read > 0)
    }
}

/// Returns a reader of the bytes that `text` encodes.
pub(crate) fn bytes(text: Bytes) -> impl Read + Send {
    let text = BufReader::with_capacity(1 << 16, text);
    let mut decoder = Decoder { text, symbols: Vec::new(), line: 1 };
    pieces::reader(move |piece| decoder.next(piece))
}
