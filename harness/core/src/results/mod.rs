//! What a run found, as data. The fields of these types are the fields of the JSON report.

mod answer;
pub(crate) mod baseline;
mod calibration;
pub(crate) mod evidence;
pub(crate) mod json;
mod location;
pub(crate) mod measures;
mod peer;
pub(crate) mod ranking;
pub(crate) mod repeats;
mod report;
mod reproduction;
mod run;
pub(crate) mod score;
mod simulations;
mod split;
pub(crate) mod summary;
mod test_report;
mod upgrade;
mod verdict;

pub(crate) use self::answer::{conclude, has_tried_simulations, hinges_on_leading_bits};
pub(crate) use self::calibration::{Calibration, PValueCounts, Shape, Statistic};
pub(crate) use self::location::{Decimation, Estimate, Location};
pub(crate) use self::peer::{Peer, PeerTest};
pub(crate) use self::report::{Layout, Report};
pub(crate) use self::reproduction::{Agreement, Figure, Reproduction, Row, Section};
pub(crate) use self::run::{Ending, LeadingBits, Misreading, Repetition, Run, UNKNOWN_SEED};
pub(crate) use self::simulations::SimulationVerdict;
pub(crate) use self::split::{Control, LeftOut, Remedy, Split};
pub(crate) use self::test_report::{Look, TestReport};
pub(crate) use self::upgrade::bring_up_to_date;
pub use self::verdict::FailOn;
pub(crate) use self::verdict::Verdict;
