//! Many streams, made from a source as a user would hand them out.

mod in_sequence;
mod interleaver;
mod limited;
mod members;
mod precision;
mod replay;
mod scheme;
mod set;

pub use self::interleaver::Interleaving;
pub use self::replay::replayable;
pub use self::scheme::Scheme;
pub use self::set::StreamSet;
