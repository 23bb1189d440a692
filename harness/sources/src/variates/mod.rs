//! The values of a declared distribution become words: reals through their distribution function,
//! and discrete values and rows as their indices.

mod duplicates;
pub(crate) mod end_counts;
mod ends;
mod function;
pub(crate) mod guess;
mod indexed;
pub(crate) mod keys;
mod pools;
mod precision;
mod rounding;
mod table_file;
#[cfg(test)]
mod tests;
mod transform;
pub(crate) mod unit;
mod whole;

use anyhow::Result;
use rngprobe_base::values::feed::Values;

pub(crate) use self::keys::{Declared, all_law_keys, declared, law_keys};
use crate::remarks::Remarks;

/// Turns the `values` of a `declared` distribution into those that the tests read.
pub(crate) fn as_declared(
    values: Values,
    declared: Option<Declared>,
    remarks: &Remarks,
) -> Result<Values> {
    match declared {
        None => transform::made_uniform(values, None, remarks),
        Some(Declared::Continuous(law)) => transform::made_uniform(values, Some(law), remarks),
        Some(Declared::Discrete(law)) => indexed::of_discrete(values, law, remarks),
        Some(Declared::Permutation(row)) => indexed::of_permutations(values, row, remarks),
        Some(Declared::Sphere(row)) => indexed::of_directions(values, row, remarks),
    }
}
