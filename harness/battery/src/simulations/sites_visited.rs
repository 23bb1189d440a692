//! How many sites of a line have N walkers visited between them? The mean S(t) follows exactly from
//! the reflection principle, and grows as the root of t.
//!
//! It is the most sensitive of the paper's three tests to dependence at ranges below omega.

use std::sync::OnceLock;

use anyhow::{Result, ensure};
use fearless_simd::i16x32;
use fearless_simd::prelude::*;
use rngprobe_base::theory;

use crate::framework::{
    Context, Definition, Group, Lanes, MAX_OMEGA, Parameter, Paths, Plot, Quantity, RUN, Sampled,
    SelfCheck, Test, TestDefinition, WalkCurve, Walkers, detail, next_bit, omega, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<SitesVisitedParams>();

parameters! {
    /// The parameters of `sites-visited`.
    pub struct SitesVisitedParams {
        walkers: u64 = Parameter::count("walkers", "how many walk at once", 1, 100_000, &["2"]),
        omega: u64 = omega(MAX_OMEGA, &["2000"]),
        samples: Option<u64> = Parameter::samples("sets of walks"),
    }
}

detail! {
    /// What `sites-visited` finds.
    pub struct SitesVisitedDetail {
        /// The mean number of sites visited.
        sites: WalkCurve,
    }
}

impl TestDefinition for SitesVisitedParams {
    type Detail = SitesVisitedDetail;

    const NAME: &str = "sites-visited";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str = "the mean number of sites that several walkers on a line have visited";
    const USUAL_NUMBERS: u64 = 1 << 32;
    const AT_RISK: &str = "parallel walkers that take consecutive blocks of one stream";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["walkers=1,omega=999", "walkers=20,omega=33,samples=300"],
        rejects: "r31",
        rejects_with: "omega=100",
        ..SelfCheck::USUAL
    };

    fn check(&self) -> Result<()> {
        let (walkers, omega) = (self.walkers as usize, self.omega as usize);
        ensure!(walkers * omega <= MAX_SAMPLE, "walkers times omega is above its limit of 2^23");
        Ok(())
    }

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let (walkers, omega) = (self.walkers as usize, self.omega as usize);
        let paths =
            Paths::new(SitesVisited { walkers, exact: OnceLock::new() }, omega, context.kernels);
        // A drift changes the curve only in second order, which at 20 bits no run can resolve.
        Ok(context
            .too_uneven_for(2, 1_000_000)
            .unwrap_or_else(|| paths.into_test(self.samples, context)))
    }

    fn range(&self, detail: &SitesVisitedDetail) -> Option<String> {
        detail.sites.range()
    }

    fn quantities(&self, detail: &SitesVisitedDetail) -> Vec<Quantity> {
        detail.sites.quantities("number of sites that walkers visit")
    }

    fn plot(&self, detail: &SitesVisitedDetail) -> Plot {
        detail.sites.plot("sites")
    }
}

/// A sample is held in memory whole.
const MAX_SAMPLE: usize = 1 << 23;

const HALF: u32 = 1 << 31;

struct SitesVisited {
    walkers: usize,
    exact: OnceLock<Vec<f64>>,
}

impl Walkers for SitesVisited {
    type Detail = SitesVisitedDetail;

    const BOUNDS: &[f64] = &[0.5];

    fn detail(sites: WalkCurve) -> SitesVisitedDetail {
        SitesVisitedDetail { sites }
    }

    fn walkers(&self) -> usize {
        self.walkers
    }

    fn follow_plain(&self, blocks: &[&[u32]], path: &mut [i16]) {
        let mut positions = vec![0; self.walkers];
        let (mut leftmost, mut rightmost) = (0, 0);
        for (t, sites) in path.iter_mut().enumerate() {
            for (position, block) in positions.iter_mut().zip(blocks) {
                *position += if block[t] < HALF { 1 } else { -1 };
                leftmost = leftmost.min(*position);
                rightmost = rightmost.max(*position);
            }
            *sites = rightmost - leftmost + 1;
        }
    }

    #[inline(always)]
    fn follow<S: Simd>(&self, simd: S, planes: &[Lanes], paths: &mut [[Lanes; RUN]]) {
        let origin = i16x32::splat(simd, 0);
        let mut positions = vec![origin; self.walkers];
        let (mut leftmost, mut rightmost) = (origin, origin);
        for (sites, planes) in paths.iter_mut().zip(planes.chunks_exact(self.walkers)) {
            // The outermost walkers at each time of this run.
            let (mut lefts, mut rights) = ([origin; RUN], [origin; RUN]);
            for (position, plane) in positions.iter_mut().zip(planes) {
                let mut steps = i16x32::load_array_ref(simd, plane);
                for (left, right) in lefts.iter_mut().zip(&mut rights) {
                    *position += (next_bit(&mut steps) << 1) - 1;
                    (*left, *right) = (left.min(*position), right.max(*position));
                }
            }
            for ((sites, left), right) in sites.iter_mut().zip(lefts).zip(rights) {
                (leftmost, rightmost) = (leftmost.min(left), rightmost.max(right));
                (rightmost - leftmost + 1).store_array(sites);
            }
        }
    }

    fn exact(&self, omega: usize, _numbers: u64) -> Vec<f64> {
        self.exact.get_or_init(|| theory::walkers::sites_visited(omega, self.walkers)).clone()
    }
}
