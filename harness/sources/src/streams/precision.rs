//! Streams that were stored with different precisions are all read at the coarsest.
//!
//! A test allows for one resolution. Among finer streams, the rounding of a coarse one would look
//! like a rule that its numbers obey.

use std::mem::discriminant;

use anyhow::Result;
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Values};
use rngprobe_base::values::resolution::{Placement, Resolution, WORDS};

use crate::grid::{self, Grid};
use crate::read_ahead::ReadAhead;
use crate::view::without_low_bits;

/// The precision of one stream.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    pub domain: Domain,
    /// Integers have none to find.
    pub grid: Grid,
}

/// Returns the number of bits of a domain that has all the integers of that width.
fn width_of(domain: Domain) -> Option<u32> {
    let Domain::Integers { max, .. } = domain else { return None };
    let width = max.count_ones().max(1);
    if domain == Domain::of_bits(width) { Some(width) } else { None }
}

impl Precision {
    /// Reads as far as it takes to tell. None for integers that do not fill a whole number of bits.
    pub(super) fn of(Values { feed, domain }: Values) -> Option<Self> {
        let grid = match (domain, feed) {
            (Domain::Variates { bits, distribution }, _) => Grid::of_variates(bits, distribution),
            (Domain::Reals { .. }, AnyFeed::F64(feed)) => {
                Grid::of(&mut ReadAhead::new(feed, grid::EVIDENCE))
            }
            _ if width_of(domain).is_some() => Grid::unknown(),
            _ => return None,
        };
        Some(Self { domain, grid })
    }

    /// How many values it tells apart.
    fn levels(self) -> u128 {
        match self.domain {
            Domain::Variates { bits, .. } => 1 << bits,
            Domain::Integers { max, .. } => u128::from(max) + 1,
            Domain::Reals { .. } => self.grid.resolution.levels(),
        }
    }

    /// One level more or less is only a matter of whether both ends come.
    fn is_finer_than(self, other: Self) -> bool {
        self.levels() > other.levels() + 1
    }
}

/// The precisions of the first streams of a set, which are not all the same.
pub(super) struct Precisions {
    each: Vec<Precision>,
    coarsest: usize,
}

impl Precisions {
    /// None if the streams can be read together as they are, or cannot be whatever their precision.
    pub(super) fn of(each: Vec<Precision>) -> Option<Self> {
        let coarsest = (0..each.len()).min_by_key(|&index| each[index].levels())?;
        let least = each[coarsest];
        let kind =
            |own: &Precision| (discriminant(&own.domain), own.grid.resolution.distribution());
        let are_alike = each.iter().all(|own| kind(own) == kind(&least));
        let differ = each.iter().any(|own| own.domain != least.domain || own.is_finer_than(least));
        if are_alike && differ { Some(Self { each, coarsest }) } else { None }
    }

    pub(super) fn common(&self) -> Precision {
        self.each[self.coarsest]
    }

    /// Returns the number of the coarsest stream, if the others lose digits to it.
    pub(super) fn limiting_stream(&self) -> Option<u64> {
        let has_finer = self.each.iter().any(|own| own.is_finer_than(self.common()));
        if has_finer { Some(self.coarsest as u64) } else { None }
    }

    /// Returns the `values` of stream number `index` at the common precision.
    pub(super) fn apply(&self, index: u64, values: Values) -> Result<Values> {
        let common = self.common();
        if let (Some(own), Some(least)) = (width_of(values.domain), width_of(common.domain)) {
            return without_low_bits(values, own.saturating_sub(least));
        }
        if discriminant(&values.domain) != discriminant(&common.domain) {
            return Ok(values);
        }
        let own = self.each.get(index as usize).copied();
        let own = own.unwrap_or(Precision { domain: values.domain, grid: Grid::unknown() });
        let feed = match (values.domain, values.feed) {
            (Domain::Integers { .. }, feed) => return Ok(Values { feed, domain: values.domain }),
            (Domain::Reals { .. }, AnyFeed::F64(inner)) if own.is_finer_than(common) => {
                let (from, to) = (own.grid.resolution, common.grid.resolution);
                AnyFeed::F64(Box::new(Coarsened { inner, from, to, phase: 0, words: Vec::new() }))
            }
            (_, feed) => feed,
        };
        Ok(Values { feed, domain: common.domain })
    }
}

/// 2^32 divided by the golden ratio. Its multiples cover the circle evenly.
const GOLDEN_STEP: u32 = 0x9E37_79B9;

/// A feed of reals that are rounded to a coarser resolution.
struct Coarsened {
    inner: Box<dyn Feed<f64>>,
    from: Resolution,
    to: Resolution,
    /// Where in its cell the next value is placed. It is the same in all streams, so that copies
    /// stay copies.
    phase: u32,
    words: Vec<u32>,
}

/// Returns the point at `fraction` of the interval that was rounded to `u`. Rounding the values
/// themselves again would give some coarse cells more of them than others.
fn within_cell(u: f64, fraction: f64, resolution: Resolution) -> f64 {
    let mut steps = resolution.levels() as f64;
    if let Some(radix) = resolution.format().radix {
        let mut scaled = u * f64::from(radix);
        while 0.0 < scaled && scaled < 1.0 {
            scaled *= f64::from(radix);
            steps *= f64::from(radix);
        }
    }
    let below = match resolution.placement() {
        Placement::LowerEnd => 0.0,
        Placement::Middle | Placement::NearerEnd => 0.5,
        Placement::UpperEnd => 1.0,
        Placement::Sliding => u,
    };
    // The cells at 0 and 1 may be only half as wide.
    let point = (u + (fraction - below) / steps).abs();
    point.min(2.0 - point)
}

impl Feed<f64> for Coarsened {
    fn read(&mut self, out: &mut [f64]) -> Result<usize> {
        let count = self.inner.read(out)?;
        self.words.clear();
        for &u in &out[..count] {
            self.phase = self.phase.wrapping_add(GOLDEN_STEP);
            let point = within_cell(u, f64::from(self.phase) / WORDS, self.from);
            self.words.push((point * WORDS) as u32);
        }
        self.to.coarsen(&mut self.words);
        for (u, &word) in out.iter_mut().zip(&self.words) {
            // A word is rounded down, and the real must not fall below its point of the grid.
            *u = (f64::from(word) + 0.999) / WORDS;
        }
        Ok(count)
    }
}
