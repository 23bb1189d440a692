//! The xor of two sources, number by number, with their leading bits in line.

use std::ops::DerefMut;

use anyhow::{Context, Result, ensure};
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Values, read_fully};
use rngprobe_base::values::resolution::Fit;

use super::filter::PIECE;
use super::stream::{self, Stream};

/// Returns the values of the xor of two streams.
pub(crate) fn values(first: Box<dyn Stream>, second: Box<dyn Stream>) -> Result<Values> {
    let xored = Xored::new(first, second)?;
    let domain = Domain::of_bits(xored.width);
    let feed = match xored.width {
        ..=32 => AnyFeed::U32(Box::new(xored)),
        _ => AnyFeed::U64(Box::new(xored)),
    };
    Ok(Values { feed, domain })
}

/// Returns the stream of the xor of `first`, from where it has got to, and `second`.
pub fn xored(first: &mut dyn Stream, second: Box<dyn Stream>) -> Result<Box<dyn Stream + '_>> {
    let remarks = first.remarks().clone();
    let xored = Xored::new(first, second)?;
    let width = xored.width;
    Ok(match width {
        ..=32 => stream::of_bits::<u32>(Box::new(xored), width, remarks),
        _ => stream::of_bits::<u64>(Box::new(xored), width, remarks),
    })
}

/// Returns how many bits a stream's numbers have, unless their range is far from a power of two.
fn whole_bits(stream: &(impl Stream + ?Sized)) -> Option<u32> {
    let bits = stream.resolution().bits();
    (bits.fit != Fit::Over).then_some(bits.width)
}

/// Returns the bits of a word that are the source's own. Below them stands half a step.
fn mask(stream: &(impl Stream + ?Sized)) -> u32 {
    u32::MAX << (32 - whole_bits(stream).unwrap_or(32).clamp(1, 32))
}

struct Xored<S> {
    first: S,
    second: Box<dyn Stream>,
    /// That of the wider source. Its bits are even, and so the xor's are, whatever the other's.
    width: u32,
    words: Vec<u32>,
    bits: Vec<u64>,
}

impl<S: DerefMut<Target: Stream>> Xored<S> {
    fn new(first: S, second: Box<dyn Stream>) -> Result<Self> {
        let width = whole_bits(&*first)
            .max(whole_bits(&*second))
            .context("xor= needs one of the two sources to have a range that is a power of two")?;
        Ok(Self { first, second, width, words: vec![0; PIECE], bits: Vec::new() })
    }

    fn jump_both(&mut self, steps: u64) -> Result<bool> {
        let has_jumped = self.second.jump(0)? && self.first.jump(steps)?;
        ensure!(!has_jumped || self.second.jump(steps)?, "the source of xor= cannot jump so far");
        Ok(has_jumped)
    }
}

impl<S: DerefMut<Target: Stream> + Send> Feed<u32> for Xored<S> {
    fn read(&mut self, out: &mut [u32]) -> Result<usize> {
        let most = out.len().min(PIECE);
        let count = self.first.read_numbers(&mut out[..most], None)?;
        let others = &mut self.words[..count];
        read_fully(others, |out| self.second.read_numbers(out, None)).1?;
        let masks = [mask(&*self.first), mask(&*self.second)];
        for (word, other) in out.iter_mut().zip(others) {
            *word = ((*word & masks[0]) ^ (*other & masks[1])) >> (32 - self.width);
        }
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        self.jump_both(steps)
    }
}

/// Reads some numbers, and xors them into `out` with their leading bit at the top.
fn xor_into(
    out: &mut [u64],
    stream: &mut (impl Stream + ?Sized),
    words: &mut [u32],
    bits: &mut Vec<u64>,
) -> Result<usize> {
    bits.clear();
    let count = stream.read_numbers(&mut words[..out.len()], Some(bits))?;
    let (width, mask) = (whole_bits(stream).filter(|&width| width > 32), mask(stream));
    for (value, (&word, &own)) in out.iter_mut().zip(words.iter().zip(&bits[..count])) {
        *value ^= width.map_or(u64::from(word & mask) << 32, |width| own << (64 - width));
    }
    Ok(count)
}

impl<S: DerefMut<Target: Stream> + Send> Feed<u64> for Xored<S> {
    fn read(&mut self, out: &mut [u64]) -> Result<usize> {
        let Self { first, second, width, words, bits } = self;
        let most = out.len().min(PIECE);
        out[..most].fill(0);
        let count = xor_into(&mut out[..most], &mut **first, words, bits)?;
        read_fully(&mut out[..count], |out| xor_into(out, &mut **second, words, bits)).1?;
        out[..count].iter_mut().for_each(|value| *value >>= 64 - *width);
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        self.jump_both(steps)
    }
}
