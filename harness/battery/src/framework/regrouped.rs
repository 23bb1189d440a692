//! A test on the same bits, cut into numbers of another width. Raw bytes do not say how wide their
//! numbers are, and some generators join narrow numbers into wide ones.

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::values::resolution::{Fit, NO_BITS, Resolution};

use super::detail::Detail;
use super::evidence::{Extent, Flaw};
use super::finding::{Finding, REGROUPED, Unjudged};
use super::params::Parameter;
use super::test::{Context, Numbers, Part, Test};
use super::visitor::StateVisitor;

/// Every test of rules or of bits takes it.
pub(crate) const WIDTH: Parameter = Parameter::count(
    "width",
    "read the source's bits as numbers of this width, or of 32 bits if this is its own width",
    8,
    64,
    &[],
);

pub(crate) struct Regrouped {
    inner: Box<dyn Test>,
    /// The source's width, and the inner test's.
    widths: (u32, u32),
    has_values_without_bits: bool,
    /// The bits that are left over, and their number.
    pending: (u128, u32),
    /// How many numbers the inner test has been offered, and how many each of its parts has taken.
    position: u64,
    taken: Vec<u64>,
    /// The position up to which the inner test wants numbers, if that has an end.
    end: Option<u64>,
    words: Vec<u32>,
    values: Vec<u64>,
}

/// A flaw of the regrouped numbers may lie anywhere in the source's own.
pub(crate) fn regrouped_flaw(Flaw { words, extent }: Flaw, finding: &Finding) -> Flaw {
    let Some(width) = f64::load(REGROUPED, finding) else { return Flaw { words, extent } };
    Flaw {
        words: format!("if the bits are read as {width}-bit numbers, {words}"),
        extent: if matches!(extent, Extent::Leading(_)) { Extent::WHOLE } else { extent },
    }
}

impl Regrouped {
    pub(crate) fn start(
        width: u32,
        context: &Context,
        start: impl FnOnce(&Context) -> Result<Box<dyn Test>>,
    ) -> Result<Box<dyn Test>> {
        let own = context.resolution.bits();
        let width = if width == own.width { 32 } else { width };
        // One thread, since a single part feeds all the inner ones.
        let resolution = Resolution::of_integers(1 << width);
        let mut inner = start(&Context { resolution, threads: 1, ..*context })?;
        let mut test = Self {
            taken: vec![0; inner.parts().len()],
            inner,
            widths: (own.width, width),
            has_values_without_bits: own.fit == Fit::Over,
            pending: (0, 0),
            position: 0,
            end: None,
            words: Vec::new(),
            values: Vec::new(),
        };
        test.find_end();
        Ok(Box::new(test))
    }

    fn find_end(&mut self) {
        let end = |(part, taken): (&mut dyn Part, &u64)| match part.remaining()? {
            0 => Some(0),
            remaining => Some(part.pattern().span(taken.saturating_add(remaining))),
        };
        self.end = self
            .inner
            .parts()
            .into_iter()
            .zip(&self.taken)
            .map(end)
            .try_fold(0, |most, end| Some(end?.max(most)));
    }

    fn regroup(&mut self, bits: &[u64]) {
        let (own, width) = self.widths;
        self.values.clear();
        let is_whole = !self.has_values_without_bits && self.pending.1 == 0;
        let (values, words) = (&mut self.values, &mut self.words);
        let rest = vectorized(
            #[inline(always)]
            || match (own, width) {
                _ if !is_whole => bits,
                _ if own == 2 * width => split::<2>(bits, width, values),
                _ if own == 4 * width => split::<4>(bits, width, values),
                _ if width == 2 * own => join::<2>(bits, own, values),
                _ if width == 4 * own => join::<4>(bits, own, values),
                _ => bits,
            },
        );
        let (mut held, mut count) = self.pending;
        let (mask, may_lack) = (u64::MAX >> (64 - width), self.has_values_without_bits);
        for &value in rest.iter().filter(|&&value| !(may_lack && value == NO_BITS)) {
            (held, count) = (held | u128::from(value) << count, count + own);
            while count >= width {
                values.push(held as u64 & mask);
                (held, count) = (held >> width, count - width);
            }
        }
        self.pending = (held, count);
        let middle = if width < 32 { 1 << (31 - width) } else { 0 };
        words.resize(values.len(), 0);
        vectorized(
            #[inline(always)]
            || {
                for (word, value) in words.iter_mut().zip(values) {
                    *word = (*value << (64 - width) >> 32) as u32 | middle;
                }
            },
        );
    }
}

/// Cuts each of `bits` into `N` values of `width` bits, the lowest first. Nothing is left over.
#[inline(always)]
fn split<const N: usize>(bits: &[u64], width: u32, values: &mut Vec<u64>) -> &'static [u64] {
    let mask = u64::MAX >> (64 - width);
    values.resize(N * bits.len(), 0);
    for (pieces, value) in values.as_chunks_mut::<N>().0.iter_mut().zip(bits) {
        for (index, piece) in pieces.iter_mut().enumerate() {
            *piece = value.wrapping_shr(index as u32 * width) & mask;
        }
    }
    &[]
}

/// Joins each `N` of `bits`, which have `own` bits, the lowest first. Returns those that are left over.
#[inline(always)]
fn join<'a, const N: usize>(bits: &'a [u64], own: u32, values: &mut Vec<u64>) -> &'a [u64] {
    let (groups, rest) = bits.as_chunks::<N>();
    values.resize(groups.len(), 0);
    for (value, group) in values.iter_mut().zip(groups) {
        for (index, piece) in group.iter().enumerate() {
            *value |= piece.wrapping_shl(index as u32 * own);
        }
    }
    rest
}

impl Part for Regrouped {
    fn take(&mut self, Numbers { bits, .. }: Numbers) -> usize {
        let bits = &bits[..bits.len().min(1 << 12)];
        self.regroup(bits);
        let numbers = Numbers { words: &self.words, bits: &self.values };
        let (first, end) = (self.position, self.position + self.values.len() as u64);
        for (part, taken) in self.inner.parts().into_iter().zip(&mut self.taken) {
            let mut at = first;
            while at < end {
                let (start, length) = part.pattern().next_run(at);
                let start = start.min(end);
                at = start.saturating_add(length).min(end);
                *taken += part.feed(numbers.slice((start - first) as usize..(at - first) as usize))
                    as u64;
            }
        }
        self.position = end;
        self.find_end();
        bits.len()
    }

    fn wants_bits(&self) -> bool {
        true
    }

    fn remaining(&self) -> Option<u64> {
        let ((own, width), numbers) = (self.widths, self.end?.saturating_sub(self.position));
        let bits = numbers.saturating_mul(width.into()).saturating_sub(self.pending.1.into());
        Some(bits.div_ceil(own.into()))
    }

    fn do_deferred(&mut self, position: u64) -> bool {
        let has_worked = self.inner.parts().into_iter().any(|part| part.do_deferred(position));
        self.find_end();
        has_worked
    }
}

impl Test for Regrouped {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        vec![self]
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("pending", &mut self.pending)?;
        visitor.keep("position", &mut self.position)?;
        visitor.keep_slice("taken", &mut self.taken)?;
        self.inner.visit_state(visitor)?;
        self.find_end();
        Ok(())
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let (own, width) = self.widths;
        match self.inner.judge() {
            Ok(mut finding) => {
                f64::from(width).store(REGROUPED, &mut finding);
                Ok(finding)
            }
            Err(unjudged) => {
                let own_numbers =
                    |needs: u64| needs.saturating_mul(width.into()).div_ceil(own.into());
                Err(Unjudged { needs: unjudged.needs.map(own_numbers), ..unjudged })
            }
        }
    }
}
