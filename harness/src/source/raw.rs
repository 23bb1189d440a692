//! Raw binary values from standard input or a file.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use super::view;
use crate::feed::{Domain, Feed, Native, REAL_BITS, Values};
use crate::keys::Keys;

pub const KEYS: [&str; 5] = ["format", "endian", "bits", "min", "max"];

#[derive(Clone)]
pub enum Input {
    Standard,
    File(PathBuf),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
}

const FORMATS: [(&str, Format); 6] = [
    ("u8", Format::U8),
    ("u16", Format::U16),
    ("u32", Format::U32),
    ("u64", Format::U64),
    ("f32", Format::F32),
    ("f64", Format::F64),
];

/// How the bytes are to be understood.
pub struct Layout {
    /// None when the user did not say, which means u32.
    format: Option<Format>,
    big_endian: bool,
    domain: Domain,
    /// For reals, the number of leading bits to keep.
    cut_to: Option<u32>,
}

impl Layout {
    pub fn from_keys(keys: &Keys, implied: Option<Format>) -> Result<Self> {
        let format = keys.choice("format", &FORMATS)?.or(implied);
        ensure!(
            implied.is_none() || format == implied,
            "this name fixes the format; use stdin:format="
        );
        let big_endian =
            keys.choice("endian", &[("little", false), ("big", true)])?.unwrap_or(false);
        let has_bounds = keys.text("min").or(keys.text("max")).is_some();
        let (is_real, width) = match format.unwrap_or(Format::U32) {
            Format::U8 => (false, 8),
            Format::U16 => (false, 16),
            Format::U32 => (false, 32),
            Format::U64 => (false, 64),
            Format::F32 => (true, f32::MANTISSA_DIGITS),
            Format::F64 => (true, REAL_BITS),
        };
        let bits = keys.count("bits", 1..=width.into())?.map(|bits| bits as u32);
        if is_real {
            ensure!(!has_bounds, "min and max are for integers; reals lie between 0 and 1");
            return Ok(Self {
                format,
                big_endian,
                domain: Domain::Reals { bits: width },
                cut_to: bits,
            });
        }
        ensure!(bits.is_none() || keys.text("max").is_none(), "give bits or max, not both");
        let largest = u64::MAX >> (64 - bits.unwrap_or(width));
        let min = keys.count("min", 0..=largest)?.unwrap_or(0);
        let max = keys.count("max", 0..=largest)?.unwrap_or(largest);
        ensure!(min < max, "min must be less than max");
        Ok(Self { format, big_endian, domain: Domain::Integers { min, max }, cut_to: None })
    }

    pub fn values(&self, input: Input) -> Result<Values> {
        if matches!(input, Input::Standard) && io::stdin().is_terminal() {
            bail!("standard input is a terminal; pipe the numbers in, or name a file");
        }
        #[cfg(target_os = "linux")]
        if matches!(input, Input::Standard) {
            // The usual 64 KiB stalls the producer whenever the reader is busy. This fails
            // harmlessly on anything that is no pipe.
            let _ = rustix::pipe::fcntl_setpipe_size(io::stdin(), 1 << 20);
        }
        let values = match self.format.unwrap_or(Format::U32) {
            Format::U8 => self.decoding(input, |[byte]| u32::from(byte)),
            Format::U16 => self.decoding(input, |bytes| u32::from(u16::from_le_bytes(bytes))),
            Format::U32 => self.decoding(input, u32::from_le_bytes),
            Format::U64 => self.decoding(input, u64::from_le_bytes),
            Format::F32 => self.decoding(input, |bytes| f64::from(f32::from_le_bytes(bytes))),
            Format::F64 => self.decoding(input, f64::from_le_bytes),
        };
        Ok(match self.cut_to {
            Some(bits) => view::leading_bits_of_reals(values, bits),
            None => values,
        })
    }

    fn decoding<T: Native, const SIZE: usize>(
        &self,
        input: Input,
        decode: impl Fn([u8; SIZE]) -> T + Send + 'static,
    ) -> Values {
        let bytes = Bytes { input, file: None, buffer: Vec::new(), held: 0, ended: false };
        let (big_endian, refuses_text) = (self.big_endian, self.format.is_none());
        let feed = T::erase(Box::new(Decoder { bytes, decode, big_endian, refuses_text }));
        Values { feed, domain: self.domain }
    }
}

struct Bytes {
    input: Input,
    /// Opened at the first read, since opening a named pipe waits for its writer.
    file: Option<File>,
    buffer: Vec<u8>,
    /// How much of `buffer` has been read and not yet decoded.
    held: usize,
    ended: bool,
}

impl Bytes {
    /// Reads until `least` bytes are held or the input ends, and never beyond `most`.
    fn gather(&mut self, least: usize, most: usize) -> Result<()> {
        self.buffer.resize(self.buffer.len().max(most), 0);
        while self.held < least && !self.ended {
            let space = &mut self.buffer[self.held..most];
            let read = match (&self.input, &mut self.file) {
                (Input::Standard, _) => io::stdin().read(space),
                (Input::File(_), Some(file)) => file.read(space),
                (Input::File(path), unopened) => {
                    unopened.insert(File::open(path).context("cannot open the file")?).read(space)
                }
            };
            match read {
                Ok(0) => self.ended = true,
                Ok(count) => self.held += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error).context("cannot read the input"),
            }
        }
        Ok(())
    }
}

struct Decoder<F, const SIZE: usize> {
    bytes: Bytes,
    decode: F,
    big_endian: bool,
    /// Until the first bytes have been seen, and unless the user named the format.
    refuses_text: bool,
}

/// Random bytes pass for text with a chance below 1e-26 when there are this many.
const TEXT_EVIDENCE: usize = 64;

fn looks_like_numbers_in_text(bytes: &[u8]) -> bool {
    let digits = (b'0'..=b'9').filter(|digit| bytes.contains(digit)).count();
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    bytes.len() >= TEXT_EVIDENCE && digits >= 2 && bytes.iter().all(is_text)
}

impl<T, F: Fn([u8; SIZE]) -> T + Send, const SIZE: usize> Feed<T> for Decoder<F, SIZE> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let (bytes, most) = (&mut self.bytes, out.len() * SIZE);
        if std::mem::take(&mut self.refuses_text) {
            bytes.gather(TEXT_EVIDENCE.min(most), most)?;
            ensure!(
                !looks_like_numbers_in_text(&bytes.buffer[..bytes.held]),
                "the input looks like text, and only raw binary is read; format=u32 overrules this"
            );
        }
        bytes.gather(SIZE, most)?;
        let (whole, _) = bytes.buffer[..bytes.held].as_chunks_mut::<SIZE>();
        if self.big_endian {
            whole.iter_mut().for_each(|value| value.reverse());
        }
        for (value, &encoded) in out.iter_mut().zip(&*whole) {
            *value = (self.decode)(encoded);
        }
        let count = whole.len();
        bytes.buffer.copy_within(count * SIZE..bytes.held, 0);
        bytes.held -= count * SIZE;
        Ok(count)
    }

    fn note(&self) -> Option<String> {
        let Bytes { held, ended, .. } = self.bytes;
        let note =
            format!("the input ends with {held} of a value's {SIZE} bytes, which were left out");
        (ended && held > 0).then_some(note)
    }
}
