//! Many streams, made from a source as a user would hand them out.

mod in_sequence;
mod interleaver;
mod members;
mod names;
mod scheme;
mod set;

pub use self::interleaver::Interleaving;
pub use self::names::StreamNames;
pub use self::scheme::{Scheme, Seeds};
pub use self::set::StreamSet;
