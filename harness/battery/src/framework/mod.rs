//! What a test is, and the machinery that several tests share.

pub mod bits;
mod definition;
mod event;
mod evidence;
mod finding;
mod lll;
pub mod pace;
mod params;
mod pattern;
pub mod quantiles;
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
mod visitor;
mod walkers;

pub use self::bits::{
    BITWISE_USE, BitTest, Field, LEAST_NUMBERS, Likeness, PairCounts, Points, bits_at_fault,
    bits_named, extent_named, fill, least_likely, most_extreme, poisson, start_bit_tests,
    too_narrow_for,
};
pub use self::definition::{Definition, Group, PARALLEL_RUNS};
pub use self::event::{Event, EventCounter};
pub use self::evidence::{Evidence, Extent, Flaw, LOG10_REACH, Quantity, along_curve};
pub use self::finding::{Curve, Finding, Measure, Unjudged};
pub use self::lll::{Lattice, phase};
pub use self::params::{Limits, Parameter, Params};
pub use self::pattern::{Pattern, Share};
pub use self::regrouped::{Regrouped, WIDTH, regrouped_flaw};
pub use self::relation::{Law, Record, Relation, norm, span};
pub use self::run_lengths::FirstRun;
pub use self::sampled::Sampled;
pub use self::saved_state::SavedState;
pub use self::shift_register::ShiftRegister;
pub use self::sweeps::{
    CONTROLS, Exact, Model, OMIT, SAMPLES, STEPS, STRIDE, check_sweeps, heat_bath, start_sweeps,
    sweep_quantities,
};
pub use self::tally::Tally;
pub use self::test::{Context, Numbers, Part, Test, unsuited};
pub use self::turns::Turns;
pub use self::visitor::StateVisitor;
pub use self::walkers::{
    Lanes, MAX_OMEGA, Measured, Paths, RUN, Walkers, checkpoints, next_bit, omega, spans,
};
