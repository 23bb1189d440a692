//! What the search finds.

use crate::framework::{Curve, Measures, Samples, detail, named};

named! {
    /// What can be wrong with a stream.
    pub enum StreamFault {
        /// It begins as an earlier one does.
        Identical = "identical",
        /// It falls into a short cycle.
        Cycling = "cycling",
        /// It runs into the numbers of an earlier one.
        Overlapping = "overlapping",
    }
}

detail! {
    /// What `copies` finds.
    pub struct CopiesDetail {
        /// How many streams were searched.
        streams: Samples,
        /// How many streams have each fault.
        counts: Measures<StreamFault>,
        /// The position before which the first two identical streams part, if they do.
        parted_by: Option<f64>,
        /// For the first few identical streams, the earlier one that each is a copy of.
        twin: Curve,
        /// For the first few streams that cycle, the period.
        period: Curve,
        /// For the first few streams that overlap, the earlier one.
        overlapped: Curve,
        /// For those streams, how far into the earlier one each begins.
        offset: Curve,
    }
}
