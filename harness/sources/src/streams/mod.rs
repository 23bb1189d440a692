//! Many streams, made from a source as a user would hand them out.

mod in_sequence;
mod interleaver;
mod members;
mod scheme;
mod set;

pub use self::interleaver::Interleaving;
pub use self::scheme::Scheme;
pub use self::set::StreamSet;
