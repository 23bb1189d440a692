//! Put n points in k cells. How many pairs share a cell? The mean is n (n - 1) / 2k exactly.
//!
//! Too many show a source that cannot reach every cell. Too few show one that never repeats a
//! value, as a generator whose output is its whole state does not. Knuth 1997, "The Art of Computer
//! Programming", section 3.3.2 I.

use anyhow::Result;

use crate::framework::bits::points::{self, PointShape, PointsDetail};
use crate::framework::{
    BitTest, Context, Definition, Flaw, Group, Parameter, Points, SelfCheck, StateVisitor, Test,
    TestDefinition, parameters, poisson, start_bit_tests, too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<CollisionsParams>();

parameters! {
    /// The parameters of `collisions`.
    struct CollisionsParams {
        dim: u64 = points::dim(&["1", "8"]),
        bits: u64 = Parameter::count(
            "bits",
            "bits in a point, shared among its coordinates",
            32,
            44,
            &["32"],
        ),
        samples: Option<u64> = Parameter::samples("sets of points"),
    }
}

impl TestDefinition for CollisionsParams {
    type Detail = PointsDetail;

    const NAME: &str = "collisions";
    const GROUP: Group = Group::Bits;
    const SUMMARY: &str = "points made from high or low bits that fall in one cell";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = "sampling in fine cells, and programs that count coincidences";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &[],
        wide_cases: &["dim=1,samples=1"],
        rejects: "ran1",
        rejects_with: "dim=1",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let tests = Points::at_each_end(self.shape(), context, set_size)
            .into_iter()
            .map(|points| Collisions { points, pairs: 0 });
        let least_width = LEAST_CELL_BITS.div_ceil(self.dim as u32);
        Ok(too_narrow_for(least_width, context)
            .unwrap_or_else(|| start_bit_tests(tests, self.samples, context)))
    }

    fn range(&self, detail: &PointsDetail) -> Option<String> {
        self.shape().range(detail)
    }

    fn flaws(&self, detail: &PointsDetail) -> Vec<Flaw> {
        self.shape().flaws("equal values", detail)
    }
}

impl CollisionsParams {
    fn shape(&self) -> PointShape {
        PointShape { dim: self.dim, bits: self.bits, step: None }
    }
}

const LEAST_CELL_BITS: u32 = 16;

struct Collisions {
    points: Points,
    pairs: u64,
}

/// About 128 pairs in a set, but the cells are kept so empty that the count is Poisson.
fn set_size(cell_bits: u32) -> usize {
    1 << (cell_bits / 2 + 4).min(cell_bits.saturating_sub(8))
}

impl Collisions {
    fn mean(&self) -> f64 {
        let n = self.points.size as f64;
        n * (n - 1.0) / libm::exp2(f64::from(self.points.cell_bits() + 1))
    }
}

impl BitTest for Collisions {
    type Detail = PointsDetail;

    fn sample_length(&self) -> u64 {
        self.points.numbers_in_a_set()
    }

    /// Three points in a cell make three pairs at once, which a small mean would take for evidence.
    fn least_samples(&self) -> u64 {
        (60.0 / self.mean()).ceil() as u64
    }

    fn count(&mut self, values: &[u64]) {
        self.pairs = self.pairs.saturating_add(self.points.equal_cells(values));
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.sum("pairs", &mut self.pairs)?;
        self.points.visit_state(visitor)
    }

    fn judge(&self, sets: u64) -> PointsDetail {
        self.points.detail(poisson(self.pairs, sets as f64 * self.mean()))
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use crate::testing::finding;

    /// Shuffling cannot make a generator of full period repeat a value.
    #[test]
    fn ran1_never_repeats() {
        let pairs = finding("ran1", "collisions:dim=1,samples=2").measures["all_pairs"];
        assert_eq!(pairs.value, 0.0);
        assert_close(pairs.log10_p.unwrap(), libm::log10(2.0 * libm::exp(-128.0)), 1e-3);
    }
}
