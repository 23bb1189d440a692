//! The files of `dist=cdf` and `dist=table`, which have two numbers on each line.

use std::fs::File;
use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::values::distribution::Table;

/// The most bytes in a file, which is ample for the most rows.
const LONGEST: u64 = 1 << 27;

/// A row, and the number of its line.
type Line = (usize, [f64; 2]);

fn lines(path: &str) -> Result<Vec<Line>> {
    let mut bytes = Vec::new();
    let file = File::open(path).context("cannot open the table")?;
    file.take(LONGEST + 1).read_to_end(&mut bytes).context("cannot read the table")?;
    ensure!(
        bytes.len() as u64 <= LONGEST,
        "the table is longer than {LONGEST} bytes, which is the limit"
    );
    let (text, _, _) = encoding_rs::UTF_8.decode(&bytes);
    parsed(&text)
}

/// Reads the rows of a text, in which `#` begins a comment. Lines before the first row are a header.
fn parsed(text: &str) -> Result<Vec<Line>> {
    let mut lines = Vec::new();
    for (number, line) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
        let line = line.split('#').next().unwrap_or_default();
        let cells = line.split(|c: char| c.is_whitespace() || ",;\"".contains(c));
        let cells = cells.filter(|cell| !cell.is_empty());
        let numbers: Vec<Option<f64>> =
            cells.map(|cell| cell.parse().ok().filter(|x: &f64| !x.is_nan())).collect();
        match numbers[..] {
            [Some(value), Some(chance)] if chance.is_finite() => {
                lines.push((number, [value, chance]))
            }
            [] => {}
            [None, ..] if lines.is_empty() => {}
            _ => bail!("line {number} of the table must have just two numbers, such as 2.5 0.125"),
        }
    }
    ensure!(
        (2..=Table::MOST_ROWS).contains(&lines.len()),
        "the table must have from 2 to {} lines of two numbers, and it has {}",
        Table::MOST_ROWS,
        lines.len()
    );
    Ok(lines)
}

/// Reads rows of x and its distribution function F.
pub(super) fn of_function(path: &str) -> Result<Table> {
    /// Adding up a density leaves errors of this size.
    const SLACK: f64 = 1e-9;
    let mut rows: Vec<[f64; 2]> = Vec::new();
    for (number, [x, below]) in lines(path)? {
        let [last_x, last_below] = rows.last().copied().unwrap_or([f64::NEG_INFINITY, 0.0]);
        ensure!(
            x.is_finite() && x > last_x,
            "line {number} of the table: x must be finite, and rise from each line to the next"
        );
        ensure!(
            (last_below - SLACK..=1.0 + SLACK).contains(&below),
            "line {number} of the table: F is the chance of a value below x, so it must rise from 0 \
             to 1 and never fall; a density has to be added up first"
        );
        rows.push([x, below.clamp(last_below, 1.0)]);
    }
    let (first, last) = (rows[0][1], rows[rows.len() - 1][1]);
    ensure!(
        last - first >= 0.95,
        "F goes only from {first} to {last}; the table must cover nearly all of 0 to 1"
    );
    Ok(Table::of(rows))
}

/// Says whether the rows of x and F lie on a smooth curve. Those of a histogram do not: their
/// slopes go up and down at random, or change only at a few corners.
pub(super) fn looks_smooth(table: Table) -> bool {
    const LEAST_ROWS: usize = 32;
    let rows = table.rows();
    let slope = |from: [f64; 2], to: [f64; 2]| (to[1] - from[1]) / (to[0] - from[0]);
    let bend = |[a, b, c]: [[f64; 2]; 3]| (slope(b, c) - slope(a, b)) / (c[0] - a[0]);
    let mut smooth_chance = 0.0;
    for four in rows.windows(4) {
        let ratio = bend([four[0], four[1], four[2]]) / bend([four[1], four[2], four[3]]);
        if (0.4..2.5).contains(&ratio) {
            smooth_chance += four[2][1] - four[1][1];
        }
    }
    rows.len() >= LEAST_ROWS && smooth_chance >= 0.6
}

/// Reads rows of a value and its weight, in any order. The weights become chances.
pub(super) fn of_weights(path: &str) -> Result<Table> {
    let mut lines = lines(path)?;
    lines.sort_by(|(_, a), (_, b)| a[0].total_cmp(&b[0]));
    let total: f64 = lines.iter().map(|(_, row)| row[1]).sum();
    let mut rows: Vec<[f64; 2]> = Vec::new();
    for (number, [value, weight]) in lines {
        ensure!(weight >= 0.0, "line {number} of the table: a weight cannot be negative");
        match rows.last_mut() {
            Some(last) if last[0] == value => last[1] += weight / total,
            _ => rows.push([value, weight / total]),
        }
    }
    ensure!(
        rows.iter().filter(|row| row[1] > 0.0).count() >= 2,
        "two or more values must have a weight above 0, or else there is nothing random to test"
    );
    Ok(Table::of(rows))
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::uniforms;

    use super::*;

    #[test]
    fn a_header_and_comments_are_left_out_and_a_bad_line_is_named() {
        let rows = parsed("x,F\r\n# none\r\n\"-1\";0\r\n\r\n2.5e0\t1 # all\r\n").unwrap();
        assert_eq!(rows, [(3, [-1.0, 0.0]), (5, [2.5, 1.0])]);
        for text in ["0 0\n1\n", "0 0\n1 2 3\n", "0 0\nx 1\n", "0 0\n1 nan\n"] {
            assert!(parsed(text).unwrap_err().to_string().starts_with("line 2 "), "{text}");
        }
    }

    #[test]
    fn a_formula_looks_smooth_and_a_histogram_does_not() {
        let formula = (0..=100).map(|row| f64::from(row) / 10.0).map(|x| [x, -libm::expm1(-x)]);
        assert!(looks_smooth(Table::of(formula.collect())));
        let mut below = 0.0;
        let mut histogram = Vec::new();
        for (row, u) in uniforms(1, 100).enumerate() {
            below += u / 50.0;
            histogram.push([row as f64, below]);
        }
        assert!(!looks_smooth(Table::of(histogram)));
    }
}
