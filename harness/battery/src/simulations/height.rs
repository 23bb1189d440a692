//! How far apart are two walkers on a line that step +1, 0 or -1? The mean distance H(t) follows
//! exactly from a convolution, and grows as the root of t.
//!
//! It catches dependence within a block and between neighbouring blocks, at ranges below omega.

use std::sync::Mutex;

use anyhow::Result;
use fearless_simd::i16x32;
use fearless_simd::prelude::*;
use rngprobe_base::theory;
use rngprobe_base::values::resolution::{Resolution, threshold};

use crate::framework::{
    Context, Definition, Group, Lanes, MAX_OMEGA, Parameter, Paths, Plot, Quantity, RUN, Sampled,
    SelfCheck, Test, TestDefinition, WalkCurve, Walkers, detail, next_bit, omega, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<HeightParams>();

parameters! {
    /// The parameters of `height`.
    pub struct HeightParams {
        omega: u64 = omega(MAX_OMEGA, &["2000"]),
        samples: Option<u64> = Parameter::samples("pairs of walks"),
    }
}

detail! {
    /// What `height` finds.
    pub struct HeightDetail {
        /// The mean distance between the two walkers.
        height: WalkCurve,
    }
}

impl TestDefinition for HeightParams {
    type Detail = HeightDetail;

    const NAME: &str = "height";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str = "the mean distance between two walkers on a line";
    const USUAL_NUMBERS: u64 = 1 << 32;
    const AT_RISK: &str = "parallel walkers that take consecutive blocks of one stream";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["omega=100", "omega=16,samples=1001"],
        rejects: "lfib:lags=2+1,width=30",
        rejects_with: "omega=100",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let height = Height { resolution: context.resolution, known: Mutex::default() };
        let paths = Paths::new(height, self.omega as usize, context.kernels);
        Ok(paths.into_test(self.samples, context))
    }

    fn range(&self, detail: &HeightDetail) -> Option<String> {
        detail.height.range()
    }

    fn quantities(&self, detail: &HeightDetail) -> Vec<Quantity> {
        detail.height.quantities("mean distance between two walkers")
    }

    fn plot(&self, detail: &HeightDetail) -> Plot {
        detail.height.plot("height")
    }
}

const THIRDS: [f64; 2] = [1.0 / 3.0, 2.0 / 3.0];

struct Height {
    resolution: Resolution,
    /// The latest exact curve, with the chances that it is for. It is expensive, and seldom changes.
    known: Mutex<([f64; 3], Vec<f64>)>,
}

impl Walkers for Height {
    type Detail = HeightDetail;

    const BOUNDS: &[f64] = &THIRDS;

    fn detail(height: WalkCurve) -> HeightDetail {
        HeightDetail { height }
    }

    fn walkers(&self) -> usize {
        2
    }

    fn follow_plain(&self, blocks: &[&[u32]], path: &mut [i16]) {
        let [first, second] = THIRDS.map(threshold);
        let step = |word: u32| i16::from(word < first) - i16::from(word >= second);
        let mut height = 0;
        for (t, distance) in path.iter_mut().enumerate() {
            height += step(blocks[0][t]) - step(blocks[1][t]);
            *distance = height.abs();
        }
    }

    /// A step is one less than the number of thirds that u is below.
    #[inline(always)]
    fn follow<S: Simd>(&self, simd: S, planes: &[Lanes], paths: &mut [[Lanes; RUN]]) {
        let mut height = i16x32::splat(simd, 0);
        for (distances, planes) in paths.iter_mut().zip(planes.as_chunks::<4>().0) {
            let [mut a, mut b, mut c, mut d] = [height; 4];
            for (bits, plane) in [&mut a, &mut b, &mut c, &mut d].into_iter().zip(planes) {
                *bits = i16x32::load_array_ref(simd, plane);
            }
            for distance in distances {
                height += next_bit(&mut a) + next_bit(&mut b) - next_bit(&mut c) - next_bit(&mut d);
                height.abs().store_array(distance);
            }
        }
    }

    fn exact(&self, omega: usize, numbers: u64) -> Vec<f64> {
        let [first, second] = THIRDS.map(|p| self.resolution.chance_below(p, numbers));
        let chances = [first, second - first, 1.0 - second];
        let mut known = self.known.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if known.0 != chances {
            *known = (chances, theory::walkers::height(omega, chances));
        }
        known.1.clone()
    }
}
