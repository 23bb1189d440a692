//! One plan on one source, as a part of a job.

use std::collections::BTreeMap;

use rngprobe_sources::ResolvedSource;

use super::journal::Unit;
use crate::engine::{Outcome, Plan};

/// One plan on one source. It gives one run of the report.
pub(crate) struct Task<'a> {
    /// Its place in the whole job.
    pub number: usize,
    pub source: &'a ResolvedSource,
    pub plan: Plan,
}

impl Task<'_> {
    /// The plan of each of its replicas, if it is split into so many.
    pub(crate) fn plan_with(&self, replicas: Option<u64>) -> Plan {
        Plan { replicas, ..self.plan.clone() }
    }
}

/// What each unit came to.
pub(super) type Outcomes = BTreeMap<Unit, Outcome>;
