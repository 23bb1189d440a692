//! The distribution that a source's values are declared to have.

mod continuous;
mod discrete;
mod end;
mod family;
mod rows;
mod spline;
mod table;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use self::continuous::Continuous;
pub use self::discrete::Discrete;
pub use self::end::{End, IMPOSSIBLE};
pub use self::family::Family;
pub use self::rows::Rows;
pub use self::spline::{Spline, hermite};
pub use self::table::Table;

/// What `dist=` declares. Each kind becomes words in its own way.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Distribution {
    /// A real goes through its distribution function, which makes it uniform.
    Continuous(Continuous),
    /// A value becomes its index among those of the law.
    Discrete(Discrete),
    /// Several values are one draw.
    Rows(Rows),
}

/// The parameters are numbers, so every distribution equals itself.
impl Eq for Distribution {}

impl Distribution {
    /// Says whether a perfect source gives independent uniform words, as most tests require.
    pub fn gives_uniform_words(self) -> bool {
        matches!(self, Self::Continuous(_) | Self::Discrete(Discrete::Integer { .. }))
    }

    /// Says whether a value holds less than one random bit, so that long stretches of a perfect
    /// source can come twice.
    pub fn repeats_by_chance(self) -> bool {
        match self {
            Self::Discrete(law) => law.greatest_chance() > 0.5,
            Self::Rows(Rows::Permutation { row, .. }) => row <= 2,
            Self::Continuous(_) | Self::Rows(Rows::Sphere { .. }) => false,
        }
    }

    /// Returns it as a report names it, which is without the rows of a table.
    pub fn in_brief(mut self) -> Self {
        if let Self::Continuous(Continuous { family: Family::Cdf { table, .. }, .. })
        | Self::Discrete(Discrete::Table { table }) = &mut self
        {
            *table = Table::default();
        }
        self
    }
}

/// Writes a phrase that can follow "the values are".
impl fmt::Display for Distribution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Continuous(law) => law.fmt(out),
            Self::Discrete(law) => law.fmt(out),
            Self::Rows(law) => law.fmt(out),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_is_read_back_and_the_first_keep_their_stored_form() {
        let table = Table::of(vec![[0.0, 0.25], [2.5, 0.75]]);
        for law in [
            Distribution::Continuous(Continuous::of(Family::Beta { a: 2.0, b: 0.5 })),
            Distribution::Continuous(Continuous::of(Family::Cdf { table, is_smooth: false })),
            Distribution::Discrete(Discrete::Table { table }),
            Distribution::Discrete(Discrete::Binomial { n: 25, p: 0.48 }),
            Distribution::Rows(Rows::Permutation { row: 52, least: Some(1) }),
        ] {
            let stored = serde_json::to_string(&law).unwrap();
            assert_eq!(serde_json::from_str::<Distribution>(&stored).unwrap(), law);
        }
        let normal = Distribution::Continuous(Continuous::of(Family::Normal));
        let stored = r#"{"family":"normal","location":0.0,"scale":1.0}"#;
        assert_eq!(serde_json::to_string(&normal).unwrap(), stored);
    }
}
