//! Reals of a declared distribution become uniform ones, through their distribution function.

mod duplicates;
pub(crate) mod end_counts;
mod ends;
mod function;
pub(crate) mod guess;
mod keys;
mod precision;
mod rounding;
#[cfg(test)]
mod tests;
mod transform;
pub(crate) mod unit;
mod whole;

pub(crate) use self::keys::declared;
pub(crate) use self::transform::made_uniform;
