//! Draws a source's numbers, after a short search for a rule that says how to look at them.

use std::time::Duration;

use rngprobe_base::os::simd::Kernels;
use rngprobe_battery::TestSpec;
use rngprobe_battery::rules::relation::{Ladder, RelationParams};
use rngprobe_sources::ResolvedSource;

use crate::engine::{self, Pictures, Plan};
use crate::jobs::{Listener, run_guarded};
use crate::results::{Layout, Report};

pub(crate) struct Plot<'a> {
    pub source: &'a ResolvedSource,
    pub seed: u64,
    /// The limit on the search, after which the numbers that have come are drawn.
    pub time: Duration,
    pub kernels: Kernels,
}

impl Plot<'_> {
    pub(crate) fn run(&self, threads: usize, listener: &dyn Listener) -> Report {
        let Self { source, seed, time, kernels } = *self;
        let search = TestSpec::of(RelationParams { ladder: Ladder::Short, ..Default::default() });
        let plan = Plan {
            seed,
            time: Some(time),
            pictures: Pictures::All,
            ..Plan::of(vec![search], kernels)
        };
        let run = run_guarded(source, seed, threads, listener, |on_progress| {
            Ok(engine::run(source, &plan, on_progress))
        });
        Report::new(Layout::Pictures, vec![run])
    }
}
