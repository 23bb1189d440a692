//! A race: the time goes to the sources that have not failed yet, and then to telling the best apart.

mod rounds;
mod runner;

pub(super) use self::runner::race;
