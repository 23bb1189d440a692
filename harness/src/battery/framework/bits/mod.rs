//! What the tests of the source's own bits share.

mod bit_test;
mod field;
pub mod points;

pub use self::bit_test::{
    BITWISE_USE, BitTest, LEAST_NUMBERS, poisson, start_bit_tests, too_narrow_for,
};
pub use self::field::{Field, bits_at_fault, bits_named, extent_named};
pub use self::points::{Points, equal_pairs};
