//! A stream's numbers as the bytes that `emit` writes.

use anyhow::{Result, ensure};
use rngprobe_base::values::resolution::{Fit, Resolution, WORDS};

use super::packed_bits::PackedBits;
use super::stream::{NativeForm, Stream};

const PIECE: usize = 1 << 14;

/// The form in which numbers are written out.
#[derive(Clone, Copy)]
pub enum Encoding {
    /// Each word is four little-endian bytes.
    Words,
    /// The low 32 of each value's own bits are four little-endian bytes.
    LowWords,
    /// Each word is divided by 2^32, and written as a raw little-endian double.
    Doubles,
    /// The source's own values are written, and not its words.
    Native(NativeForm),
    /// The source's own bits are written, with nothing between them.
    Bits,
}

impl Encoding {
    /// Says what a test of the bytes would miss of such a source, or see that is not the source's.
    pub fn loss(self, resolution: Resolution) -> Option<String> {
        match self {
            Self::Words => loss_in_words(resolution),
            Self::Bits => loss_in_bits(resolution),
            Self::LowWords | Self::Doubles | Self::Native(_) => None,
        }
    }
}

fn loss_in_words(resolution: Resolution) -> Option<String> {
    let (levels, bits) = (resolution.levels(), resolution.bits());
    let width = bits.width;
    // Rounded reals have finer steps than their own bits.
    let is_whole = levels.ilog2() <= width && bits.fit != Fit::Over;
    let loss = match width {
        33.. => format!("each word has only the leading 32 of the source's {width} bits"),
        32 if is_whole => return None,
        _ if levels > 1 << 32 => "each word has only the leading 32 bits of its value".to_owned(),
        _ if levels == 1 << 32 => return None,
        _ if is_whole => format!(
            "the source has only {width} of each word's 32 bits, and the rest is padding, which \
             another battery will take for a flaw"
        ),
        _ => format!(
            "the source's {levels} values are stretched over 32 bits, so another battery will take \
             the low bits of the words for a flaw"
        ),
    };
    Some(format!("{loss}; --as raw writes the source's own bits and no others"))
}

fn loss_in_bits(resolution: Resolution) -> Option<String> {
    let bits = resolution.bits();
    let width = bits.width;
    let is_rounded = resolution.levels().ilog2() > width;
    match (is_rounded, bits.fit == Fit::Over) {
        (false, false) => None,
        (false, true) => Some(format!(
            "only the first 2^{width} of the source's {} values give even bits, so the others are \
             left out",
            resolution.levels()
        )),
        (true, false) => Some(format!(
            "only the leading {width} bits of each value are written, since rounding marks the rest"
        )),
        (true, true) => Some(format!(
            "only {width} bits of a value are written, since rounding marks the rest, and values \
             that would make those uneven are left out"
        )),
    }
}

/// Turns a stream's numbers into bytes a piece at a time, in buffers that it uses again.
pub struct Encoder {
    encoding: Encoding,
    words: Vec<u32>,
    bits: Vec<u64>,
    packed: PackedBits,
    bytes: Vec<u8>,
}

impl Encoder {
    /// Makes an encoder that writes numbers in `encoding`.
    pub fn new(encoding: Encoding) -> Self {
        Self {
            encoding,
            words: vec![0; PIECE],
            bits: Vec::new(),
            packed: PackedBits::default(),
            bytes: Vec::new(),
        }
    }

    /// Returns how many bits have been read and not written, since they do not fill a byte.
    pub fn bits_left_over(&self) -> u32 {
        self.packed.left_over()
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
        if let Encoding::Bits = self.encoding {
            let bits = stream.resolution().bits();
            ensure!(bits.width > 0, "these values are too coarse to give even one random bit");
            self.bits.clear();
            let count = stream.read_numbers(&mut self.words[..most], Some(&mut self.bits))?;
            self.packed.pack(&self.bits, bits, &mut self.bytes);
            return Ok((count, &self.bytes));
        }
        let is_low = matches!(self.encoding, Encoding::LowWords);
        self.bits.clear();
        let bits = if is_low { Some(&mut self.bits) } else { None };
        let count = stream.read_numbers(&mut self.words[..most], bits)?;
        let words = &mut self.words[..count];
        for (word, &bits) in words.iter_mut().zip(&self.bits) {
            *word = bits as u32;
        }
        if let Encoding::Words | Encoding::LowWords = self.encoding {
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
