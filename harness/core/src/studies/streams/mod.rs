//! Whether the way in which a user hands out streams is sound. Vattulainen 1999, "Framework for
//! testing random numbers in parallel calculations".

mod advice;
mod doubt;
mod reach;
mod runner;
mod scheme_run;
mod schemes;
mod seed_law;
mod seed_range;
mod stages;
mod study;

pub use self::schemes::SchemeKind;
pub(crate) use self::schemes::StreamsStudy;
