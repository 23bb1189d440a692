//! A stream's numbers as the bytes that `emit` writes.

use anyhow::Result;
use rngprobe_base::values::resolution::WORDS;

use super::stream::{NativeForm, Stream};

const PIECE: usize = 1 << 14;

/// The form in which numbers are written out.
#[derive(Clone, Copy)]
pub enum Encoding {
    /// Each word is four little-endian bytes.
    Words,
    /// Each word is divided by 2^32, and written as a raw little-endian double.
    Doubles,
    /// The source's own values are written, and not its words.
    Native(NativeForm),
}

/// Turns a stream's numbers into bytes a piece at a time, in buffers that it uses again.
pub struct Encoder {
    encoding: Encoding,
    words: Vec<u32>,
    bytes: Vec<u8>,
}

impl Encoder {
    /// Makes an encoder that writes numbers in `encoding`.
    pub fn new(encoding: Encoding) -> Self {
        Self { encoding, words: vec![0; PIECE], bytes: Vec::new() }
    }

    /// Reads up to `most` numbers, and gives their count and their bytes. 0 means that the input
    /// has ended.
    pub fn read(&mut self, stream: &mut dyn Stream, most: u64) -> Result<(usize, &[u8])> {
        let most = most.min(PIECE as u64) as usize;
        self.bytes.clear();
        if let Encoding::Native(form) = self.encoding {
            let count = stream.read_native(most, form, &mut self.bytes)?;
            return Ok((count, &self.bytes));
        }
        let count = stream.read_numbers(&mut self.words[..most], None)?;
        let words = &mut self.words[..count];
        if let Encoding::Words = self.encoding {
            for word in &mut *words {
                *word = word.to_le();
            }
            return Ok((count, bytemuck::cast_slice(words)));
        }
        self.bytes.resize(8 * count, 0);
        let (doubles, _) = self.bytes.as_chunks_mut();
        for (bytes, &word) in doubles.iter_mut().zip(&*words) {
            *bytes = (f64::from(word) / WORDS).to_le_bytes();
        }
        Ok((count, &self.bytes))
    }
}
