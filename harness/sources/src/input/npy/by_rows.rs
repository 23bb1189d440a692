//! Reads an array that is stored column by column in the order of its rows.

use anyhow::{Context, Result, ensure};
use rngprobe_base::values::feed::Feed;

use super::header::Header;
use crate::input::bytes::Bytes;

/// About how many values are held at a time.
const BLOCK: u64 = 1 << 18;

pub(super) struct ByRows {
    bytes: Bytes,
    header: Header,
    /// How many rows have been read from the file.
    rows: u64,
    held: std::vec::IntoIter<f64>,
}

impl ByRows {
    pub(super) fn new(bytes: Bytes, header: Header) -> Self {
        Self { bytes, header, rows: 0, held: Vec::new().into_iter() }
    }

    fn next_block(&mut self) -> Result<Vec<f64>> {
        let Header { width, size, length, .. } = self.header;
        let file = self.bytes.file().context(
            "the array is stored column by column, so only a plain .npy file can be read by rows; \
             save numpy.ascontiguousarray of it",
        )?;
        let rows = (BLOCK / width).max(1).min(self.header.rows() - self.rows);
        let mut values = vec![0.0; (rows * width) as usize];
        let mut elements = vec![0; rows as usize * size];
        for column in 0..width {
            let first = column * self.header.rows() + self.rows;
            let offset = first.saturating_mul(size as u64).saturating_add(length as u64);
            ensure!(file.fill_at(offset, &mut elements), "the .npy file is cut short");
            let places = values.iter_mut().skip(column as usize).step_by(width as usize);
            for (value, element) in places.zip(elements.chunks_exact(size)) {
                *value = self.header.size_of(element);
            }
        }
        self.rows += rows;
        Ok(values)
    }
}

impl Feed<f64> for ByRows {
    fn read(&mut self, out: &mut [f64]) -> Result<usize> {
        if self.held.len() == 0 {
            self.held = self.next_block()?.into_iter();
        }
        let count = self.held.len().min(out.len());
        for (slot, value) in out.iter_mut().zip(&mut self.held) {
            *slot = value;
        }
        Ok(count)
    }
}
