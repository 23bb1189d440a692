//! From tallies to p-values. Every p here is carried as its base-10 logarithm, because a bad
//! generator takes p far below the smallest f64.

pub mod autocorrelation;
pub mod batch_means;
pub mod binomial;
pub mod counts;
pub mod fit;
pub mod growing_batches;
pub mod incomplete;
pub mod mean;
pub mod median;
pub mod multiplicity;
pub mod tails;
