//! Where do walks of n steps on the square lattice end? Each of four congruent quadrants is equally
//! likely, and the chance of the origin is known exactly.
//!
//! It catches dependence among a few numbers less than n apart: a shift register fails once n passes
//! its longer lag. Vattulainen, Ala-Nissila and Kankaala 1994, "Physical tests for random numbers in
//! simulations".

use anyhow::Result;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};
use rngprobe_base::os::simd::{Kernels, for_each_vector};
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::fit::multinomial;
use rngprobe_base::theory::quadrants::{self, ORIGIN};

use crate::framework::{
    Context, Definition, Drawing, Group, LikelyCause, Measure, Parameter, Plot, Quantity, Sampled,
    SelfCheck, Test, TestDefinition, detail, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<RandomWalkParams>();

parameters! {
    /// The parameters of `random-walk`.
    pub struct RandomWalkParams {
        n: u64 = Parameter::count("n", "steps in a walk", 1, 1_000_000, &["1000"]),
        samples: Option<u64> = Parameter::samples("walks"),
    }
}

detail! {
    /// What `random-walk` finds.
    pub struct RandomWalkDetail {
        /// The fit of the four quadrants to their chances.
        chi2: Option<Measure>,
        /// The walks that end at the origin, if any can.
        returns: Option<Measure>,
        /// The share of the quadrant that is furthest from its chance.
        quadrant: Option<Measure>,
    }
}

impl TestDefinition for RandomWalkParams {
    type Detail = RandomWalkDetail;

    const NAME: &str = "random-walk";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str = "the quadrant in which a walk on the square lattice ends";
    const USUAL_NUMBERS: u64 = 1 << 30;
    const AT_RISK: &str = "diffusion, and any sum of that many numbers";
    const CAUSE: LikelyCause = LikelyCause::ShortRange;
    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["n=1", "n=16", "n=33,samples=9000", "n=1000"],
        rejects: "r31",
        rejects_with: "n=100",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let test = RandomWalk { steps: self.n as usize, context: *context };
        Ok(context.too_coarse_for(4).unwrap_or_else(|| test.into_test(self.samples, context)))
    }

    fn range(&self, _detail: &RandomWalkDetail) -> Option<String> {
        Some(format!("in walks of {} steps", self.n))
    }

    fn quantities(&self, detail: &RandomWalkDetail) -> Vec<Quantity> {
        let setting = format!("{} steps", self.n);
        let quantities = [
            Quantity::new(
                "share of random walks that end in one quadrant",
                &setting,
                detail.quadrant,
            ),
            Quantity::new(
                "number of random walks that end at the origin",
                &setting,
                detail.returns,
            ),
        ];
        quantities.into_iter().flatten().collect()
    }

    fn plot(&self, detail: &RandomWalkDetail) -> Plot {
        Drawing::ChiSquare { key: "n", length: self.n as f64, chi2: detail.chi2 }.into()
    }
}

struct RandomWalk {
    steps: usize,
    context: Context,
}

fn end_point_plain(walk: &[u32]) -> (i32, i32) {
    let (mut x, mut y) = (0, 0);
    for word in walk {
        let (dx, dy) = [(1, 0), (-1, 0), (0, 1), (0, -1)][(word >> 30) as usize];
        x += dx;
        y += dy;
    }
    (x, y)
}

/// The top bit of a word picks the axis and the next one the sign, so three sums give the end.
#[inline(always)]
fn end_point<S: Simd>(simd: S, walk: &[u32]) -> (i32, i32) {
    let [mut vertical, mut codes, mut down] = [u32x16::splat(simd, 0); 3];
    for_each_vector(
        simd,
        walk,
        #[inline(always)]
        |words| {
            let (axis, code) = (words >> 31, words >> 30);
            vertical += axis;
            codes += code;
            down += axis & code;
        },
    );
    let y = (vertical - down - down).reduce_sum() as i32;
    // A step left has code 1, one up 2 and one down 3.
    let left = codes - vertical - vertical - down;
    (walk.len() as i32 - (vertical + left + left).reduce_sum() as i32, y)
}

impl RandomWalk {
    #[inline(always)]
    fn count_by(
        &self,
        words: &[u32],
        cells: &mut [u64; 5],
        end_point: impl Fn(&[u32]) -> (i32, i32),
    ) {
        for walk in words.chunks_exact(self.steps) {
            let (x, y) = end_point(walk);
            cells[quadrants::cell(x.cmp(&0), y.cmp(&0))] += 1;
        }
    }
}

impl Sampled for RandomWalk {
    type Detail = RandomWalkDetail;
    type Tally = [u64; 5];
    const LEAST_SAMPLES: u64 = 200;

    fn sample_length(&self) -> usize {
        self.steps
    }

    fn empty_tally(&self) -> [u64; 5] {
        [0; 5]
    }

    fn count(&self, words: &[u32], cells: &mut [u64; 5]) {
        match self.context.kernels {
            Kernels::Plain => self.count_by(words, cells, end_point_plain),
            Kernels::Tuned(level) => {
                dispatch!(level, simd => self.count_by(words, cells, #[inline(always)] |walk| end_point(simd, walk)))
            }
        }
    }

    fn judge(&self, cells: &[u64; 5], walks: u64) -> RandomWalkDetail {
        let steps = self.steps as u64;
        let [a, b, c] =
            [0.25, 0.5, 0.75].map(|p| self.context.resolution.chance_below(p, walks * steps));
        let chances = quadrants::chances(steps, [a, b - a, c - b, 1.0 - c]);
        let home = chances[ORIGIN];
        let away: Vec<f64> = chances[..ORIGIN].iter().map(|chance| chance / (1.0 - home)).collect();
        // The paper drops the walks that come home, which would let a stream that always does pass.
        let returns = (home > 0.0).then(|| {
            let expected = home * walks as f64;
            let log10_p = Binomial { trials: walks, chance: home }.two_sided(cells[ORIGIN]);
            Measure::estimate(cells[ORIGIN] as f64, (expected * (1.0 - home)).sqrt())
                .judged(expected, log10_p)
        });
        let ended = (walks - cells[ORIGIN]) as f64;
        let shares = cells.iter().zip(&away).filter(|_| ended > 0.0).map(|(&count, &chance)| {
            let error = (chance * (1.0 - chance) / ended).sqrt();
            Measure::estimate(count as f64 / ended, error).expecting(chance)
        });
        let distance = |share: &Measure| (share.value - share.expected.unwrap_or_default()).abs();
        let furthest = shares.max_by(|a, b| distance(a).total_cmp(&distance(b)));
        RandomWalkDetail {
            chi2: multinomial(&cells[..ORIGIN], &away).map(Measure::chi2),
            returns,
            quadrant: furthest,
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use crate::testing::{finding, finding_of_words};

    #[test]
    fn the_four_directions_land_in_their_own_quadrants() {
        let steps = |code: u32, count| vec![code << 30; count];
        let words = [steps(0, 130), steps(2, 100), steps(1, 100), steps(3, 70)].concat();
        assert_close(
            finding_of_words("random-walk:n=1", &words).measures["chi2"].value,
            18.0,
            1e-12,
        );
    }

    #[test]
    fn a_stream_that_always_comes_home_fails() {
        let found = finding_of_words("random-walk:n=2", &[0, 1 << 30].repeat(200));
        assert_close(found.log10_p(), libm::log10(2.0 * 0.25_f64.powi(200)), 1e-9);
    }

    /// The paper's Table 2 at a fifth of its size.
    #[test]
    fn short_lags_fail_and_decimation_by_three_cures_r250() {
        let chi2 = |source| finding(source, "random-walk:samples=2e5").measures["chi2"].value;
        // An independent program gave 552 for 1e6 walks, and the standard error here is 21.
        assert_close(chi2("r250"), 3.0 + 549.0 / 5.0, 70.0);
        assert!(chi2("r250:every=2") > 40.0);
        assert!(chi2("r250:every=3") < 16.3 && chi2("r1279") < 16.3 && chi2("ggl") < 16.3);
    }
}
