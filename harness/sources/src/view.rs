//! Views: other bits of a source, moved to the top of the word, where the physical tests look.

use anyhow::{Result, bail, ensure};
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native, REAL_BITS, Values};
use rngprobe_base::values::resolution::{self, Fit};

use super::filter::{self, PIECE};
use super::scale::bit_offset;

/// A choice of other bits than a source's leading ones, as `view=` makes it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum View {
    /// Each value gives its low 32 bits.
    Low,
    /// Each value gives its bits in the opposite order.
    Reversed,
    /// A 64-bit value gives its low half, and then its high half.
    Split,
    /// All the bits, most significant first, are cut afresh into 32-bit words.
    Packed,
}

/// The names that `view=` takes. `high` is what a source gives anyway, and so needs no view.
pub(crate) const VIEWS: [(&str, Option<View>); 5] = [
    ("high", None),
    ("low", Some(View::Low)),
    ("reversed", Some(View::Reversed)),
    ("split", Some(View::Split)),
    ("packed", Some(View::Packed)),
];

/// Where the random bits of a value are: (integer - offset) >> shift has `width` of them.
#[derive(Clone, Copy)]
struct Bits {
    offset: u64,
    shift: u32,
    width: u32,
}

impl Bits {
    /// Finds the random bits of values in `domain`. `user` names what needs them, for the error.
    fn of(domain: Domain, user: &str) -> Result<Self> {
        let (min, max) = match domain {
            Domain::Reals { bits } | Domain::Variates { bits, .. } => {
                return Ok(Self::leading(bits));
            }
            Domain::Integers { min, max } => (min, max),
        };
        let resolution::Bits { width, fit } = resolution::Bits::of(u128::from(max - min) + 1);
        ensure!(
            fit != Fit::Over,
            "{user} needs whole bits, and the range {min} to {max} is not a power of two"
        );
        Ok(Self { offset: bit_offset(min, max), shift: 0, width })
    }

    /// Returns where the first `width` bits of a real are.
    fn leading(width: u32) -> Self {
        Self { offset: 0, shift: REAL_BITS - width, width }
    }
}

impl View {
    pub(crate) fn apply<T: Native>(
        self,
        inner: Box<dyn Feed<T>>,
        domain: Domain,
    ) -> Result<Values> {
        let bits = Bits::of(domain, "this view")?;
        let width = bits.width;
        Ok(match self {
            Self::Low => mapped(inner, bits, width.min(32), |value| value & 0xFFFF_FFFF),
            Self::Reversed => {
                mapped(inner, bits, width, move |value| value.reverse_bits() >> (64 - width))
            }
            Self::Split => {
                ensure!(width == 64, "view=split needs 64 bits, not {width}; try view=packed");
                packed(mapped_feed(inner, bits, |value| value.rotate_left(32)), width)
            }
            Self::Packed => packed(mapped_feed(inner, bits, |value| value), width),
        })
    }
}

/// Bits `low` to `high` of a value, both included.
#[derive(Clone, Copy)]
pub(crate) struct BitRange {
    low: u32,
    high: u32,
}

impl BitRange {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        if let Some((low, high)) = text.split_once("..")
            && let Ok(low) = low.trim().parse()
            && let Ok(high) = high.trim().parse()
            && low <= high
        {
            return Ok(Self { low, high });
        }
        bail!("take={text} is not a range of bits; write the lowest first, as in take=0..7")
    }

    pub(crate) fn apply<T: Native>(
        self,
        inner: Box<dyn Feed<T>>,
        domain: Domain,
    ) -> Result<Values> {
        let Self { low, high } = self;
        let bits = Bits::of(domain, "take")?;
        ensure!(
            high < bits.width,
            "take={low}..{high} includes both ends, and this source has only the bits 0 to {}",
            bits.width - 1
        );
        let width = high - low + 1;
        let mask = u64::MAX >> (64 - width);
        Ok(mapped(inner, bits, width, move |value| (value >> low) & mask))
    }
}

/// Turns reals into the integers of their first `width` bits.
pub(crate) fn leading_bits_of_reals(values: Values, width: u32) -> Values {
    let AnyFeed::F64(reals) = values.feed else { return values };
    mapped(filter::checked(reals, values.domain), Bits::leading(width), width, |value| value)
}

/// Drops bits that are only padding.
pub(crate) fn without_low_bits(values: Values, shift: u32) -> Result<Values> {
    let bits = match Bits::of(values.domain, "shift") {
        Ok(bits) if shift < bits.width => Bits { shift, ..bits },
        _ => bail!("shift needs a range that is a power of two, and must leave at least one bit"),
    };
    let width = bits.width - shift;
    Ok(match values.feed {
        AnyFeed::U32(feed) => {
            mapped(filter::checked(feed, values.domain), bits, width, |value| value)
        }
        AnyFeed::U64(feed) => {
            mapped(filter::checked(feed, values.domain), bits, width, |value| value)
        }
        AnyFeed::F64(_) => values,
    })
}

/// Returns the values that `map` makes of the random bits of `inner`, each with `width` bits.
fn mapped<T: Native>(
    inner: Box<dyn Feed<T>>,
    bits: Bits,
    width: u32,
    map: impl Fn(u64) -> u64 + Send + 'static,
) -> Values {
    Values { feed: AnyFeed::U64(mapped_feed(inner, bits, map)), domain: Domain::of_bits(width) }
}

fn mapped_feed<T: Native>(
    inner: Box<dyn Feed<T>>,
    bits: Bits,
    map: impl Fn(u64) -> u64 + Send + 'static,
) -> Box<dyn Feed<u64>> {
    Box::new(Mapped { inner, bits, map, scratch: vec![T::zeroed(); PIECE] })
}

/// A feed that gives a function of the random bits of each of another's values.
struct Mapped<T, F> {
    inner: Box<dyn Feed<T>>,
    bits: Bits,
    map: F,
    scratch: Vec<T>,
}

impl<T: Native, F: Fn(u64) -> u64 + Send> Feed<u64> for Mapped<T, F> {
    fn read(&mut self, out: &mut [u64]) -> Result<usize> {
        let count = self.inner.read(&mut self.scratch[..out.len().min(PIECE)])?;
        let Bits { offset, shift, .. } = self.bits;
        for (value, native) in out.iter_mut().zip(&self.scratch[..count]) {
            *value = (self.map)((native.integer() - offset) >> shift);
        }
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        self.inner.jump(steps)
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        self.inner.save()
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        self.inner.restore(state)
    }
}

fn packed(inner: Box<dyn Feed<u64>>, width: u32) -> Values {
    let packer = Packed { inner, width, scratch: vec![0; PIECE], pending: 0, pending_bits: 0 };
    Values { feed: AnyFeed::U32(Box::new(packer)), domain: Domain::of_bits(32) }
}

/// A feed that joins values of `width` bits end to end, and cuts them into words.
struct Packed {
    inner: Box<dyn Feed<u64>>,
    width: u32,
    scratch: Vec<u64>,
    /// The low `pending_bits` bits of this have been read and not yet delivered.
    pending: u128,
    pending_bits: u32,
}

impl Feed<u32> for Packed {
    fn read(&mut self, out: &mut [u32]) -> Result<usize> {
        let mut written = 0;
        while written == 0 {
            let lacking = (32 * out.len()).saturating_sub(self.pending_bits as usize);
            let wanted = lacking.div_ceil(self.width as usize).min(PIECE);
            let count = if self.pending_bits >= 32 {
                0
            } else {
                self.inner.read(&mut self.scratch[..wanted])?
            };
            let mut values = self.scratch[..count].iter();
            loop {
                while self.pending_bits >= 32 && written < out.len() {
                    self.pending_bits -= 32;
                    out[written] = (self.pending >> self.pending_bits) as u32;
                    written += 1;
                }
                let Some(&value) = values.next() else { break };
                self.pending = self.pending << self.width | u128::from(value);
                self.pending_bits += self.width;
            }
            if count == 0 {
                break;
            }
        }
        Ok(written)
    }
}
