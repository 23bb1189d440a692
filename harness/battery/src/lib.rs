//! The tests, in a folder for each group, and the batteries that are made of them.
//!
//! A test is an implementation of [`TestDefinition`]. Code that holds any test goes through its
//! [`Definition`] and its stored [`Finding`]. The tests that a study runs on purpose have public
//! modules, with the types of their parameters and of what they find.

#![warn(missing_docs, unreachable_pub)]

mod bits;
mod distribution;
mod file;
mod fitting;
mod framework;
mod list;
mod named;
pub mod presets;
pub mod rules;
mod selection;
pub mod simulations;
mod spec;
pub mod streams;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use self::fitting::{fitted_tests, tests_for_law};
pub use self::framework::{
    Context, Controls, Curve, CurvePlot, Definition, Detail, Drawing, Event, EventCounter, Extent,
    Finding, Flaw, Group, LOG10_REACH, Law, LikelyCause, Limits, Measure, Measures, Named, Numbers,
    Parameter, Params, Part, Pattern, Persistence, Plot, Quantity, Record, Relation, Samples,
    SavedState, SelfCheck, Share, StateVisitor, StuckBits, Swept, Tally, Test, TestDefinition,
    TypedParams, Unjudged, WalkCurve,
};
pub use self::list::{ALL, find};
pub use self::selection::{Length, Selection, battery_among};
pub use self::spec::TestSpec;
