//! Sets of points on a grid, each coordinate from a few bits of one number.

use anyhow::Result;
use rngprobe_base::os::simd::{Kernels, vectorized};
use rngprobe_base::text::numbers::roughly;

use super::field::{Field, FieldName};
use super::sorting::{equal_pairs, equal_pairs_plain, sort};
use crate::framework::detail::Measures;
use crate::framework::evidence::Flaw;
use crate::framework::finding::Measure;
use crate::framework::named::named;
use crate::framework::params::Parameter;
use crate::framework::test::Context;
use crate::framework::visitor::StateVisitor;

pub(crate) const fn dim(defaults: &'static [&'static str]) -> Parameter {
    Parameter::count("dim", "numbers that make a point", 1, 32, defaults)
}

named! {
    /// What is counted in the sets of points.
    pub(crate) enum Counted {
        Pairs = "pairs",
    }
}

/// For each field, the pairs that were equal.
pub(crate) type PointsDetail = Measures<(FieldName, Counted)>;

/// How the points are made from the numbers.
#[derive(Clone, Copy)]
pub(crate) struct PointShape {
    pub dim: u64,
    /// The bits in a point, which its coordinates share.
    pub bits: u64,
    /// The numbers of a point are 2 to this power apart, or else in a row.
    pub step: Option<u64>,
}

impl PointShape {
    /// The bits in one coordinate. A damaged report may have a dim of 0.
    fn width(self) -> u64 {
        (self.bits / self.dim.max(1)).max(1)
    }

    fn place(self, field: FieldName) -> String {
        let bits = field.in_words();
        match (self.dim, self.step) {
            (1, _) => format!("in {bits} of single numbers"),
            (dim, Some(power)) => format!("in {bits} of {dim} numbers 2^{power} apart"),
            (dim, None) => format!("in {bits} of {dim} numbers in a row"),
        }
    }

    pub(crate) fn range(self, detail: &PointsDetail) -> Option<String> {
        let ((field, _), _) = detail.most_significant()?;
        Some(self.place(field))
    }

    /// `pairs` says what was counted, as "equal values" does.
    pub(crate) fn flaws(self, pairs: &str, detail: &PointsDetail) -> Vec<Flaw> {
        let flaw = |((field, _), count): ((FieldName, Counted), Measure)| {
            let place = self.place(field);
            let [seen, expected] = [count.value, count.expected?].map(roughly);
            let words =
                format!("{place}, {pairs} come {seen} times, where chance gives {expected}");
            Some(Flaw::new(words, field.extent(self.width())))
        };
        detail.telling().filter_map(flaw).collect()
    }
}

pub(crate) struct Points {
    pub field: Field,
    dim: u32,
    /// How many make a set.
    pub size: usize,
    cells: Vec<u64>,
    /// The coordinates of an unfinished point, and their number.
    pending: (u64, u32),
    kernels: Kernels,
}

#[inline(always)]
fn with_coordinate(cell: u64, field: Field, value: u64) -> u64 {
    // A field of 64 bits is the only coordinate, so `cell` is 0.
    cell.wrapping_shl(field.width) | field.of(value)
}

#[inline(always)]
fn add_points(cells: &mut Vec<u64>, field: Field, values: &[u64], dim: usize) {
    let held = cells.len();
    cells.resize(held + values.len() / dim, 0);
    for (cell, point) in cells[held..].iter_mut().zip(values.chunks_exact(dim)) {
        *cell = point.iter().fold(0, |cell, &value| with_coordinate(cell, field, value));
    }
}

impl Points {
    /// For the high bits and for the low. `size` is given the bits that number a cell.
    pub(crate) fn at_each_end(
        shape: PointShape,
        context: &Context,
        size: fn(u32) -> usize,
    ) -> Vec<Self> {
        let dim = shape.dim as u32;
        let points = |field: Field| Self {
            field,
            dim,
            size: size(dim * field.width),
            cells: Vec::new(),
            pending: (0, 0),
            kernels: context.kernels,
        };
        Field::ends(shape.width() as u32, context).into_iter().map(points).collect()
    }

    /// The detail of a test that has judged the equal pairs among these points.
    pub(crate) fn detail(&self, pairs: Measure) -> PointsDetail {
        Measures::default().with((self.field.name, Counted::Pairs), pairs)
    }

    /// The grid has 2 to this power cells.
    pub(crate) fn cell_bits(&self) -> u32 {
        self.dim * self.field.width
    }

    pub(crate) fn numbers_in_a_set(&self) -> u64 {
        self.size as u64 * u64::from(self.dim)
    }

    pub(crate) fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("cells", &mut self.cells)?;
        visitor.keep("pending", &mut self.pending)
    }

    /// Adds up what `count` gives for the cells of each set that `values` complete.
    fn gather(&mut self, mut values: &[u64], count: impl Fn(&mut [u64]) -> u64) -> u64 {
        let (field, dim, mut total) = (self.field, self.dim as usize, 0_u64);
        self.cells.reserve_exact(self.size - self.cells.len());
        while let Some(value) = values.first() {
            let points = (values.len() / dim).min(self.size - self.cells.len());
            if self.pending.1 == 0 && points > 0 {
                let whole;
                (whole, values) = values.split_at(points * dim);
                let cells = &mut self.cells;
                // The usual dimensions get code of their own.
                vectorized(
                    #[inline(always)]
                    move || match dim {
                        1 => add_points(cells, field, whole, 1),
                        2 => add_points(cells, field, whole, 2),
                        3 => add_points(cells, field, whole, 3),
                        8 => add_points(cells, field, whole, 8),
                        _ => add_points(cells, field, whole, dim),
                    },
                );
            } else {
                (self.pending, values) = (
                    (with_coordinate(self.pending.0, field, *value), self.pending.1 + 1),
                    &values[1..],
                );
                if self.pending.1 == self.dim {
                    self.cells.push(std::mem::take(&mut self.pending).0);
                }
            }
            if self.cells.len() == self.size {
                total = total.saturating_add(count(&mut self.cells));
                self.cells.clear();
            }
        }
        total
    }

    fn pair_counter(&self) -> fn(&mut [u64]) -> u64 {
        match self.kernels {
            Kernels::Plain => equal_pairs_plain,
            Kernels::Tuned(_) => |values| {
                vectorized(
                    #[inline(always)]
                    || equal_pairs(values),
                )
            },
        }
    }

    /// The pairs of points that share a cell, in the sets that `values` complete.
    pub(crate) fn equal_cells(&mut self, values: &[u64]) -> u64 {
        self.gather(values, self.pair_counter())
    }

    /// The same for the pairs of equal spacings between the points, on a circle.
    pub(crate) fn equal_spacings(&mut self, values: &[u64]) -> u64 {
        let (bits, kernels, pairs) = (self.cell_bits(), self.kernels, self.pair_counter());
        self.gather(values, |cells| {
            match kernels {
                Kernels::Plain => cells.sort_unstable(),
                Kernels::Tuned(_) => vectorized(
                    #[inline(always)]
                    || sort(cells, bits),
                ),
            }
            let mut before = cells[cells.len() - 1];
            for cell in cells.iter_mut() {
                (*cell, before) = (cell.wrapping_sub(before) & u64::MAX >> (64 - bits), *cell);
            }
            pairs(cells)
        })
    }
}
