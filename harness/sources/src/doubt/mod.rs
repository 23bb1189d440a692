//! Doubts about the reading: signs that numbers would fail because they are not what they were
//! taken for. A doubt is raised only if the other account was tried on the first numbers, and fits.

pub(crate) mod first_values;
pub(crate) mod integers;
pub(crate) mod note;
pub(crate) mod sample;

pub use self::note::Doubt;
