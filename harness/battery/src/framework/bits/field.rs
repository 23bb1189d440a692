//! Some neighbouring bits of the source's values.

use crate::framework::evidence::Extent;
use crate::framework::named::named;
use crate::framework::test::Context;

/// Some neighbouring bits of a value.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub name: FieldName,
    pub shift: u32,
    pub width: u32,
}

impl Field {
    /// The top `width` bits of the source and the lowest, or all that it has if those are no more.
    pub(crate) fn ends(width: u32, context: &Context) -> Vec<Self> {
        let has = context.resolution.bits().width;
        if width >= has {
            return vec![Self { name: FieldName::All, shift: 0, width: has }];
        }
        vec![
            Self { name: FieldName::High, shift: has - width, width },
            Self { name: FieldName::Low, shift: 0, width },
        ]
    }

    #[inline(always)]
    pub(crate) fn of(self, value: u64) -> u64 {
        value >> self.shift & u64::MAX >> (64 - self.width)
    }
}

named! {
    /// Which bits a field holds. The names of its measures begin with this, as `high_chi2` does.
    pub(crate) enum FieldName {
        All = "all",
        High = "high",
        Low = "low",
        MiddleFrom16 = "middle_16",
        MiddleFrom32 = "middle_32",
    }
}

named! {
    /// The two ways in which the counts in a set of cells are judged.
    pub(crate) enum CellStatistic {
        /// All the cells together.
        Chi2 = "chi2",
        /// The count in the least likely cell.
        Count = "count",
    }
}

impl FieldName {
    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Self::All => "the bits",
            Self::High => "the high bits",
            Self::Low => "the low bits",
            Self::MiddleFrom16 | Self::MiddleFrom32 => "the middle bits",
        }
    }

    /// Where a flaw in this field lies, if the high field has `width` bits.
    pub(crate) fn extent(self, width: u64) -> Extent {
        match self {
            Self::All => Extent::WHOLE,
            Self::High => Extent::Leading(width as u32),
            Self::Low | Self::MiddleFrom16 | Self::MiddleFrom32 => Extent::Low,
        }
    }
}
