//! The batteries.

pub struct Preset {
    pub name: &'static str,
    pub summary: &'static str,
    /// How many numbers its tests share. None goes on until a test fails.
    pub numbers: Option<u64>,
    /// Each with the k for which it sees 1/k of those numbers.
    pub tests: &'static [(&'static str, u64)],
}

pub const QUICK: Preset = Preset {
    name: "quick",
    summary: "a first look, in about two seconds",
    numbers: Some(1 << 27),
    tests: &[
        ("ising-wolff", 1),
        ("random-walk:n=1000", 1),
        ("n-block:n=500", 1),
        ("directed-walk", 1),
        ("rescaled-range:max-lag=4096", 1),
        ("stride:stride=22", 1),
        ("ising-sweep", 2),
        ("ising-sweep:dim=4,size=8,samples=8000", 1),
        ("z2-gauge:size=4,samples=6000", 1),
        ("height", 1),
        ("sites-visited", 1),
        ("intersection", 1),
        ("hull-walk", 16),
        ("triplet:samples=500", 1),
        ("relation:ladder=short", 1),
        ("frequency", 32),
        ("gap", 32),
        ("birthday-spacings:dim=1,bits=42,samples=8", 1),
        ("birthday-spacings:dim=2,bits=42,samples=8", 1),
        ("birthday-spacings:dim=3,bits=42,samples=8", 1),
        ("birthday-spacings:dim=7,bits=42,samples=8", 1),
        ("collisions:dim=1,samples=1", 1),
        ("matrix-rank:samples=4", 1),
        ("linear-complexity", 1),
        ("hamming-weight", 8),
    ],
};

pub const STANDARD: Preset = Preset {
    name: "standard",
    summary: "the default; about half a minute on two cores",
    numbers: Some(1 << 33),
    tests: &[
        ("ising-wolff", 4),
        ("random-walk:n=100", 8),
        ("random-walk:n=1000", 1),
        ("random-walk:n=10000", 1),
        ("n-block:n=500", 1),
        ("n-block:n=5000", 1),
        // Short walks probe short lags, which show after few numbers.
        ("directed-walk:mu=7/8", 16),
        ("directed-walk:mu=31/32", 8),
        ("directed-walk:mu=127/128", 2),
        ("directed-walk:mu=511/512", 1),
        ("directed-walk:mu=2047/2048", 1),
        ("rescaled-range:max-lag=65536", 32),
        ("stride", 1),
        ("ising-sweep", 16),
        ("ising-sweep:dim=4,samples=6000", 1),
        ("z2-gauge:size=8,samples=4000", 1),
        ("height", 4),
        ("sites-visited", 2),
        ("intersection", 2),
        ("hull-walk", 32),
        ("triplet:samples=4000", 1),
        ("relation", 1),
        ("frequency", 64),
        ("gap", 32),
        ("birthday-spacings", 2048),
        ("collisions", 512),
        ("matrix-rank", 4096),
        ("linear-complexity", 1),
        ("hamming-weight", 16),
    ],
};

pub const DEEP: Preset = Preset {
    name: "deep",
    summary: "longer ranges too; doubles until a test fails, or until --numbers or --time",
    numbers: None,
    tests: &[
        ("ising-wolff", 2),
        ("ising-wolff:size=64", 8),
        ("random-walk:n=100", 1),
        ("random-walk:n=1000", 1),
        ("random-walk:n=10000", 1),
        ("random-walk:n=100000", 1),
        ("n-block:n=500", 1),
        ("n-block:n=5000", 1),
        ("n-block:n=100000", 1),
        ("directed-walk", 1),
        ("directed-walk:mu=8191/8192", 1),
        ("rescaled-range", 1),
        ("stride:stride=30", 1),
        ("ising-sweep", 8),
        ("ising-sweep:dim=4,samples=100000", 1),
        ("z2-gauge:samples=4000", 1),
        ("height", 1),
        ("sites-visited", 1),
        ("sites-visited:walkers=16", 1),
        ("intersection", 1),
        ("hull-walk:size=1024", 8),
        ("triplet:max-lag=2048,samples=4000", 1),
        ("relation:max-lag=1e6", 1),
        ("frequency", 16),
        ("gap", 16),
        ("gap:bits=10", 16),
        ("birthday-spacings", 512),
        ("birthday-spacings:dim=2,bits=60", 512),
        ("collisions", 128),
        ("matrix-rank:size=4096", 1024),
        ("linear-complexity:samples=2^21", 1),
        ("hamming-weight", 2),
    ],
};

pub const ALL: [Preset; 3] = [QUICK, STANDARD, DEEP];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::{Pattern, TestSpec};
    use crate::resolution::Resolution;
    use crate::testing::context;

    /// A share would take the place of a part's own pattern.
    #[test]
    fn only_tests_that_want_every_number_are_given_a_share() {
        for (text, _) in ALL.iter().flat_map(|preset| preset.tests).filter(|(_, share)| *share > 1)
        {
            for spec in TestSpec::parse(text).unwrap() {
                let mut test = spec.start(&context(Resolution::FULL)).unwrap();
                assert!(test.parts().iter().all(|part| part.pattern() == Pattern::ALL), "{text}");
            }
        }
    }
}
