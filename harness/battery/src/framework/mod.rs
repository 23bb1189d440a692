//! What a test is, and the machinery that several tests share.

pub(crate) mod bits;
mod definition;
pub(crate) mod detail;
mod event;
mod evidence;
pub(crate) mod finding;
mod lll;
pub(crate) mod named;
pub(crate) mod pace;
pub(crate) mod params;
mod pattern;
mod plot;
pub(crate) mod quantiles;
mod regrouped;
mod relation;
mod run_lengths;
mod sampled;
mod saved_state;
mod shift_register;
mod sweeps;
mod tally;
mod test;
mod turns;
pub(crate) mod typed_params;
mod visitor;
mod walkers;

pub(crate) use self::bits::{
    BITWISE_USE, BitTest, CellStatistic, Field, FieldName, LEAST_NUMBERS, Likeness, PairCounts,
    Points, Value, fill, least_likely, most_extreme, poisson, start_bit_tests, too_narrow_for,
};
pub(crate) use self::definition::PARALLEL_RUNS;
pub use self::definition::{Definition, Group, SelfCheck, TestDefinition};
pub(crate) use self::detail::detail;
pub use self::detail::{Detail, Measures, Samples};
pub use self::event::{Event, EventCounter};
pub use self::evidence::{
    Extent, Flaw, LOG10_REACH, LikelyCause, Persistence, Quantity, StuckBits,
};
#[cfg(test)]
pub(crate) use self::finding::REGROUPED;
pub use self::finding::{Curve, Finding, Measure, Unjudged};
pub(crate) use self::finding::{most_significant, telling};
pub(crate) use self::lll::{RelationLattice, phase};
pub use self::named::Named;
pub(crate) use self::named::named;
pub(crate) use self::params::Setting;
pub use self::params::{Limits, Parameter, Params};
pub use self::pattern::{Pattern, Share};
pub use self::plot::{CurvePlot, Drawing, Plot};
pub(crate) use self::regrouped::{Regrouped, WIDTH};
pub use self::relation::{Law, Record, Relation};
pub(crate) use self::relation::{norm, span};
pub(crate) use self::run_lengths::FirstRun;
pub(crate) use self::sampled::Sampled;
pub use self::saved_state::SavedState;
pub(crate) use self::shift_register::ShiftRegister;
pub(crate) use self::sweeps::{
    CONTROLS, Exact, Model, OMIT, SAMPLES, STEPS, STRIDE, SweepSettings, heat_bath, sweep_plot,
    sweep_quantities,
};
pub use self::sweeps::{Controls, Swept};
pub(crate) use self::tally::Tables;
pub use self::tally::Tally;
pub(crate) use self::test::unsuited;
pub use self::test::{Context, Numbers, Part, Test};
pub(crate) use self::turns::Turns;
pub use self::typed_params::TypedParams;
pub(crate) use self::typed_params::parameters;
pub use self::visitor::StateVisitor;
pub use self::walkers::WalkCurve;
pub(crate) use self::walkers::{
    Lanes, MAX_OMEGA, Measured, Paths, RUN, Walkers, checkpoints, next_bit, omega, spans,
};
