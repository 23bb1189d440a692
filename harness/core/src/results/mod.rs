//! What a run found, as data. The fields of these types are the fields of the JSON report.

mod answer;
mod calibration;
pub mod evidence;
pub mod json;
mod location;
pub mod measures;
mod report;
mod reproduction;
mod run;
mod simulations;
mod split;
pub mod summary;
mod test_report;
mod upgrade;
mod verdict;

pub use self::answer::conclude;
pub use self::calibration::{Calibration, PValueCounts, Shape, Statistic};
pub use self::location::{Decimation, Estimate, Location};
pub use self::report::{Layout, Report};
pub use self::reproduction::{Agreement, Figure, Reproduction, Row, Section};
pub use self::run::{Ending, Repetition, Run, UNKNOWN_SEED};
pub use self::simulations::SimulationVerdict;
pub use self::split::{Control, LeftOut, Remedy, Split};
pub use self::test_report::{Look, TestReport};
pub use self::upgrade::bring_up_to_date;
pub use self::verdict::Verdict;
