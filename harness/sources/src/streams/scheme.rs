//! The ways of handing out streams.

use rngprobe_base::values::seeds::Seeds;

/// A way to give each job of a parallel run a stream of its own.
#[derive(Clone, PartialEq, Eq)]
pub enum Scheme {
    /// Each job starts the generator with a seed of its own.
    Seeds(Seeds),
    /// Job j has the generator's own stream number j.
    Native,
    /// Each stream begins this far after the one before, and ends where the next begins.
    Jump(u64),
    /// The streams take blocks of this length in turn. With 1 that is leapfrog.
    Blocks(u64),
    /// Each source is a stream.
    Given,
}
