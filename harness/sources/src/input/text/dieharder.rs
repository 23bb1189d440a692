//! The header of dieharder's text files, whose lines are `type:`, `count:` and `numbit:`.

use super::table::Row;

/// What such a header says. Any other header says nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Declared {
    /// The base of the integers, unless that is 10.
    pub base: Option<u32>,
    /// How many values count. dieharder reads no further.
    pub count: Option<u64>,
    /// How many digits of a binary value count. dieharder ignores `numbit` for the other types.
    pub binary_digits: Option<u32>,
}

impl Declared {
    pub(crate) fn by(header: &[Row]) -> Self {
        // The cells of a line depend on the separator, so only its letters and digits are taken.
        let letters = |row: &Row| -> String {
            let bytes = row.cells.iter().flat_map(|cell| &cell.text);
            bytes
                .filter(|byte| byte.is_ascii_alphanumeric())
                .map(|&byte| char::from(byte))
                .collect()
        };
        let lines: Vec<String> = header.iter().map(letters).collect();
        let field = |key: &str| lines.iter().rev().find_map(|line| line.strip_prefix(key));
        let Some(kind) = field("type").filter(|kind| kind.len() == 1) else {
            return Self::default();
        };
        let base = match kind {
            "b" => Some(2),
            "o" => Some(8),
            "x" | "X" => Some(16),
            _ => None,
        };
        let count = field("count").and_then(|count| count.parse().ok()).filter(|&count| count > 0);
        let digits = field("numbit").and_then(|digits| digits.parse().ok());
        let binary_digits = match digits {
            Some(1..=64) if base == Some(2) => digits,
            _ => None,
        };
        Self { base, count, binary_digits }
    }
}
