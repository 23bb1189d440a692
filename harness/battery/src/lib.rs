//! The tests, in a folder for each group, and the batteries that are made of them.

mod bits;
mod distribution;
mod file;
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

pub use self::framework::{
    Context, Controls, Curve, CurvePlot, Definition, Detail, Drawing, Event, EventCounter, Extent,
    Finding, Flaw, Group, LOG10_REACH, LikelyCause, Measure, Numbers, Params, Part, Pattern,
    Persistence, Plot, Quantity, Relation, SavedState, SelfCheck, Share, StuckBits, Swept, Tally,
    Test, TestDefinition, TypedParams, Unjudged, WalkCurve,
};
pub use self::list::{ALL, find};
pub use self::selection::{Length, Selection};
pub use self::spec::TestSpec;
