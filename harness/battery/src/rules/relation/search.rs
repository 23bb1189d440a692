//! What the searches for a rule have in common.

use anyhow::Result;
use rngprobe_base::values::resolution::Resolution;

use crate::framework::{Part, Relation, StateVisitor};

/// With fewer values, short sums come near a constant by chance too often to search for.
pub(super) const LEAST_LEVELS: u128 = 1 << 12;

/// The greatest norm that is a failure, unless the user says.
pub(super) const USUAL_NORM: f64 = 16.0;

/// What every search is given.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub resolution: Resolution,
    pub max_lag: usize,
    pub norm_limit: f64,
    pub windows: u64,
}

pub(crate) trait Search: Part {
    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()>;

    /// None while it is still searching.
    fn outcome(&self) -> Option<Outcome>;
}

pub(crate) struct Outcome {
    pub log10_p: f64,
    /// As proposed, whether or not it has held.
    pub relation: Option<Relation>,
    /// Whether it holds only because single numbers are not uniform, and so ties nothing.
    pub is_unevenness: bool,
}

impl Outcome {
    pub(crate) const NOTHING: Self = Self { log10_p: 0.0, relation: None, is_unevenness: false };
}
