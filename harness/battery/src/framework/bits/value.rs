//! The integer in which a test holds the source's values.

use fearless_simd::prelude::*;
use fearless_simd::{SimdIntElement, u8x64, u32x16, u64x8};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Values of at most 32 bits take half the memory as `u32`, and a vector holds twice as many. Both types
/// are saved alike.
pub(crate) trait Value:
    SimdIntElement + Into<u64> + Serialize + DeserializeOwned + Send + 'static
{
    type Vector<S: Simd>: SimdInt<S, Element = Self, ByteVector = u8x64<S>>;

    const WIDTH: u32;

    /// Keeps as many of the low bits as fit.
    fn of(bits: u64) -> Self;

    /// The 32 bits from `shift` on.
    #[inline(always)]
    fn word_at(self, shift: u32) -> u32 {
        let shifted: u64 = (self >> (shift % Self::WIDTH) as usize).into();
        shifted as u32
    }

    /// The difference, modulo the range of the type.
    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self::of(u64::wrapping_sub(self.into(), other.into()))
    }
}

impl Value for u32 {
    type Vector<S: Simd> = u32x16<S>;

    const WIDTH: u32 = 32;

    #[inline(always)]
    fn of(bits: u64) -> Self {
        bits as u32
    }
}

impl Value for u64 {
    type Vector<S: Simd> = u64x8<S>;

    const WIDTH: u32 = 64;

    #[inline(always)]
    fn of(bits: u64) -> Self {
        bits
    }
}
