//! What the user calls the streams.

use crate::text::numbers::listed;
use crate::values::seeds::Seeds;

/// The way in which a report names the streams of a set.
pub enum StreamNames {
    /// A stream is known by its number, counted from 0.
    Numbers,
    /// A stream is known by its seed.
    Seeds(Seeds),
    /// A stream is known by the label of its source.
    Labels(Vec<String>),
}

impl StreamNames {
    /// Names some streams in a phrase such as "seed 7" or "streams 0, 1 and 2".
    pub fn of(&self, streams: &[u64]) -> String {
        let name = |&index: &u64| match self {
            Self::Numbers => index.to_string(),
            Self::Seeds(seeds) => seeds.of(index).to_string(),
            Self::Labels(labels) => labels.get(index as usize).cloned().unwrap_or_default(),
        };
        let names = listed(&streams.iter().map(name).collect::<Vec<_>>());
        match (self, streams.len()) {
            (Self::Labels(_), 1) => format!("the stream {names}"),
            (_, 1) => format!("{} {names}", self.plural().trim_end_matches('s')),
            _ => format!("{} {names}", self.plural()),
        }
    }

    /// Returns the word for several of them, which is "seeds" or "streams".
    pub fn plural(&self) -> &'static str {
        if let Self::Seeds(_) = self { "seeds" } else { "streams" }
    }

    /// How far apart the names of two streams are, if that is the same everywhere.
    pub fn distance(&self, streams: u64) -> Option<u64> {
        match self {
            Self::Numbers => Some(streams),
            Self::Seeds(Seeds::Steps { step, .. }) => streams.checked_mul(*step),
            _ => None,
        }
    }

    /// Returns the seed of two streams if both have the same one.
    pub fn shared_seed(&self, [first, second]: [u64; 2]) -> Option<u64> {
        let Self::Seeds(seeds) = self else { return None };
        Some(seeds.of(first)).filter(|&seed| seed == seeds.of(second))
    }
}
