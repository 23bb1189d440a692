//! What the tests of the source's own bits share.

mod bit_counter;
mod bit_test;
mod field;
mod pair_counts;
pub mod points;
mod sorting;

pub use self::bit_test::{
    BITWISE_USE, BitTest, LEAST_NUMBERS, fill, poisson, start_bit_tests, too_narrow_for,
};
pub use self::field::{CellStatistic, Field, FieldName};
pub use self::pair_counts::{Likeness, PairCounts, least_likely, most_extreme};
pub use self::points::Points;
