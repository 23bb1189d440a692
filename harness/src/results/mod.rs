//! What a run found, as data. These types' fields are the JSON's.

mod calibration;
pub mod json;
mod location;
pub mod numbers;
mod report;
mod reproduction;
mod run;
pub mod summary;
mod test_report;
mod verdict;

pub use self::calibration::{Calibration, PValueCounts, Shape, Statistic};
pub use self::location::{Decimation, Estimate, Location};
pub use self::report::{Layout, Report};
pub use self::reproduction::{Agreement, Figure, Reproduction, Row, Section};
pub use self::run::{Ending, Repetition, Run, Split};
pub use self::test_report::{Look, TestReport};
pub use self::verdict::Verdict;
