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
    summary: "a first look, in a second or two",
    numbers: Some(1 << 27),
    tests: &[
        ("ising-wolff", 1),
        ("random-walk:n=1000", 1),
        ("n-block:n=500", 1),
        ("directed-walk", 1),
    ],
};

pub const STANDARD: Preset = Preset {
    name: "standard",
    summary: "the default; about half a minute on two cores",
    numbers: Some(1 << 33),
    tests: &[
        ("ising-wolff", 2),
        ("random-walk:n=100", 1),
        ("random-walk:n=1000", 1),
        ("random-walk:n=10000", 1),
        ("n-block:n=500", 1),
        ("n-block:n=5000", 1),
        ("directed-walk", 1),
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
    ],
};

pub const ALL: [Preset; 3] = [QUICK, STANDARD, DEEP];
