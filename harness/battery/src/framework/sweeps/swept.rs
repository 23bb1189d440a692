//! What a sweep measured.

use crate::framework::detail::Detail;
use crate::framework::finding::{Curve, Finding, Measure};

/// One quantity of a lattice that was swept.
pub struct Swept {
    /// Its value at the one coupling, or the least likely judged point of a thermal sweep.
    pub measure: Option<Measure>,
    /// Its value at each coupling of a thermal sweep.
    pub curve: Option<Curve>,
}

impl Detail for Swept {
    fn store(self, name: &str, finding: &mut Finding) {
        self.measure.store(name, finding);
        self.curve.store(name, finding);
    }

    fn load(name: &str, finding: &Finding) -> Option<Self> {
        Some(Self { measure: Measure::load(name, finding), curve: Curve::load(name, finding) })
    }
}
