//! Put n points on a circle of k cells. How many pairs of the spacings between them are equal? The
//! count is Poisson, with the mean n (n - 1)^2 (1 - n / 2k) / 4k.
//!
//! It catches points that lie on a lattice, as those of congruential, lagged and carry generators
//! do. Marsaglia 1985, "A current view of random number generators".

use anyhow::{Result, ensure};

use crate::framework::bits::points;
use crate::framework::{
    BitTest, Context, Definition, Evidence, Finding, Group, Parameter, Params, Pattern, Points,
    StateVisitor, Test, fill, poisson, start_bit_tests, too_narrow_for,
};

pub const DEFINITION: Definition = Definition {
    name: "birthday-spacings",
    group: Group::Bits,
    summary: "equal spacings between points made from high or low bits",
    parameters: &[
        points::dim(&["1", "2", "3", "8"]),
        Parameter::count("bits", "bits in a point, shared among its coordinates", 32, 64, &["48"]),
        Parameter::count("step", "k, where the numbers of a point are 2^k apart", 1, 40, &[]),
        Parameter::count(
            "columns",
            "with step: the most points that are gathered side by side; 1 unless given",
            1,
            1 << 20,
            &[],
        ),
        Parameter::samples("sets of points"),
    ],
    usual_numbers: 1 << 25,
    at_risk: "sampling in several dimensions, as in integration and ray tracing",
    range: points::range,
    evidence: Evidence::Flaw(|params, finding, name| {
        points::flaw("equal spacings", params, finding, name)
    }),
    check,
    start,
};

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

fn check(params: &Params) -> Result<()> {
    let (dim, bits) = (params.count("dim")?, params.count("bits")?);
    ensure!(
        dim * (bits / dim).max(1) >= LEAST_CELL_BITS.into(),
        "with this dim a point would have fewer than {LEAST_CELL_BITS} bits; make bits a multiple of dim"
    );
    Ok(())
}

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    // About four pairs in each set.
    let ends = Points::at_each_end(params, context, |bits| {
        libm::exp2(f64::from(bits + 4) / 3.0).round() as usize
    })?;
    let least_width = LEAST_CELL_BITS.div_ceil(params.count("dim")? as u32);
    let (step, dim) = (params.count("step").ok(), params.count("dim")? as usize);
    let tests = ends.into_iter().map(|points| {
        let step = step.map(|power| {
            // A divisor of the size of a set, so that a set ends where a pass does.
            let most = (points.size as u64)
                .min(1 << power)
                .min(params.count("columns").unwrap_or(1)) as usize;
            let columns =
                (1..=most).rfind(|&columns| points.size.is_multiple_of(columns)).unwrap_or(1);
            Step { length: 1 << power, dim, columns, rows: Vec::new() }
        });
        Birthday { points, pairs: 0, step }
    });
    Ok(too_narrow_for(least_width, context)
        .unwrap_or_else(|| start_bit_tests(tests, params, context)))
}

impl BitTest for Birthday {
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

    fn judge(&self, sets: u64, finding: Finding) -> Finding {
        let (n, k) = (self.points.size as f64, libm::exp2(f64::from(self.points.cell_bits())));
        let mean = n * (n - 1.0).powi(2) * (1.0 - n / (2.0 * k)) / (4.0 * k);
        finding.with(
            &format!("{}_pairs", self.points.field.name),
            poisson(self.pairs, sets as f64 * mean),
        )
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
