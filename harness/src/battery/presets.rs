//! The batteries.

pub struct Preset {
    pub name: &'static str,
    pub summary: &'static str,
    /// How many numbers its tests share. None goes on until a test fails.
    pub numbers: Option<u64>,
    pub tests: &'static [&'static str],
}

pub const QUICK: Preset = Preset {
    name: "quick",
    summary: "a first look, in a second or two",
    numbers: Some(1 << 27),
    tests: &["ising-wolff", "random-walk:n=1000", "n-block:n=500", "directed-walk"],
};

pub const STANDARD: Preset = Preset {
    name: "standard",
    summary: "the default; about half a minute on two cores",
    numbers: Some(1 << 33),
    tests: &[
        "ising-wolff",
        "random-walk:n=100",
        "random-walk:n=1000",
        "random-walk:n=10000",
        "n-block:n=500",
        "n-block:n=5000",
        "directed-walk",
    ],
};

pub const DEEP: Preset = Preset {
    name: "deep",
    summary: "longer ranges too; doubles until a test fails, or until --numbers or --time",
    numbers: None,
    tests: &[
        "ising-wolff",
        "ising-wolff:size=64",
        "random-walk:n=100",
        "random-walk:n=1000",
        "random-walk:n=10000",
        "random-walk:n=100000",
        "n-block:n=500",
        "n-block:n=5000",
        "n-block:n=100000",
        "directed-walk",
        "directed-walk:mu=8191/8192",
    ],
};

pub const ALL: [Preset; 3] = [QUICK, STANDARD, DEEP];
