//! Some neighbouring bits of the source's values.

use crate::framework::evidence::Extent;
use crate::framework::finding::Finding;
use crate::framework::test::Context;

/// Some neighbouring bits of a value.
#[derive(Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    pub shift: u32,
    pub width: u32,
}

impl Field {
    /// The top `width` bits of the source and the lowest, or all that it has if those are no more.
    pub fn ends(width: u32, context: &Context) -> Vec<Self> {
        let has = context.resolution.bits().width;
        if width >= has {
            return vec![Self { name: "all", shift: 0, width: has }];
        }
        vec![
            Self { name: "high", shift: has - width, width },
            Self { name: "low", shift: 0, width },
        ]
    }

    #[inline(always)]
    pub fn of(self, value: u64) -> u64 {
        value >> self.shift & u64::MAX >> (64 - self.width)
    }
}

/// The bits that a measure is named for, as `high_chi2` is.
pub fn bits_named(measure: &str) -> &'static str {
    match measure.split('_').next() {
        Some("high") => "the high bits",
        Some("middle") => "the middle bits",
        Some("low") => "the low bits",
        _ => "the bits",
    }
}

/// The same, where the high field has `width` bits.
pub fn extent_named(measure: &str, width: u64) -> Extent {
    match measure.split('_').next() {
        Some("high") => Extent::Leading(width as u32),
        Some("middle" | "low") => Extent::Low,
        _ => Extent::WHOLE,
    }
}

/// The range of a test whose measures are named for their fields.
pub fn bits_at_fault(finding: &Finding) -> Option<&'static str> {
    finding.most_significant().map(|(name, _)| bits_named(name))
}
