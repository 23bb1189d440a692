//! How many reals were exactly at an end of their range.

use rngprobe_base::text::numbers::count;
use rngprobe_base::values::distribution::Continuous;

/// A count of the reals that were read, and of those that were exactly at each end.
#[derive(Clone, Copy)]
pub(crate) struct EndCounts {
    pub distribution: Continuous,
    pub values: u64,
    /// How many were at the lower end, and how many at the upper.
    pub at_ends: [u64; 2],
}

impl EndCounts {
    pub(crate) fn plus(self, other: Self) -> Self {
        let at_ends = [0, 1].map(|end| self.at_ends[end] + other.at_ends[end]);
        Self { values: self.values + other.values, at_ends, ..self }
    }

    /// Returns the note for the report, or None if no value was at an end.
    pub(crate) fn note(self) -> Option<String> {
        let dangers = if self.distribution == Continuous::UNIT {
            [
                "which makes log(u) infinite",
                "which makes floor(n u) equal to n and log(1 - u) infinite",
            ]
        } else {
            ["the very start of the range", "the very end of the range"]
        };
        let mut clauses = Vec::new();
        for (end, bound) in self.distribution.bounds().into_iter().enumerate() {
            let found = self.at_ends[end];
            if let Some(bound) = bound
                && found > 0
            {
                let is = if found == 1 { "is" } else { "are" };
                clauses.push(format!("{} {is} exactly {bound}, {}", count(found), dangers[end]));
            }
        }
        if clauses.is_empty() {
            return None;
        }
        Some(format!("of the {} values read, {}", count(self.values), clauses.join(", and ")))
    }
}
