//! What the search finds.

use crate::framework::{Curve, Measure, Samples, detail};

detail! {
    /// What `ties` finds.
    pub struct TiesDetail {
        /// How many streams were searched.
        streams: Samples,
        /// The number of terms in the simplest tie, at its position unless it holds at all.
        terms: Measure,
        /// The last position that fails, counted from 1.
        dependent_up_to: Option<f64>,
        /// The number of terms in the simplest tie that holds at every position.
        lasting_terms: Option<f64>,
        /// The log10 of the samples that would show that tie.
        lasting_log10_samples: Option<f64>,
        /// The same for the nearest tie that is out of a simulation's reach.
        remote_log10_samples: Option<f64>,
        /// The value of the simplest tie, from 0 to 1, if it is an xor.
        xor: Option<f64>,
        /// The value of the simplest tie, from 0 to 1, if it is a sum.
        sum: Option<f64>,
        /// After how many streams the simplest tie comes again.
        period: Option<f64>,
        /// The log10 p at each position.
        log10_p: Curve,
        /// The coefficient of each stream in the simplest tie.
        coefficients: Option<Curve>,
    }
}
