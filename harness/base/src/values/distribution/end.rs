//! The two ends of a distribution, and how far out a value may lie.

/// A value with a tail beyond it that is smaller than this does not come by chance. One such value
/// is enough for a failure.
pub const IMPOSSIBLE: f64 = 1e-30;

/// One of the two ends of a distribution's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The end where the least values lie.
    Lower,
    /// The end where the greatest values lie.
    Upper,
}

impl End {
    /// The lower end and then the upper.
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];
}
