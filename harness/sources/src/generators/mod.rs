//! The built-in generators, a file a family, on the SDK's own trait.
//!
//! Each is seeded as its best-known implementation is, so that `vectors.json`, which names those
//! implementations, can check it. A seed that would give a broken stream is refused.

mod affine;
mod builtin;
mod combined;
mod congruential;
mod gfsr;
mod lfib;
mod libraries;
mod mersenne;
mod mixmax;
mod mzran;
mod pcg;
mod philox;
mod ran3;
mod ranlux;
mod ranmar;
mod seeding;
mod shuffled;
mod splitmix;
mod taus;
#[cfg(test)]
mod tests;
mod threefry;
mod tt800;
mod window;
mod xor_jump;
mod xorshift;
mod xorwow;

use rngprobe_base::cipher::ChaCha20;

pub use self::builtin::Builtin;
pub(crate) use self::splitmix::scrambled;

/// Every built-in generator, in the order in which they are listed to the user.
#[rustfmt::skip]
pub const ALL: &[Builtin] = &[
    Builtin::congruential::<congruential::Ggl>(),
    Builtin::congruential::<congruential::Randu>(),
    Builtin::congruential::<congruential::Ranf>(),
    Builtin::congruential::<congruential::Drand48>(),
    Builtin::saved::<shuffled::Ran1>(),
    Builtin::saved::<shuffled::Ran2>(),
    Builtin::saved::<ran3::Ran3>(),
    Builtin::saved::<ranmar::Ranmar>(),
    Builtin::member::<ranlux::Ranlux>("ranlux0", "block", "24"),
    Builtin::member::<ranlux::Ranlux>("ranlux1", "block", "48"),
    Builtin::member::<ranlux::Ranlux>("ranlux2", "block", "97"),
    Builtin::member::<ranlux::Ranlux>("ranlux3", "block", "223"),
    Builtin::member::<ranlux::Ranlux>("ranlux4", "block", "389"),
    Builtin::saved::<ranlux::Ranlux24>(),
    Builtin::saved::<ranlux::Ranlux48>(),
    Builtin::saved::<ranlux::RanluxPlusPlus>(),
    Builtin::saved::<mixmax::Mixmax>(),
    Builtin::saved::<mzran::Mzran>(),
    Builtin::saved::<mzran::Mzran13>(),
    Builtin::of::<combined::Cmrg>(),
    Builtin::of::<combined::Mrg32k3a>(),
    Builtin::member::<gfsr::Gfsr>("r31", "lags", "31+3"),
    Builtin::member::<gfsr::Gfsr>("r89", "lags", "89+38"),
    Builtin::saved::<gfsr::R250>(),
    Builtin::saved::<gfsr::GslR250>(),
    Builtin::member::<gfsr::Gfsr>("r521", "lags", "521+168"),
    Builtin::member::<gfsr::Gfsr>("r1279", "lags", "1279+418"),
    Builtin::member::<gfsr::Gfsr>("r2281", "lags", "2281+1029"),
    Builtin::member::<gfsr::Gfsr>("r4423", "lags", "4423+2098"),
    Builtin::member::<gfsr::Gfsr>("r9689", "lags", "9689+4187"),
    Builtin::member::<gfsr::Gfsr>("r19937", "lags", "19937+9842"),
    Builtin::member::<gfsr::Gfsr>("r44497", "lags", "44497+21034"),
    Builtin::saved::<gfsr::Ziff9689>(),
    Builtin::saved::<gfsr::Gfsr4>(),
    Builtin::of::<taus::Taus88>(),
    Builtin::saved::<tt800::Tt800>(),
    Builtin::saved::<mersenne::Mt19937>(),
    Builtin::saved::<mersenne::Mt19937x64>(),
    Builtin::saved::<xorwow::Xorwow>(),
    Builtin::of::<splitmix::SplitMix64>(),
    Builtin::of::<xorshift::Xorshift128Plus>(),
    Builtin::of::<xorshift::Xoshiro256PlusPlus>(),
    Builtin::of::<xorshift::Xoshiro256StarStar>(),
    Builtin::of::<pcg::Lcg128>(),
    Builtin::of::<pcg::Pcg32>(),
    Builtin::of::<pcg::Pcg64>(),
    Builtin::of::<pcg::Pcg64Dxsm>(),
    Builtin::of::<philox::Philox>(),
    Builtin::of::<threefry::Threefry>(),
    Builtin::of::<ChaCha20>(),
    Builtin::congruential::<libraries::MinstdRand>(),
    Builtin::saved::<libraries::Glibc>(),
    Builtin::of::<libraries::JavaRandom>(),
    Builtin::saved::<libraries::Python>(),
    Builtin::of::<libraries::Numpy>(),
    Builtin::saved::<gfsr::Gfsr>(),
    Builtin::saved::<lfib::Lfib>(),
    Builtin::congruential::<congruential::Lcg>(),
    Builtin::saved::<ranlux::Ranlux>(),
];

/// Names that libraries give to built-in generators, each with our name.
pub const ALIASES: &[(&str, &str)] = &[
    ("std::mt19937", "mt19937"),
    ("std::mt19937_64", "mt19937-64"),
    ("std::minstd_rand", "minstd_rand"),
    ("std::minstd_rand0", "ggl"),
    ("std::default_random_engine", "ggl"),
    ("std::ranlux24", "ranlux24"),
    ("std::ranlux48", "ranlux48"),
    ("numpy.random.default_rng", "numpy"),
    ("numpy.random.RandomState", "mt19937"),
];

/// Returns the built-in generator that has this name. That of C++ may lack its `std::`.
pub fn find(name: &str) -> Option<&'static Builtin> {
    let is_named = |alias: &str| alias == name || alias.strip_prefix("std::") == Some(name);
    let name = ALIASES.iter().find(|(alias, _)| is_named(alias)).map_or(name, |(_, own)| own);
    ALL.iter().find(|builtin| builtin.name == name)
}
