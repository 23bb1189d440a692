//! The batteries.

use super::framework::Share;

/// A battery that is built in.
pub struct Preset {
    /// The name by which `--battery` knows it.
    pub name: &'static str,
    /// What it is for, in a few words.
    pub summary: &'static str,
    /// How many numbers its tests share. None goes on until a test fails.
    pub numbers: Option<u64>,
    /// Each test as `--test` would take it, with its share of the stream.
    pub tests: &'static [(&'static str, Share)],
}

const WHOLE: Share = Share::ALL;

const fn one_in(parts: u64) -> Share {
    Share::one_in(parts)
}

/// 2^`stretch` numbers of every 2^`period`, from the very start.
const fn stretches(stretch: u32, period: u32) -> Share {
    Share { parts: 1 << (period - stretch), stretch: Some(1 << stretch) }
}

/// The battery for a first check.
pub const QUICK: Preset = Preset {
    name: "quick",
    summary: "a first check, in a few seconds",
    numbers: Some(1 << 27),
    tests: &[
        ("ising-wolff", WHOLE),
        ("random-walk:n=1000", WHOLE),
        ("n-block:n=500", WHOLE),
        ("directed-walk", WHOLE),
        ("rescaled-range:max-lag=4096", WHOLE),
        ("stride:stride=22", WHOLE),
        ("ising-sweep", one_in(2)),
        ("ising-sweep:dim=4,size=8,samples=8000", WHOLE),
        ("z2-gauge:size=4,samples=6000", WHOLE),
        ("height", WHOLE),
        ("sites-visited", WHOLE),
        ("intersection", WHOLE),
        ("hull-walk", one_in(16)),
        ("triplet:samples=500", WHOLE),
        ("relation:ladder=short", WHOLE),
        ("relation:ladder=primes", WHOLE),
        ("relation:ladder=none,max-lag=1500,width=16", WHOLE),
        ("returns:samples=3145728", WHOLE),
        ("parities:windows=2^15,samples=8", WHOLE),
        ("differences:samples=3145728", WHOLE),
        ("differences:from=21,to=26", WHOLE),
        ("residues", one_in(128)),
        ("recent-copies", one_in(128)),
        ("frequency", one_in(128)),
        ("gap", one_in(32)),
        ("birthday-spacings:dim=1,bits=42,samples=4", WHOLE),
        ("birthday-spacings:dim=2,bits=42,samples=4", WHOLE),
        ("birthday-spacings:dim=3,bits=42,samples=4", WHOLE),
        ("birthday-spacings:dim=7,bits=42,samples=4", WHOLE),
        ("collisions:dim=1,samples=1", WHOLE),
        ("matrix-rank:samples=2", WHOLE),
        ("linear-complexity", WHOLE),
        ("linear-complexity:width=64", WHOLE),
        ("linear-complexity:samples=2^15,width=16", WHOLE),
        ("linear-complexity:samples=2^15,width=8", WHOLE),
        ("hamming-weight", one_in(64)),
        ("value-gaps", one_in(32)),
        ("langevin", one_in(8)),
        ("value-counts", one_in(4)),
        ("tails", WHOLE),
        ("moments", one_in(4)),
        ("shape", one_in(2)),
    ],
};

/// The battery that runs unless another is named.
pub const STANDARD: Preset = Preset {
    name: "standard",
    summary: "the default; a minute or less on two cores",
    numbers: Some(1 << 33),
    tests: &[
        ("ising-wolff", one_in(4)),
        ("random-walk:n=100", one_in(8)),
        ("random-walk:n=1000", WHOLE),
        ("random-walk:n=10000", WHOLE),
        ("n-block:n=500", WHOLE),
        ("n-block:n=5000", WHOLE),
        // Short walks probe short lags, which show after few numbers.
        ("directed-walk:mu=7/8", one_in(16)),
        ("directed-walk:mu=31/32", one_in(8)),
        ("directed-walk:mu=127/128", one_in(2)),
        ("directed-walk:mu=511/512", WHOLE),
        ("directed-walk:mu=2047/2048", WHOLE),
        ("rescaled-range:max-lag=65536", one_in(32)),
        ("stride", WHOLE),
        ("ising-sweep", one_in(16)),
        ("ising-sweep:dim=4,samples=6000", WHOLE),
        ("z2-gauge:size=8,samples=4000", WHOLE),
        ("height", one_in(4)),
        ("sites-visited", one_in(2)),
        ("intersection", one_in(2)),
        ("hull-walk", one_in(32)),
        ("triplet:samples=4000", WHOLE),
        ("relation", WHOLE),
        ("relation:ladder=primes", WHOLE),
        ("relation:ladder=large-primes", WHOLE),
        ("relation:ladder=short,width=64", WHOLE),
        ("relation:ladder=short,width=16", WHOLE),
        ("returns:memory=22", one_in(64)),
        ("parities:windows=2^18,samples=32", WHOLE),
        ("differences", one_in(128)),
        ("differences:from=20,to=32", WHOLE),
        ("residues", one_in(64)),
        ("recent-copies", one_in(256)),
        ("frequency", one_in(64)),
        ("gap", one_in(32)),
        ("birthday-spacings", one_in(2048)),
        ("birthday-spacings:dim=1,samples=8,width=64", WHOLE),
        ("birthday-spacings:dim=8,bits=32,step=12,samples=4", WHOLE),
        ("birthday-spacings:dim=8,bits=32,step=29,columns=4096,samples=2", WHOLE),
        ("collisions", one_in(512)),
        ("matrix-rank", one_in(4096)),
        ("matrix-rank:low=1,samples=2", WHOLE),
        ("matrix-rank:low=2,samples=2", WHOLE),
        ("matrix-rank:low=4,samples=4", WHOLE),
        ("matrix-rank:samples=4,width=64", WHOLE),
        ("linear-complexity", WHOLE),
        ("linear-complexity:width=64", WHOLE),
        ("linear-complexity:width=16", WHOLE),
        ("linear-complexity:width=8", WHOLE),
        ("hamming-weight", one_in(16)),
        ("hamming-weight:block=128", one_in(32)),
        ("hamming-weight:block=512", one_in(64)),
        ("hamming-weight:width=16", one_in(512)),
        ("hamming-weight:width=8", one_in(512)),
        ("value-gaps", one_in(96)),
        ("langevin", one_in(32)),
        ("value-counts", one_in(16)),
        ("tails", WHOLE),
        ("moments", one_in(32)),
        ("shape", one_in(16)),
    ],
};

/// The battery without an end. It has the standard one's tests at their usual pace, and longer ones.
/// Those are spread so thinly that they take about a third of the time.
pub const DEEP: Preset = Preset {
    name: "deep",
    summary: "adds tests of longer ranges; runs until a test fails, or until --numbers or --time",
    numbers: None,
    tests: &[
        ("ising-wolff", one_in(4)),
        ("ising-wolff:size=64", stretches(25, 31)),
        ("random-walk:n=100", one_in(8)),
        ("random-walk:n=1000", WHOLE),
        ("random-walk:n=10000", WHOLE),
        ("random-walk:n=100000", WHOLE),
        ("n-block:n=500", WHOLE),
        ("n-block:n=5000", WHOLE),
        ("n-block:n=100000", WHOLE),
        ("directed-walk:mu=7/8", one_in(16)),
        ("directed-walk:mu=31/32", one_in(8)),
        ("directed-walk:mu=127/128", one_in(2)),
        ("directed-walk:mu=511/512", WHOLE),
        ("directed-walk:mu=2047/2048", WHOLE),
        ("directed-walk:mu=8191/8192", WHOLE),
        // A stretch holds sixteen of its longest windows.
        ("rescaled-range", stretches(26, 31)),
        ("stride:stride=30", WHOLE),
        ("ising-sweep", one_in(16)),
        ("ising-sweep:dim=4,samples=100000", stretches(28, 32)),
        ("z2-gauge:size=8,samples=4000", WHOLE),
        ("z2-gauge:samples=4000", stretches(22, 30)),
        ("height", one_in(4)),
        ("sites-visited", one_in(2)),
        ("sites-visited:walkers=16", one_in(8)),
        ("intersection", one_in(2)),
        ("hull-walk", one_in(32)),
        ("hull-walk:size=1024", stretches(23, 30)),
        ("triplet:samples=4000", WHOLE),
        ("triplet:max-lag=2048,samples=4000", stretches(18, 31)),
        ("relation:max-lag=1e6", WHOLE),
        ("relation:ladder=primes", WHOLE),
        ("relation:ladder=large-primes", WHOLE),
        ("relation:ladder=short,width=64", WHOLE),
        ("relation:ladder=short,width=16", WHOLE),
        ("returns:memory=22", one_in(64)),
        ("parities:windows=2^18", one_in(512)),
        ("differences", one_in(128)),
        ("differences:from=20,to=40", WHOLE),
        ("residues", one_in(64)),
        ("recent-copies", one_in(256)),
        ("frequency", one_in(64)),
        ("gap", one_in(32)),
        ("gap:bits=10", one_in(64)),
        ("birthday-spacings", one_in(2048)),
        ("birthday-spacings:dim=1,samples=8,width=64", WHOLE),
        ("birthday-spacings:dim=8,bits=32,step=12,samples=4", WHOLE),
        ("birthday-spacings:dim=8,bits=32,step=29,columns=4096,samples=2", WHOLE),
        ("birthday-spacings:dim=2,bits=60", stretches(23, 34)),
        ("collisions", one_in(512)),
        ("matrix-rank", one_in(4096)),
        ("matrix-rank:low=1,samples=2", WHOLE),
        ("matrix-rank:low=2,samples=2", WHOLE),
        ("matrix-rank:low=4,samples=4", WHOLE),
        ("matrix-rank:samples=4,width=64", WHOLE),
        ("matrix-rank:size=4096", stretches(19, 32)),
        ("linear-complexity:samples=2^21", WHOLE),
        ("linear-complexity:width=64", WHOLE),
        ("linear-complexity:width=16", WHOLE),
        ("linear-complexity:width=8", WHOLE),
        ("hamming-weight", one_in(16)),
        ("hamming-weight:block=128", one_in(32)),
        ("hamming-weight:block=512", one_in(64)),
        ("hamming-weight:width=16", one_in(512)),
        ("hamming-weight:width=8", one_in(512)),
        ("value-gaps", one_in(96)),
        ("langevin", one_in(32)),
        ("value-counts", one_in(16)),
        ("tails", WHOLE),
        ("moments", one_in(32)),
        ("shape", one_in(16)),
    ],
};

/// All the built-in batteries, from the shortest.
pub const ALL: [Preset; 3] = [QUICK, STANDARD, DEEP];

/// The ladders of walks that `locate` runs at every stage. Its report lists them as they are here.
pub const LOCATING_WALKS: [&str; 2] = ["directed-walk", "directed-walk:mu=8191/8192"];
