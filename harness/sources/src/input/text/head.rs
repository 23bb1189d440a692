//! The start of a text, from which its dialect is found.

use std::io::Read;

use anyhow::{Result, ensure};

use super::scanner::LONGEST_GAP;

/// The most bytes of blank lines before the first other one. The array of a JSON object comes with
/// one for each line that stood before it.
const LONGEST_BLANK: usize = 1 << 28;

/// The first bytes of a text, after any blank lines.
pub(crate) struct Head {
    pub text: Vec<u8>,
    /// The number of its first line, counted from 1.
    pub line: u64,
    /// Whether it is all of the text. If not, it may stop in the middle of a cell.
    pub is_whole: bool,
}

impl Head {
    pub(crate) fn read(reader: &mut impl Read) -> Result<Self> {
        let mut text = Vec::new();
        let mut line = 1;
        let mut dropped = 0;
        loop {
            reader.take((LONGEST_GAP - text.len()) as u64).read_to_end(&mut text)?;
            let blank = &text[..text.len() - text.trim_ascii_start().len()];
            let Some(last) = memchr::memrchr(b'\n', blank) else {
                return Ok(Self { is_whole: text.len() < LONGEST_GAP, text, line });
            };
            line += memchr::memchr_iter(b'\n', blank).count() as u64;
            dropped += text.drain(..=last).len();
            ensure!(
                dropped <= LONGEST_BLANK,
                "the input has only blank lines in its first {LONGEST_BLANK} bytes, which is the limit"
            );
        }
    }
}
