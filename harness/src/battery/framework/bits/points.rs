//! Sets of points on a grid, each coordinate from a few bits of one number.

use anyhow::Result;

use super::field::{Field, bits_at_fault, bits_named, extent_named};
use crate::battery::framework::evidence::Flaw;
use crate::battery::framework::finding::Finding;
use crate::battery::framework::params::{Parameter, Params};
use crate::battery::framework::test::Context;
use crate::battery::framework::visitor::StateVisitor;
use crate::text::numbers::roughly;

pub const fn dim(defaults: &'static [&'static str]) -> Parameter {
    Parameter::count("dim", "numbers that make a point", 1, 32, defaults)
}

fn place(params: &Params, bits: &str) -> Option<String> {
    Some(match params.count("dim").ok()? {
        1 => format!("in {bits} of single numbers"),
        dim => match params.count("step") {
            Ok(power) => format!("in {bits} of {dim} numbers 2^{power} apart"),
            Err(_) => format!("in {bits} of {dim} numbers in a row"),
        },
    })
}

pub fn range(params: &Params, finding: &Finding) -> Option<String> {
    place(params, bits_at_fault(finding)?)
}

/// For a measure that counts `pairs`.
pub fn flaw(pairs: &str, params: &Params, finding: &Finding, name: &str) -> Option<Flaw> {
    let (measure, place) = (finding.measures.get(name)?, place(params, bits_named(name))?);
    let [seen, expected] = [measure.value, measure.expected?].map(roughly);
    let width = (params.count("bits").ok()? / params.count("dim").ok()?.max(1)).max(1);
    let words = format!("{place}, {pairs} come {seen} times, where chance gives {expected}");
    Flaw::new(words, extent_named(name, width))
}

pub struct Points {
    pub field: Field,
    dim: u32,
    /// How many make a set.
    pub size: usize,
    cells: Vec<u64>,
    /// The coordinates of an unfinished point, and their number.
    pending: (u64, u32),
}

impl Points {
    /// For the high bits and for the low. `size` is given the bits that number a cell.
    pub fn at_each_end(
        params: &Params,
        context: &Context,
        size: fn(u32) -> usize,
    ) -> Result<Vec<Self>> {
        let (dim, bits) = (params.count("dim")? as u32, params.count("bits")? as u32);
        let points = |field: Field| Self {
            field,
            dim,
            size: size(dim * field.width),
            cells: Vec::new(),
            pending: (0, 0),
        };
        Ok(Field::ends((bits / dim).max(1), context).into_iter().map(points).collect())
    }

    /// The grid has 2 to this power cells.
    pub fn cell_bits(&self) -> u32 {
        self.dim * self.field.width
    }

    pub fn numbers_in_a_set(&self) -> u64 {
        self.size as u64 * u64::from(self.dim)
    }

    pub fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("cells", &mut self.cells)?;
        visitor.keep("pending", &mut self.pending)
    }

    /// Calls `visit` with the sorted cells of each set that `values` complete.
    pub fn gather(&mut self, values: &[u64], mut visit: impl FnMut(&mut [u64])) {
        let (mut cell, mut filled) = self.pending;
        self.cells.reserve_exact(self.size - self.cells.len());
        for &value in values {
            (cell, filled) =
                (cell.unbounded_shl(self.field.width) | self.field.of(value), filled + 1);
            if filled == self.dim {
                self.cells.push(cell);
                (cell, filled) = (0, 0);
                if self.cells.len() == self.size {
                    self.cells.sort_unstable();
                    visit(&mut self.cells);
                    self.cells.clear();
                }
            }
        }
        self.pending = (cell, filled);
    }
}

/// Unlike the number of repeats, the number of pairs has a simple exact mean.
pub fn equal_pairs(sorted: &[u64]) -> u64 {
    sorted.chunk_by(u64::eq).map(|run| run.len() as u64).map(|count| count * (count - 1) / 2).sum()
}
