//! This crate's own text, which `rngprobe new-plugin` writes out so that a plugin needs no checkout.

pub const C_HEADER: &str = include_str!("../include/rngprobe.h");

const MANIFEST: &str = concat!(
    "[package]\nname = \"rngprobe-sdk\"\nversion = \"",
    env!("CARGO_PKG_VERSION"),
    "\"\nedition = \"2024\"\nlicense = \"MIT OR Apache-2.0\"\n\n",
    "[dependencies]\nabi_stable = { version = \"0.11.3\", default-features = false }\n"
);

macro_rules! with_sources {
    ($($name:literal),*) => {
        &[("Cargo.toml", MANIFEST), ("include/rngprobe.h", C_HEADER), $((concat!("src/", $name), include_str!($name))),*]
    };
}

/// Each file with its path.
pub const CRATE: &[(&str, &str)] = with_sources!(
    "abi.rs",
    "count.rs",
    "error.rs",
    "export.rs",
    "files.rs",
    "generator.rs",
    "lib.rs",
    "rng.rs",
    "setup.rs",
    "stable.rs"
);
