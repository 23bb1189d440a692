//! The tests, in a folder for each group, and the batteries that are made of them.

mod bits;
mod distribution;
mod file;
mod framework;
mod list;
mod named;
pub mod presets;
mod rules;
mod selection;
mod simulations;
mod spec;
mod streams;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use self::framework::{
    Context, Curve, Definition, Event, EventCounter, Evidence, Extent, Finding, Flaw, Group,
    LOG10_REACH, Measure, Numbers, Params, Part, Pattern, Quantity, Relation, SavedState, Share,
    Tally, Test, Unjudged, regrouped_flaw,
};
pub use self::list::{ALL, find};
pub use self::selection::{Length, Selection};
pub use self::simulations::{MAX_OMEGA, Trails};
pub use self::spec::TestSpec;
pub use self::streams::copies::Lengths;
pub use self::streams::pairs::TURN as PAIRS_TURN;
