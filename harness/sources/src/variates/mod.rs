//! Reals of a declared distribution become uniform ones, through their distribution function.

pub mod end_counts;
mod ends;
mod function;
pub mod guess;
mod keys;
mod precision;
#[cfg(test)]
mod tests;
mod transform;

pub use self::keys::declared;
pub use self::transform::made_uniform;
