//! The works that a paragraph on methods may cite.

use rngprobe_battery::TestDefinition;
use rngprobe_battery::rules::stride::StrideParams;
use rngprobe_battery::simulations::directed_walk::DirectedWalkParams;
use rngprobe_battery::simulations::height::HeightParams;
use rngprobe_battery::simulations::intersection::IntersectionParams;
use rngprobe_battery::simulations::ising_sweep::IsingSweepParams;
use rngprobe_battery::simulations::ising_wolff::IsingWolffParams;
use rngprobe_battery::simulations::n_block::NBlockParams;
use rngprobe_battery::simulations::random_walk::RandomWalkParams;
use rngprobe_battery::simulations::rescaled_range::RescaledRangeParams;
use rngprobe_battery::simulations::sites_visited::SitesVisitedParams;
use rngprobe_battery::simulations::z2_gauge::Z2GaugeParams;

use crate::peers::{Crush, PeerKind};

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Reference {
    pub key: &'static str,
    author: &'static str,
    title: &'static str,
    place: Place,
}

#[derive(PartialEq, Eq, Hash)]
enum Place {
    Journal { name: &'static str, volume: u32, page: u32, year: u32 },
    Address(&'static str),
}

const fn journal(name: &'static str, volume: u32, page: u32, year: u32) -> Place {
    Place::Journal { name, volume, page, year }
}

/// Each paper, with the tests that come from it.
const PAPERS: [(Reference, &[&str]); 5] = [
    (
        Reference {
            key: "filk1985",
            author: "Filk, T. and Marcu, M. and Fredenhagen, K.",
            title: "Long range correlations in random number generators and their influence on {Monte Carlo} simulations",
            place: journal("Physics Letters B", 165, 125, 1985),
        },
        &[StrideParams::NAME, IsingSweepParams::NAME, Z2GaugeParams::NAME],
    ),
    (
        Reference {
            key: "vattulainen1994",
            author: "Vattulainen, I. and Ala-Nissila, T. and Kankaala, K.",
            title: "Physical tests for random numbers in simulations",
            place: journal("Physical Review Letters", 73, 2513, 1994),
        },
        &[IsingWolffParams::NAME, RandomWalkParams::NAME, NBlockParams::NAME],
    ),
    (
        Reference {
            key: "shchur1997",
            author: r#"Shchur, L. N. and Heringa, J. R. and Bl{\"o}te, H. W. J."#,
            title: "Simulation of a directed random-walk model: the effect of pseudo-random-number correlations",
            place: journal("Physica A", 241, 579, 1997),
        },
        &[DirectedWalkParams::NAME],
    ),
    (
        Reference {
            key: "gammel1998",
            author: "Gammel, B. M.",
            title: "{Hurst's} rescaled range statistical analysis for pseudorandom number generators used in physical simulations",
            place: journal("Physical Review E", 58, 2586, 1998),
        },
        &[RescaledRangeParams::NAME],
    ),
    (
        Reference {
            key: "vattulainen1999",
            author: "Vattulainen, I.",
            title: "Framework for testing random numbers in parallel calculations",
            place: journal("Physical Review E", 59, 7200, 1999),
        },
        &[HeightParams::NAME, SitesVisitedParams::NAME, IntersectionParams::NAME],
    ),
];

const TESTU01: Reference = Reference {
    key: "lecuyer2007",
    author: "L'Ecuyer, P. and Simard, R.",
    title: "{TestU01}: a {C} library for empirical testing of random number generators",
    place: journal("ACM Transactions on Mathematical Software", 33, 22, 2007),
};

const PRACTRAND: Reference = Reference {
    key: "practrand",
    author: "Doty-Humphrey, C.",
    title: "{PractRand}",
    place: Place::Address("https://pracrand.sourceforge.net"),
};

const SMOKERAND: Reference = Reference {
    key: "smokerand",
    author: "Voskov, A. L.",
    title: "{SmokeRand}",
    place: Place::Address("https://github.com/alvoskov/SmokeRand"),
};

const DIEHARDER: Reference = Reference {
    key: "dieharder",
    author: "Brown, R. G. and Eddelbuettel, D. and Bauer, D.",
    title: "Dieharder: a random number test suite",
    place: Place::Address("https://webhome.phy.duke.edu/~rgb/General/dieharder.php"),
};

/// The paper that the test of this `name` comes from, if it is one of the five.
pub(super) fn of_test(name: &str) -> Option<&'static Reference> {
    let papers: &'static [_] = &PAPERS;
    papers.iter().find(|(_, tests)| tests.contains(&name)).map(|(paper, _)| paper)
}

/// Which part of its project the peer of this `name` is, unless it is the whole, and what to cite.
pub(super) fn of_peer(name: &str) -> (Option<String>, Option<&'static Reference>) {
    let (part, reference) = match PeerKind::parse(name) {
        Ok(PeerKind::TestU01(Crush::Small)) => (Some("SmallCrush".to_owned()), &TESTU01),
        Ok(PeerKind::TestU01(Crush::Medium)) => (Some("Crush".to_owned()), &TESTU01),
        Ok(PeerKind::TestU01(Crush::Big)) => (Some("BigCrush".to_owned()), &TESTU01),
        Ok(PeerKind::PractRand) => (None, &PRACTRAND),
        Ok(PeerKind::SmokeRand(battery)) => (Some(format!("the {battery} battery")), &SMOKERAND),
        Ok(PeerKind::Dieharder(tests)) => {
            let numbers: Vec<String> = tests.iter().map(u32::to_string).collect();
            (
                (!tests.is_empty()).then(|| format!("only the tests {}", numbers.join(", "))),
                &DIEHARDER,
            )
        }
        Err(_) => return (None, None),
    };
    (part, Some(reference))
}

impl Reference {
    /// Its entry in BibTeX.
    pub(super) fn entry(&self) -> String {
        let Self { key, author, title, place } = self;
        let (kind, rest) = match place {
            Place::Journal { name, volume, page, year } => (
                "article",
                format!(
                    "journal = {{{name}}},\n  volume = {{{volume}}},\n  pages = {{{page}}},\n  year = {{{year}}}"
                ),
            ),
            Place::Address(address) => ("misc", format!("url = {{{address}}}")),
        };
        format!("@{kind}{{{key},\n  author = {{{author}}},\n  title = {{{title}}},\n  {rest}\n}}")
    }
}
