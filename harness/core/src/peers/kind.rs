//! The batteries that `--peer` can name.

use std::ffi::OsString;

use anyhow::{Result, bail, ensure};
use rngprobe_base::text::suggest::unknown;
use serde::{Deserialize, Serialize};

use super::dieharder;

/// One of TestU01's batteries.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Crush {
    Small,
    Medium,
    Big,
}

impl Crush {
    /// Its tests are numbered from 1 to this.
    pub(super) fn tests(self) -> u32 {
        match self {
            Self::Small => 10,
            Self::Medium => 96,
            Self::Big => 106,
        }
    }

    /// About how many words it reads from a good generator.
    pub(super) fn words(self) -> u64 {
        match self {
            Self::Small => 227_000_000,
            Self::Medium => 34_000_000_000,
            Self::Big => 357_000_000_000,
        }
    }

    /// How many times the `--timeout` it may compute without reading or printing.
    pub(super) fn patience(self) -> u32 {
        match self {
            Self::Small => 1,
            Self::Medium => 15,
            Self::Big => 60,
        }
    }
}

/// A battery of another project.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PeerKind {
    TestU01(Crush),
    PractRand,
    /// With the name of its battery.
    SmokeRand(String),
    /// With the numbers of its tests, or none for all.
    Dieharder(Vec<u32>),
}

const NAMES: [&str; 6] = ["smallcrush", "crush", "bigcrush", "practrand", "smokerand", "dieharder"];

impl PeerKind {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let (name, rest) = text.split_once(':').unwrap_or((text, ""));
        let kind = match name.to_lowercase().as_str() {
            "smallcrush" => Self::TestU01(Crush::Small),
            "crush" => Self::TestU01(Crush::Medium),
            "bigcrush" => Self::TestU01(Crush::Big),
            "practrand" => Self::PractRand,
            "dieharder" => return Ok(Self::Dieharder(dieharder::parse_tests(rest)?)),
            "smokerand" => {
                let is_battery = rest.chars().all(|letter| letter.is_ascii_alphanumeric())
                    && !["", "help", "selftest", "speed"].contains(&rest)
                    && !rest.starts_with("stdout");
                ensure!(
                    is_battery,
                    "name one of SmokeRand's batteries, as in smokerand:express, smokerand:brief, \
                     smokerand:default or smokerand:full"
                );
                return Ok(Self::SmokeRand(rest.to_owned()));
            }
            "testu01" => bail!("name one of TestU01's batteries: smallcrush, crush or bigcrush"),
            _ => return Err(unknown("peer", name, &NAMES)),
        };
        ensure!(rest.is_empty(), "the peer {name} takes nothing after its name");
        Ok(kind)
    }

    /// What messages call it.
    pub(crate) fn project(&self) -> &'static str {
        match self {
            Self::TestU01(_) => "TestU01",
            Self::PractRand => "PractRand",
            Self::SmokeRand(_) => "SmokeRand",
            Self::Dieharder(_) => "dieharder",
        }
    }

    /// How many processes would read a source that takes no seed from its start.
    pub(crate) fn readers(&self) -> usize {
        if let Self::Dieharder(tests) = self { dieharder::arguments(tests).len() } else { 1 }
    }

    /// The variable that may give its path.
    fn variable(&self) -> String {
        format!("RNGPROBE_{}", self.project().to_uppercase())
    }

    /// The library or the program: the one that the user names, or else the usual name.
    pub(super) fn path(&self) -> OsString {
        let usual = match self {
            Self::TestU01(_) if cfg!(target_vendor = "apple") => "libtestu01.0.dylib",
            Self::TestU01(_) if cfg!(windows) => "libtestu01-0.dll",
            Self::TestU01(_) => "libtestu01.so.0",
            Self::PractRand => "RNG_test",
            Self::SmokeRand(_) => "smokerand",
            Self::Dieharder(_) => "dieharder",
        };
        std::env::var_os(self.variable()).filter(|path| !path.is_empty()).unwrap_or(usual.into())
    }

    /// Says that it is missing, and how to get it. `cause` is the system's own account.
    pub(super) fn missing(&self, cause: &str) -> String {
        let remedy = match self {
            Self::TestU01(_) => {
                "Debian and Ubuntu have it as libtestu01-0, in non-free or multiverse, and its source \
                 is at https://github.com/umontreal-simul/TestU01-2009"
            }
            Self::PractRand => "build RNG_test from https://pracrand.sourceforge.net",
            Self::SmokeRand(_) => "build it from https://github.com/alvoskov/SmokeRand",
            Self::Dieharder(_) => "most systems have a package called dieharder",
        };
        let (project, variable) = (self.project(), self.variable());
        format!(
            "{project} was not found ({cause}); {remedy}. If it lies elsewhere, set {variable} to its path"
        )
    }
}
