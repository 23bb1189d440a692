//! A picture of a source's numbers, beside the same picture of good ones.

use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Picture {
    pub title: String,
    pub caption: String,
    /// The titles of the axes.
    pub x: String,
    pub y: String,
    /// Whether each cell is a bit, and not a point among empty space.
    #[serde(rename = "raster")]
    pub is_raster: bool,
    pub dots: Bitmap,
    pub good_dots: Bitmap,
}

/// A square of cells, row by row from the top, with four in each hexadecimal digit.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Bitmap(String);

impl Bitmap {
    /// Sets the cells at these columns and rows. `side` is a multiple of 4.
    pub(crate) fn of(side: usize, cells: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut digits = vec![0; side * side / 4];
        for (column, row) in cells {
            digits[(row * side + column) / 4] |= 8 >> (column % 4);
        }
        Self(digits.into_iter().filter_map(|digit| char::from_digit(digit, 16)).collect())
    }

    pub(crate) fn side(&self) -> usize {
        (4 * self.0.len()).isqrt().max(1)
    }

    /// The column and the row of each cell that is set.
    pub(crate) fn cells(&self) -> impl Iterator<Item = (usize, usize)> {
        let side = self.side();
        let digits = self.0.chars().map(|digit| digit.to_digit(16).unwrap_or(0));
        let bits = digits.flat_map(|digit| [8, 4, 2, 1].map(|bit| digit & bit != 0));
        let set = bits.take(side * side).enumerate().filter(|&(_, is_set)| is_set);
        set.map(move |(index, _)| (index % side, index / side))
    }
}
