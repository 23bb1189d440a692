//! The rank over GF(2) of square matrices filled with all the bits, and with the low 8 of each
//! number. The chance of each rank is exact.
//!
//! It catches any xor rule among bits less than a row apart, even one that mixes different bits.
//! Marsaglia and Tsay 1985, "Matrices and the structure of random number sequences".

mod elimination;

use anyhow::Result;
use rngprobe_base::os::simd::{Kernels, vectorized};
use rngprobe_base::stats::fit::multinomial;
use rngprobe_base::stats::multiplicity::corrected;

use self::elimination::{Vector, rank, rank_plain};
use crate::framework::{
    BitTest, Context, Definition, Extent, Field, FieldName, Flaw, Group, Measure, Measures,
    Parameter, SelfCheck, StateVisitor, Test, TestDefinition, detail, named, parameters,
    start_bit_tests,
};

pub(crate) const DEFINITION: Definition = Definition::of::<MatrixRankParams>();

parameters! {
    /// The parameters of `matrix-rank`.
    struct MatrixRankParams {
        size: u64 = Parameter::count("size", "rows and columns", 32, 8192, &["1024"]),
        low: Option<u64> = Parameter::count(
            "low",
            "use only this many of the lowest bits of each number",
            1,
            32,
            &[],
        ),
        samples: Option<u64> = Parameter::samples("matrices"),
    }
}

named! {
    /// The two ways in which the ranks are judged.
    enum RankStatistic {
        /// The least rank of any matrix.
        Least = "rank",
        /// The fit of all the ranks to their chances.
        Chi2 = "chi2",
    }
}

detail! {
    /// What `matrix-rank` finds.
    struct MatrixRankDetail {
        ranks: Measures<(FieldName, RankStatistic)>,
    }
}

impl TestDefinition for MatrixRankParams {
    type Detail = MatrixRankDetail;

    const NAME: &str = "matrix-rank";
    const GROUP: Group = Group::Bits;
    const SUMMARY: &str = "the rank of matrices of bits";
    const USUAL_NUMBERS: u64 = 1 << 24;
    const AT_RISK: &str = "programs that do linear algebra on random bits";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &[
            "size=32,samples=500",
            "size=600,samples=2",
            "size=1301,low=29,samples=2",
            "size=32,low=2,samples=300",
        ],
        rejects: "taus88",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let size = self.size as usize;
        let fields = match self.low {
            Some(low) => Field::ends(low as u32, context).pop().into_iter().collect(),
            None => [&Field::ends(64, context)[..], &Field::ends(8, context)[1..]].concat(),
        };
        let test = |field| Rank {
            field,
            size,
            matrix: Vec::new(),
            place: (0, 0),
            short_by: [0; 3],
            shortest: 0,
            kernels: context.kernels,
        };
        Ok(start_bit_tests(fields.into_iter().map(test), self.samples, context))
    }

    fn range(&self, detail: &MatrixRankDetail) -> Option<String> {
        let ((field, _), _) = detail.ranks.most_significant()?;
        Some(format!("in rows of {} of {}", self.size, field.in_words()))
    }

    fn flaws(&self, detail: &MatrixRankDetail) -> Vec<Flaw> {
        let size = self.size;
        let flaw = |field: FieldName| {
            let bits = field.in_words();
            let rank = detail.ranks.get((field, RankStatistic::Least))?.value;
            let words = format!("{size} x {size} matrices of {bits} have ranks as low as {rank}");
            Some(Flaw::new(words, Extent::Linearity))
        };
        detail.ranks.telling().filter_map(|((field, _), _)| flaw(field)).collect()
    }
}

struct Rank {
    field: Field,
    size: usize,
    matrix: Vec<Vector>,
    /// The row and the column that are filled next.
    place: (usize, usize),
    /// The matrices whose rank falls short by 0, by 1, and by more.
    short_by: [u64; 3],
    shortest: usize,
    kernels: Kernels,
}

/// log10 of the chance that the rank of a matrix of this size falls short by `short`.
fn log10_chance(size: usize, short: usize) -> f64 {
    let term = |power: usize| libm::log10(1.0 - 0.5_f64.powi(power as i32));
    let product: f64 =
        (short + 1..=size).map(|power| 2.0 * term(power) - term(power - short)).sum();
    product - (short * short) as f64 * libm::log10(2.0)
}

/// Writes the `field` of each value into `row`, from `column` on. Bits past the last column are never
/// looked at.
#[inline(always)]
fn append(row: &mut [u64], column: usize, field: Field, values: &[u64]) {
    let (mut index, mut filled) = (column / 64, column as u32 % 64);
    let mut word = row[index];
    for &value in values {
        let bits = field.of(value);
        word |= bits << filled;
        if filled + field.width >= 64 {
            row[index] = word;
            (index, word) = (index + 1, bits.unbounded_shr(64 - filled));
        }
        filled = (filled + field.width) % 64;
    }
    row.get_mut(index).into_iter().for_each(|last| *last = word);
}

impl Rank {
    fn finish_matrix(&mut self) {
        let rank = match self.kernels {
            Kernels::Plain => rank_plain(&mut self.matrix, self.size),
            Kernels::Tuned(_) => vectorized(
                #[inline(always)]
                || rank(&mut self.matrix, self.size),
            ),
        };
        let short = self.size - rank;
        self.short_by[short.min(2)] += 1;
        self.shortest = self.shortest.max(short);
        self.matrix.fill([0; 8]);
    }
}

impl BitTest for Rank {
    type Detail = MatrixRankDetail;

    fn sample_length(&self) -> u64 {
        (self.size * self.size.div_ceil(self.field.width as usize)) as u64
    }

    fn least_samples(&self) -> u64 {
        1
    }

    fn count(&mut self, mut values: &[u64]) {
        let (field, width) = (self.field, self.size.div_ceil(512));
        self.matrix.resize(self.size * width, [0; 8]);
        while !values.is_empty() {
            let (row, column) = self.place;
            let lacking = (self.size - column).div_ceil(field.width as usize);
            let (now, later) = values.split_at(lacking.min(values.len()));
            values = later;
            let words = self.matrix[row * width..][..width].as_flattened_mut();
            vectorized(
                #[inline(always)]
                move || append(words, column, field, now),
            );
            self.place.1 += now.len() * field.width as usize;
            if self.place.1 >= self.size {
                self.place = ((row + 1) % self.size, 0);
                if self.place.0 == 0 {
                    self.finish_matrix();
                }
            }
        }
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.sum("shortfalls", &mut self.short_by)?;
        visitor.keep("greatest shortfall", &mut self.shortest)?;
        self.shortest = self
            .shortest
            .max(visitor.outcome("greatest shortfall", || self.shortest)?.unwrap_or(0));
        visitor.keep("matrix", &mut self.matrix)?;
        visitor.keep("place", &mut self.place)
    }

    fn judge(&self, matrices: u64) -> MatrixRankDetail {
        let [full, one_short] = [0, 1].map(|short| libm::pow(10.0, log10_chance(self.size, short)));
        let fit = multinomial(&self.short_by, &[full, one_short, 1.0 - full - one_short]);
        // From 2 on, each chance is over 20 times the next.
        let tail = if self.shortest < 2 {
            0.0
        } else {
            log10_chance(self.size, self.shortest) + libm::log10(1.05)
        };
        let least = Measure::plain((self.size - self.shortest) as f64)
            .with_p(corrected(tail, matrices as usize));
        let ranks = Measures::default()
            .with((self.field.name, RankStatistic::Least), least)
            .with((self.field.name, RankStatistic::Chi2), fit.map(Measure::chi2));
        MatrixRankDetail { ranks }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::log10_chance;
    use crate::testing::finding;

    /// Of the 512 matrices of size 3, 168 are regular, 294 have rank 2 and 49 rank 1.
    #[test]
    fn the_chances_match_a_count() {
        for (short, count) in [168.0, 294.0, 49.0, 1.0].into_iter().enumerate() {
            assert_close(512.0 * libm::pow(10.0, log10_chance(3, short)), count, 1e-9);
        }
    }

    /// No matrix has a greater rank than the generator has bits of state.
    #[test]
    fn taus88_has_rank_88() {
        for size in [100, 600] {
            let found = finding("taus88", &format!("matrix-rank:size={},samples=1", size * 2));
            assert_eq!(
                (found.measures["all_rank"].value, found.measures["low_rank"].value),
                (88.0, 88.0)
            );
        }
    }
}
