//! The lags and the width of the subtract-with-borrow recurrence beneath RANLUX.

/// The long lag, and also how many terms of a block are kept.
pub(crate) const ORDER: usize = 24;
pub(crate) const SHORT_LAG: usize = 10;
pub(crate) const MASK: u32 = (1 << 24) - 1;
