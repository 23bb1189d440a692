//! Discrete values, and those of rows, become integers from 0 on. They are not made uniform: a value
//! that was spread over its interval by a hash would be mostly the hash, and pass whatever it did.

use anyhow::{Context, Error, Result, bail, ensure};
use rngprobe_base::values::distribution::{Discrete, Distribution, Rows, Table};
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Values};
use rngprobe_base::values::resolution::WORDS;

use super::keys::LARGEST_WHOLE;
use super::precision::Precision;
use super::whole::reals_of;
use crate::read_ahead::ReadAhead;
use crate::remarks::Remarks;

/// A feed of what `index` makes of each value and of its number, which is counted from 1.
struct Indexed<F> {
    inner: Box<dyn Feed<f64>>,
    index: F,
    values: Vec<f64>,
    position: u64,
    /// An error that is held back until the good values before it have been delivered.
    error: Option<Error>,
}

impl<F: FnMut(f64, u64) -> Result<u64> + Send> Feed<u64> for Indexed<F> {
    fn read(&mut self, out: &mut [u64]) -> Result<usize> {
        let mut count = 0;
        if self.error.is_none() {
            self.values.resize(out.len(), 0.0);
            let read = self.inner.read(&mut self.values)?;
            for (slot, &x) in out.iter_mut().zip(&self.values[..read]) {
                match (self.index)(x, self.position + count as u64 + 1) {
                    Ok(index) => *slot = index,
                    Err(error) => {
                        self.error = Some(error);
                        break;
                    }
                }
                count += 1;
            }
            self.position += count as u64;
        }
        if count == 0
            && let Some(error) = self.error.take()
        {
            return Err(error);
        }
        Ok(count)
    }

    fn has_read_ahead(&self) -> bool {
        self.inner.has_read_ahead()
    }
}

/// Returns the indices from 0 to `max`, and says in `remarks` what they stand for.
fn indexed(
    inner: Box<dyn Feed<f64>>,
    max: u64,
    distribution: Distribution,
    remarks: &Remarks,
    index: impl FnMut(f64, u64) -> Result<u64> + Send + 'static,
) -> Values {
    remarks.declare(distribution);
    let feed = Indexed { inner, index, values: Vec::new(), position: 0, error: None };
    Values { feed: AnyFeed::U64(Box::new(feed)), domain: Domain::Integers { min: 0, max } }
}

#[cold]
fn stray(x: f64, number: u64, law: Discrete) -> String {
    format!("number {number} is {x}, which cannot come if the values are {law}")
}

/// Returns the row of the table that has the value `x`, which may be in single precision.
fn row_of(table: Table, x: f64) -> Option<usize> {
    let rows = table.rows();
    let if_consecutive = (x - rows[0][0]) as usize;
    if rows.get(if_consecutive).is_some_and(|row| row[0] == x) {
        return Some(if_consecutive);
    }
    let next = rows.partition_point(|row| row[0] < x);
    let neighbours = || [next, next.wrapping_sub(1)].into_iter().filter(|&row| row < rows.len());
    let is_near = |value: f64| value.fract() != 0.0 && value as f32 == x as f32;
    neighbours()
        .find(|&row| rows[row][0] == x)
        .or_else(|| neighbours().find(|&row| is_near(rows[row][0])))
        .or_else(|| neighbours().find(|&row| rows[row][0].is_infinite() && x.is_finite()))
}

pub(super) fn of_discrete(values: Values, law: Discrete, remarks: &Remarks) -> Result<Values> {
    let distribution = Distribution::Discrete(law);
    let (first, last) = law.indexed().into_inner();
    if first.abs().max(last.abs()) > LARGEST_WHOLE {
        // Doubles cannot carry such integers, so they stay as they are.
        let has_range = match values.domain {
            Domain::Integers { min, max } => (max - min) as f64 == last - first,
            _ => false,
        };
        ensure!(has_range, "a range beyond 2^53 must be that of the source's own integers");
        remarks.declare(distribution);
        return Ok(values);
    }
    remarks.get().least_value = Some(first as i128);
    let possible = law.possible();
    let (notes, mut has_noted) = (remarks.clone(), false);
    let index = move |x: f64, number: u64| {
        let (index, is_possible) = match law {
            Discrete::Table { table } => match row_of(table, x) {
                Some(row) => (Some(row as u64), table.rows()[row][1] > 0.0),
                None => (None, false),
            },
            _ if (first..=last).contains(&x) && x == x as i64 as f64 => {
                (Some((x as i64 - first as i64) as u64), possible.contains(&x))
            }
            _ => (None, false),
        };
        if !is_possible && !has_noted && index.is_some() {
            notes.note(stray(x, number, law));
            has_noted = true;
        }
        index.with_context(|| format!("{}; check dist= and its parameters", stray(x, number, law)))
    };
    let max = (last as i64 - first as i64) as u64;
    Ok(indexed(reals_of(values), max, distribution, remarks, index))
}

/// Returns the length of a row, as the keys or else the input give it.
fn row_length(declared: Option<usize>, remarks: &Remarks) -> Result<usize> {
    let row = declared.or(remarks.get().row.filter(|&row| row > 1)).context(
        "the values do not come in rows, so add row= with the number of values in one draw",
    )?;
    ensure!(row <= Rows::LONGEST, "a row has {row} values, and {} is the limit", Rows::LONGEST);
    Ok(row)
}

pub(super) fn of_permutations(
    values: Values,
    row: Option<usize>,
    remarks: &Remarks,
) -> Result<Values> {
    let row = row_length(row, remarks)?;
    let ahead = ReadAhead::new(reals_of(values), row);
    let mut items = ahead.values().to_vec();
    items.sort_by(f64::total_cmp);
    let are_consecutive = items.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
    let least = items.first().filter(|x| are_consecutive && x.fract() == 0.0).map(|&x| x as i64);
    // The row, counted from 1, in which each item came last.
    let mut last_row = vec![0; row];
    let (mut this_row, mut left) = (0_u64, 0);
    let index = move |x: f64, number: u64| {
        if left == 0 {
            (this_row, left) = (this_row + 1, row);
        }
        left -= 1;
        let rank = match least {
            Some(least) => (x as i64).wrapping_sub(least) as usize,
            None => items.partition_point(|&item| item < x),
        };
        let fault = if items.get(rank) != Some(&x) {
            "is not among the items of the first row"
        } else if std::mem::replace(&mut last_row[rank], this_row) == this_row {
            "has come in that row already"
        } else {
            return Ok(rank as u64);
        };
        bail!(
            "number {number}, in row {this_row}, is {x}, which {fault}; each row of {row} values must \
             hold the same items once each, so check the shuffle and row="
        )
    };
    let distribution = Distribution::Rows(Rows::Permutation { row, least });
    Ok(indexed(Box::new(ahead), row as u64 - 1, distribution, remarks, index))
}

pub(super) fn of_directions(
    values: Values,
    row: Option<usize>,
    remarks: &Remarks,
) -> Result<Values> {
    const EVIDENCE: usize = 1024;
    const LARGEST: f64 = Rows::LARGEST_COORDINATE;
    let row = row_length(row, remarks)?;
    let ahead = ReadAhead::new(reals_of(values), EVIDENCE);
    // Few coordinates are larger than this, and a floating format is finer for the rest.
    let size = (4.0 / (row as f64).sqrt()).min(0.99);
    // Whole numbers are not rounded directions, but a choice among the axes.
    let precision = Precision::of(ahead.values()).filter(|own| own.step(size) <= 0.1);
    let step = precision.map_or(0.0, |own| own.step(size)).max(2.0 * LARGEST / WORDS);
    let (notes, mut has_noted) = (remarks.clone(), false);
    let tolerance = Rows::tolerance_of_length(row, step);
    let (mut square, mut left) = (0.0, row);
    let index = move |x: f64, number: u64| {
        (square, left) = (square + x * x, left - 1);
        if left == 0 {
            if !has_noted && (square.sqrt() - 1.0).abs() > tolerance {
                notes.note(format!("row {} has the length {}", number / row as u64, square.sqrt()));
                has_noted = true;
            }
            (square, left) = (0.0, row);
        }
        ensure!(
            x.abs() < LARGEST,
            "number {number}, in row {}, is {x}, which no vector of length 1 has; if only the \
             direction matters, divide each row by its length",
            number.div_ceil(row as u64)
        );
        Ok(u64::from(((x + LARGEST) * (WORDS / (2.0 * LARGEST))) as u32))
    };
    let distribution = Distribution::Rows(Rows::Sphere { row, step });
    Ok(indexed(Box::new(ahead), u32::MAX.into(), distribution, remarks, index))
}
