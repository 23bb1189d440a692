//! The rows with which a user declares a distribution of their own.

use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Pairs of a value and its chance, by rising value.
///
/// A distribution is copied to every test, so each different table is kept once, for as long as the
/// process lives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Table(&'static [[f64; 2]]);

impl Table {
    /// The most rows that a table may have.
    pub const MOST_ROWS: usize = 1 << 20;

    /// Returns the table with these rows.
    pub fn of(rows: Vec<[f64; 2]>) -> Self {
        static KEPT: Mutex<Vec<Table>> = Mutex::new(Vec::new());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&table) = kept.iter().find(|table| table.0 == rows) {
            return table;
        }
        let table = Self(rows.leak());
        kept.push(table);
        table
    }

    /// Returns its rows.
    pub fn rows(self) -> &'static [[f64; 2]] {
        self.0
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// JSON has no infinity, so the rows are stored as their bits.
impl Serialize for Table {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|row| row.map(f64::to_bits)))
    }
}

impl<'de> Deserialize<'de> for Table {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let rows = Vec::<[u64; 2]>::deserialize(deserializer)?;
        Ok(Self::of(rows.into_iter().map(|row| row.map(f64::from_bits)).collect()))
    }
}
