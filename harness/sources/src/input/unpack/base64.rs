//! base64, in either alphabet, wrapped in any way, and whole or in separately padded parts.

use std::io::{BufRead, BufReader, Read};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::pieces;
use crate::input::bytes::{Bytes, damaged};
use crate::input::text;

/// With `+` and `/` for the symbols of the alphabet for URLs.
fn symbol(byte: u8) -> Option<u8> {
    match byte {
        b'-' => Some(b'+'),
        b'_' => Some(b'/'),
        _ => (byte.is_ascii_alphanumeric() || b"+/".contains(&byte)).then_some(byte),
    }
}

pub fn is_in(head: &[u8]) -> bool {
    let words = || head.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let letters: Vec<u8> = words().flatten().copied().collect();
    let symbols: Option<Vec<u8>> =
        letters.iter().filter(|&&byte| byte != b'=').map(|&byte| symbol(byte)).collect();
    let Some(symbols) = symbols.filter(|symbols| symbols.len() >= 32.max(6 * words().count()))
    else {
        return false;
    };
    let has = |range: std::ops::RangeInclusive<u8>| {
        20 * symbols.iter().filter(|byte| range.contains(byte)).count() > symbols.len()
    };
    // Without its last two symbols it may be random letters, which are no whole number of bits.
    let holds_text =
        STANDARD_NO_PAD.decode(&symbols[..32]).is_ok_and(|start| text::looks_like_text(&start));
    let is_whole_alphabet =
        symbols.len() < 1000 || letters.iter().any(|byte| b"+/-_=".contains(byte));
    has(b'g'..=b'z') && has(b'G'..=b'Z') && (is_whole_alphabet || holds_text)
}

pub fn bytes(text: Bytes) -> impl Read + Send {
    let (mut text, mut symbols, mut line) =
        (BufReader::with_capacity(1 << 16, text), Vec::new(), 1);
    pieces::reader(move |piece| {
        let mut decode = |symbols: &mut Vec<u8>, count: usize, line: u64| {
            let decoded = STANDARD_NO_PAD.decode_vec(symbols.drain(..count).as_slice(), piece);
            decoded
                .map_err(|_| damaged(format!("line {line}: the base64 has lost some characters")))
        };
        let letters = text.fill_buf()?;
        for &byte in letters {
            match symbol(byte) {
                Some(symbol) => symbols.push(symbol),
                None if byte.is_ascii_whitespace() => line += u64::from(byte == b'\n'),
                None if byte == b'=' => {
                    let count = symbols.len();
                    decode(&mut symbols, count, line)?;
                }
                None => {
                    return Err(damaged(format!(
                        "line {line}: '{}' is not a character of base64",
                        byte.escape_ascii()
                    )));
                }
            }
        }
        let read = letters.len();
        text.consume(read);
        let count = if read == 0 { symbols.len() } else { symbols.len() / 4 * 4 };
        decode(&mut symbols, count, line).map(|()| read > 0)
    })
}
