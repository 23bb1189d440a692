//! How many reals were exactly at an end of their range.

use rngprobe_base::text::numbers::count;
use rngprobe_base::values::distribution::Distribution;

#[derive(Clone, Copy)]
pub struct EndCounts {
    pub distribution: Distribution,
    pub values: u64,
    pub at_ends: [u64; 2],
}

impl EndCounts {
    pub fn plus(self, other: Self) -> Self {
        let at_ends = [0, 1].map(|end| self.at_ends[end] + other.at_ends[end]);
        Self { values: self.values + other.values, at_ends, ..self }
    }

    pub fn note(self) -> Option<String> {
        let dangers = match self.distribution == Distribution::UNIT {
            true => [
                "which makes log(u) infinite",
                "which makes floor(n u) equal to n and log(1 - u) infinite",
            ],
            false => ["the very start of the range", "the very end of the range"],
        };
        let ends = self.distribution.bounds().into_iter().zip(self.at_ends).zip(dangers);
        let told = ends.filter_map(|((bound, found), danger)| {
            let (bound, is) = (bound.filter(|_| found > 0)?, if found == 1 { "is" } else { "are" });
            Some(format!("{} {is} exactly {bound}, {danger}", count(found)))
        });
        let told: Vec<String> = told.collect();
        (!told.is_empty())
            .then(|| format!("of the {} values read, {}", count(self.values), told.join(", and ")))
    }
}
