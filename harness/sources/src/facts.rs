//! What is known of each built-in generator without testing it.

use rngprobe_sdk::parse_count;

use crate::generators::find;
use crate::spec::name_and_keys;

/// The sizes that bound how much a generator can be used, and where it is met.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// The name of the built-in generator.
    pub name: &'static str,
    /// log2 of the period, or of the least that it is known to be.
    pub log2_period: f64,
    /// log2 of the number of seeds that give different streams.
    pub log2_seeds: f64,
    /// Whether each seed has a cycle of its own, so that streams cannot overlap.
    pub is_keyed: bool,
    /// Who else uses its recurrence. It may be empty.
    pub users: &'static str,
}

const fn one(name: &'static str, log2_period: f64, log2_seeds: f64, users: &'static str) -> Facts {
    Facts { name, log2_period, log2_seeds, is_keyed: false, users }
}

const fn keyed(name: &'static str, log2_period: f64, users: &'static str) -> Facts {
    Facts { is_keyed: true, ..one(name, log2_period, 64.0, users) }
}

const RANLUX: f64 = 570.4;

/// Of those that share a recurrence, the best known comes first.
pub const KNOWN: &[Facts] = &[
    one("ggl", 31.0, 31.0, "minstd_rand0 of C++, and default_random_engine with GCC"),
    one("minstd_rand", 31.0, 31.0, "minstd_rand of C++, and default_random_engine with libc++"),
    one("randu", 29.0, 31.0, "IBM's old library"),
    one("ranf", 46.0, 31.0, "the old libraries of CDC and Cray"),
    one("drand48", 48.0, 32.0, "drand48 and lrand48 of POSIX, java.util.Random and GSL's rand48"),
    one("java.util.Random", 48.0, 48.0, "Java's Math.random, and drand48 of POSIX"),
    one("glibc", 62.0, 32.0, "rand() and random() of C on Linux"),
    one("ran1", 31.0, 31.0, "Numerical Recipes"),
    one("ran2", 61.0, 31.0, "Numerical Recipes"),
    one("ran3", 63.0, 29.9, "Numerical Recipes and GSL"),
    one("ranmar", 144.0, 29.8, "CERNLIB and LAMMPS"),
    one("ranlux0", RANLUX, 31.0, "CERNLIB, and ranlux24_base of C++"),
    one("ranlux1", RANLUX, 31.0, "CERNLIB"),
    one("ranlux2", RANLUX, 31.0, "CERNLIB"),
    one("ranlux3", RANLUX, 31.0, "CERNLIB and GSL"),
    one("ranlux4", RANLUX, 31.0, "CERNLIB and GSL"),
    one("ranlux24", RANLUX, 31.0, "C++"),
    one("ranlux48", RANLUX, 31.0, "C++"),
    one("ranlux++", RANLUX, 64.0, "ROOT"),
    one("mixmax17", 976.0, 64.0, "CLHEP, Geant4 and Boost"),
    one("mzran", 94.0, 32.0, ""),
    one("mzran13", 125.0, 32.0, ""),
    one("cmrg", 185.0, 32.0, "GSL"),
    one("mrg32k3a", 191.0, 32.0, "R's L'Ecuyer-CMRG, MATLAB and cuRAND"),
    one("r31", 31.0, 64.0, ""),
    one("r89", 89.0, 64.0, ""),
    one("r250", 250.0, 32.0, "many older programs of statistical physics"),
    one("gsl-r250", 250.0, 32.0, "GSL"),
    one("r521", 521.0, 64.0, ""),
    one("r1279", 1279.0, 64.0, ""),
    one("r2281", 2281.0, 64.0, ""),
    one("r4423", 4423.0, 64.0, ""),
    one("r9689", 9689.0, 64.0, ""),
    one("r19937", 19937.0, 64.0, ""),
    one("r44497", 44497.0, 64.0, ""),
    one("ziff9689", 9689.0, 32.0, ""),
    one("gfsr4", 9689.0, 32.0, "GSL"),
    one("taus88", 88.0, 32.0, "GSL's taus and taus2, and Boost"),
    one("tt800", 800.0, 32.0, "GSL"),
    one("mt19937", 19937.0, 32.0, "C++, GSL, Python's random, NumPy's RandomState, R and MATLAB"),
    one("python", 19937.0, 64.0, "Python's random"),
    one("mt19937-64", 19937.0, 64.0, "C++"),
    one("xorwow", 192.0, 64.0, "cuRAND"),
    one("splitmix64", 64.0, 64.0, "Java's SplittableRandom"),
    one("xorshift128+", 128.0, 64.0, ""),
    one("xoshiro256++", 256.0, 64.0, "Julia"),
    one("xoshiro256**", 256.0, 64.0, "random_number of gfortran, and Lua"),
    one("lcg128", 128.0, 64.0, ""),
    one("pcg32", 64.0, 64.0, ""),
    one("pcg64", 128.0, 64.0, "NumPy's default_rng"),
    one("numpy", 128.0, 64.0, "NumPy's default_rng"),
    one("pcg64-dxsm", 128.0, 64.0, "NumPy's PCG64DXSM"),
    keyed("philox4x32-10", 66.0, "cuRAND, PyTorch and TensorFlow"),
    keyed("threefry4x64-20", 66.0, "Random123"),
    keyed("chacha20", 68.0, "Rust's rand_chacha"),
];

/// Returns the facts of the built-in generator that a spec names, if it names one that has them.
pub fn facts_of(spec: &str) -> Option<Facts> {
    let (name, keys) = name_and_keys(spec);
    // An xor of two generators has the period and the seeds of neither.
    let name = find(name).filter(|_| keys.text("xor").is_none())?.name;
    match name {
        // The period of these two is the greatest that their parameters allow.
        "lcg" => {
            let log2_modulus = libm::log2(parse_count(keys.text("m")?).ok()? as f64);
            Some(one(name, log2_modulus, log2_modulus, ""))
        }
        "gfsr" => {
            let lags = keys.text("lags")?.split('+').filter_map(|lag| parse_count(lag).ok());
            Some(one(name, lags.max()? as f64, 64.0, ""))
        }
        "ranlux" => Some(one(name, RANLUX, 31.0, "")),
        _ => KNOWN.iter().find(|facts| facts.name == name).copied(),
    }
}
