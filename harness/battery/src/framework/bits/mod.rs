//! What the tests of the source's own bits share.

mod bit_counter;
mod bit_test;
mod field;
mod pair_counts;
pub(crate) mod points;
mod sorting;
pub(crate) mod spectrum;
mod value;
pub(crate) mod xor_terms;

pub(crate) use self::bit_test::{
    BITWISE_USE, BitTest, LEAST_NUMBERS, fill, poisson, start_bit_tests, too_narrow_for,
};
pub(crate) use self::field::{CellStatistic, Field, FieldName};
pub(crate) use self::pair_counts::{Likeness, PairCounts, least_likely, most_extreme};
pub(crate) use self::points::Points;
pub(crate) use self::value::Value;
