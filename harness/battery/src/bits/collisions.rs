//! Put n points in k cells. How many pairs share a cell? The mean is n (n - 1) / 2k exactly.
//!
//! Too many show a source that cannot reach every cell. Too few show one that never repeats a
//! value, as a generator whose output is its whole state does not. Knuth 1997, "The Art of Computer
//! Programming", section 3.3.2 I.

use anyhow::Result;

use crate::framework::bits::points;
use crate::framework::{
    BitTest, Context, Definition, Evidence, Finding, Group, Parameter, Params, Points,
    StateVisitor, Test, poisson, start_bit_tests, too_narrow_for,
};

pub const DEFINITION: Definition = Definition {
    name: "collisions",
    group: Group::Bits,
    summary: "points made from high or low bits that fall in one cell",
    parameters: &[
        points::dim(&["1", "8"]),
        Parameter::count("bits", "bits in a point, shared among its coordinates", 32, 44, &["32"]),
        Parameter::samples("sets of points"),
    ],
    usual_numbers: 1 << 26,
    at_risk: "sampling in fine cells, and programs that count coincidences",
    range: points::range,
    evidence: Evidence::Flaw(|params, finding, name| {
        points::flaw("equal values", params, finding, name)
    }),
    check: |_| Ok(()),
    start,
};

const LEAST_CELL_BITS: u32 = 16;

struct Collisions {
    points: Points,
    pairs: u64,
}

/// About 128 pairs in a set, but the cells are kept so empty that the count is Poisson.
fn set_size(cell_bits: u32) -> usize {
    1 << (cell_bits / 2 + 4).min(cell_bits.saturating_sub(8))
}

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    let tests = Points::at_each_end(params, context, set_size)?
        .into_iter()
        .map(|points| Collisions { points, pairs: 0 });
    let least_width = LEAST_CELL_BITS.div_ceil(params.count("dim")? as u32);
    Ok(too_narrow_for(least_width, context)
        .unwrap_or_else(|| start_bit_tests(tests, params, context)))
}

impl Collisions {
    fn mean(&self) -> f64 {
        let n = self.points.size as f64;
        n * (n - 1.0) / libm::exp2(f64::from(self.points.cell_bits() + 1))
    }
}

impl BitTest for Collisions {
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

    fn judge(&self, sets: u64, finding: Finding) -> Finding {
        finding.with(
            &format!("{}_pairs", self.points.field.name),
            poisson(self.pairs, sets as f64 * self.mean()),
        )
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
