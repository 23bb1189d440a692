//! Put n points on a circle of k cells. How many pairs of the spacings between them are equal? The
//! count is Poisson, with the mean n (n - 1)^2 (1 - n / 2k) / 4k.
//!
//! It catches points that lie on a lattice, as those of congruential, lagged and carry generators
//! do. Marsaglia 1985, "A current view of random number generators".

use anyhow::{Result, ensure};

use crate::framework::bits::points::{self, PointShape, PointsDetail};
use crate::framework::{
    BitTest, Context, Definition, Flaw, Group, Parameter, Pattern, Points, SelfCheck, StateVisitor,
    Test, TestDefinition, fill, parameters, poisson, start_bit_tests, too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<BirthdaySpacingsParams>();

parameters! {
    /// The parameters of `birthday-spacings`.
    struct BirthdaySpacingsParams {
        dim: u64 = points::dim(&["1", "2", "3", "8"]),
        bits: u64 = Parameter::count(
            "bits",
            "bits in a point, shared among its coordinates",
            32,
            64,
            &["48"],
        ),
        step: Option<u64> =
            Parameter::count("step", "k, where the numbers of a point are 2^k apart", 1, 40, &[]),
        columns: Option<u64> = Parameter::count(
            "columns",
            "with step: the most points that are gathered side by side; 1 unless given",
            1,
            1 << 20,
            &[],
        ),
        samples: Option<u64> = Parameter::samples("sets of points"),
    }
}

impl TestDefinition for BirthdaySpacingsParams {
    type Detail = PointsDetail;

    const NAME: &str = "birthday-spacings";
    const GROUP: Group = Group::Bits;
    const SUMMARY: &str = "equal spacings between points made from high or low bits";
    const USUAL_NUMBERS: u64 = 1 << 25;
    const AT_RISK: &str = "sampling in several dimensions, as in integration and ray tracing";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["dim=12,bits=36,samples=2", "dim=8,bits=32,step=4,columns=8,samples=2"],
        wide_cases: &["dim=1,bits=32,samples=9"],
        rejects: "ggl",
        rejects_with: "dim=2",
        ..SelfCheck::USUAL
    };

    fn check(&self) -> Result<()> {
        let (dim, bits) = (self.dim, self.bits);
        ensure!(
            dim * (bits / dim).max(1) >= LEAST_CELL_BITS.into(),
            "with this dim a point would have fewer than {LEAST_CELL_BITS} bits; make bits a multiple of dim"
        );
        Ok(())
    }

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        // About four pairs in each set.
        let ends = Points::at_each_end(self.shape(), context, |bits| {
            libm::exp2(f64::from(bits + 4) / 3.0).round() as usize
        });
        let least_width = LEAST_CELL_BITS.div_ceil(self.dim as u32);
        let dim = self.dim as usize;
        let tests = ends.into_iter().map(|points| {
            let step = self.step.map(|power| {
                // A divisor of the size of a set, so that a set ends where a pass does.
                let most =
                    (points.size as u64).min(1 << power).min(self.columns.unwrap_or(1)) as usize;
                let columns =
                    (1..=most).rfind(|&columns| points.size.is_multiple_of(columns)).unwrap_or(1);
                Step { length: 1 << power, dim, columns, rows: Vec::new() }
            });
            Birthday { points, pairs: 0, step }
        });
        Ok(too_narrow_for(least_width, context)
            .unwrap_or_else(|| start_bit_tests(tests, self.samples, context)))
    }

    fn range(&self, detail: &PointsDetail) -> Option<String> {
        self.shape().range(detail)
    }

    fn flaws(&self, detail: &PointsDetail) -> Vec<Flaw> {
        self.shape().flaws("equal spacings", detail)
    }
}

impl BirthdaySpacingsParams {
    fn shape(&self) -> PointShape {
        PointShape { dim: self.dim, bits: self.bits, step: self.step }
    }
}

/// On a smaller grid the count is no longer Poisson.
const LEAST_CELL_BITS: u32 = 24;

struct Birthday {
    points: Points,
    pairs: u64,
    step: Option<Step>,
}

/// Points whose numbers lie far apart. Gathering several side by side takes fewer numbers, but
/// blurs a lattice that depends on where a point begins.
struct Step {
    length: u64,
    dim: usize,
    columns: usize,
    /// The first `columns` numbers of each step so far.
    rows: Vec<u64>,
}

impl BitTest for Birthday {
    type Detail = PointsDetail;

    fn sample_length(&self) -> u64 {
        self.points.numbers_in_a_set()
    }

    fn least_samples(&self) -> u64 {
        1
    }

    fn pattern(&self) -> Pattern {
        self.step
            .as_ref()
            .map_or(Pattern::ALL, |step| Pattern::padded(step.columns as u64, step.length))
    }

    fn count(&mut self, mut values: &[u64]) {
        let Self { points, pairs, step } = self;
        let mut count_pairs = |values: &[u64]| {
            *pairs = pairs.saturating_add(points.equal_spacings(values));
        };
        let Some(Step { dim, columns, rows, .. }) = step else {
            return count_pairs(values);
        };
        while fill(rows, *dim * *columns, &mut values) {
            let by_point = (0..*columns).flat_map(|column| rows[column..].iter().step_by(*columns));
            count_pairs(&by_point.copied().collect::<Vec<_>>());
            rows.clear();
        }
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.sum("pairs", &mut self.pairs)?;
        self.step.iter_mut().try_for_each(|step| visitor.keep("rows", &mut step.rows))?;
        self.points.visit_state(visitor)
    }

    fn judge(&self, sets: u64) -> PointsDetail {
        let (n, k) = (self.points.size as f64, libm::exp2(f64::from(self.points.cell_bits())));
        let mean = n * (n - 1.0).powi(2) * (1.0 - n / (2.0 * k)) / (4.0 * k);
        self.points.detail(poisson(self.pairs, sets as f64 * mean))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::finding;

    /// 16,000 pairs put the mean to the test within a hundredth.
    #[test]
    fn a_good_source_has_the_mean_and_a_lattice_far_more() {
        let good = finding("chacha20", "birthday-spacings:dim=1,bits=32,samples=4000").measures["all_pairs"];
        assert!((good.value - 16_000.0).abs() < 400.0);
        assert!(finding("ggl", "birthday-spacings:dim=2,samples=1").log10_p() < -1000.0);
    }
}
