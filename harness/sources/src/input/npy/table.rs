//! An array as a table, whose columns lie along its last axis.

use std::io;

use anyhow::Result;

use super::header::Header;
use crate::input::bytes::{Bytes, HEAD};
use crate::input::columns::{self, Column};
use crate::input::layout::Layout;
use crate::remarks::Remarks;

/// How many rows are looked at. With fewer than the least, columns cannot be told apart.
const LEAST_ROWS: u64 = 32;
const MOST_ROWS: u64 = 2048;

/// The most values that are looked at.
const MOST_VALUES: u64 = 1 << 16;

/// How far anything but a regular file is read ahead for the start of a column.
const LONGEST_LOOK: u64 = 1 << 26;

/// The columns of an array that are read.
pub(super) struct Selection {
    /// Their indices in rising order, or None if all are read.
    pub columns: Option<Vec<usize>>,
    /// Some of the first values in them.
    pub sample: Vec<f64>,
}

/// Returns up to `length` bytes from `offset` on, as far as they can be seen without being read.
fn bytes_ahead(bytes: &mut Bytes, offset: u64, length: u64) -> io::Result<Vec<u8>> {
    const BLOCK: usize = 256;
    let end = offset.saturating_add(length);
    if offset > HEAD as u64
        && let Some(file) = bytes.file()
    {
        let blocks = (offset..end).step_by(BLOCK).map_while(|at| file.read_at::<BLOCK>(at));
        return Ok(blocks.flatten().take(length as usize).collect());
    }
    if end > LONGEST_LOOK {
        return Ok(Vec::new());
    }
    let head = bytes.peek(end as usize, end as usize)?;
    Ok(head.iter().skip(offset as usize).take(length as usize).copied().collect())
}

/// Returns the values in the first rows of the columns with these `indices`.
fn first_rows(bytes: &mut Bytes, header: &Header, indices: &[usize]) -> io::Result<Vec<Column>> {
    let size = header.size as u64;
    let start = header.length as u64;
    let rows = header.rows().min(MOST_ROWS).min(MOST_VALUES / header.width);
    let by_rows = if header.is_by_columns {
        Vec::new()
    } else {
        bytes_ahead(bytes, start, rows * header.width * size)?
    };
    let mut columns = Vec::new();
    for &index in indices {
        let mut sizes: Vec<f64> = if header.is_by_columns {
            let offset = (header.rows() * index as u64).saturating_mul(size).saturating_add(start);
            let own = bytes_ahead(bytes, offset, rows * size)?;
            own.chunks_exact(header.size).map(|element| header.size_of(element)).collect()
        } else {
            let own = by_rows.chunks_exact(header.size).skip(index).step_by(header.width as usize);
            own.map(|element| header.size_of(element)).collect()
        };
        sizes.retain(|size| size.is_finite());
        columns.push(Column { index, name: None, sizes });
    }
    Ok(columns)
}

/// Chooses the columns to read, by the same rules as in a text. `bytes` must not have been read.
pub(super) fn select(
    bytes: &mut Bytes,
    header: &Header,
    layout: &Layout,
    remarks: &Remarks,
) -> Result<Selection> {
    const HOLDER: &str = "the array";
    let width = usize::try_from(header.width).unwrap_or(usize::MAX);
    if let Some(asked) = layout.asked_column() {
        let chosen = vec![columns::asked_column(asked, &[], width, HOLDER)?];
        let sample = first_rows(bytes, header, &chosen)?.remove(0).sizes;
        return Ok(Selection { columns: Some(chosen), sample });
    }
    if width == 1 || header.rows() < LEAST_ROWS || header.width > MOST_VALUES / LEAST_ROWS {
        let first = bytes_ahead(
            bytes,
            header.length as u64,
            header.count.min(MOST_ROWS) * header.size as u64,
        )?;
        let sample =
            first.chunks_exact(header.size).map(|element| header.size_of(element)).collect();
        return Ok(Selection { columns: None, sample });
    }
    let all = first_rows(bytes, header, &Vec::from_iter(0..width))?;
    let sizes: Vec<Vec<f64>> = all.iter().map(|column| column.sizes.clone()).collect();
    let chosen = columns::value_columns(all, HOLDER, layout, remarks)?;
    let sample = chosen.iter().flat_map(|&index| &sizes[index]).copied().collect();
    Ok(Selection { columns: if chosen.len() < width { Some(chosen) } else { None }, sample })
}
