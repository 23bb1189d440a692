//! Computes a reference table again.

use anyhow::Result;
use rngprobe_base::os::simd::Kernels;

use crate::api::observer::{Observer, follow};
use crate::api::settings::ensure_within;
use crate::error::{Error, ErrorKind, WithKind};
use crate::studies::reference;

/// A table that a test uses where no exact answer is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReferenceTable {
    /// When two random walks first meet. A sample is a pair of walks.
    Intersection,
    /// The moments of the rescaled range. A sample is a window.
    RescaledRange,
}

/// Computes a table from so many samples of ChaCha20, and gives it as a line of JSON.
pub fn reference_table(
    table: ReferenceTable,
    samples: u64,
    observer: &dyn Observer,
) -> Result<String, Error> {
    compute(table, samples, observer).with_kind(ErrorKind::InvalidRequest)
}

fn compute(table: ReferenceTable, samples: u64, observer: &dyn Observer) -> Result<String> {
    ensure_within("samples", Some(samples), 1000..=1 << 40)?;
    let json = match table {
        ReferenceTable::Intersection => serde_json::to_string(&reference::first_meetings(samples)?),
        ReferenceTable::RescaledRange => {
            let on_progress = follow(observer, "chacha20", None);
            let table = reference::rescaled_ranges(samples, Kernels::chosen()?, &on_progress)?;
            serde_json::to_string(&table)
        }
    };
    Ok(json? + "\n")
}
