//! `trial`: whether the results of a user's own program depend on its generator.

mod answer;
mod comparison;
mod output;
mod preload;
mod program;
mod record;
mod runner;
mod seeding;
mod statistics;

pub(crate) use self::comparison::REFERENCES;
pub(crate) use self::runner::{Listener, Runner};
