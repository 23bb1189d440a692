//! A spec such as `r250:every=3` becomes one stream of words, whatever kind of source it names.
//!
//! This is an inner part of the `rngprobe` crate, and its items may change in any release.

#![warn(missing_docs, unreachable_pub)]

mod doubt;
mod encoder;
mod facts;
mod filter;
pub mod generators;
mod grid;
mod guard;
mod input;
mod inspection;
mod leading;
mod omission;
mod opener;
mod packed_bits;
mod plugin;
mod program;
mod read_ahead;
mod remarks;
mod resolved;
mod scale;
mod shape;
mod spec;
mod stream;
mod streams;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod variates;
mod view;
mod xor;

pub use self::doubt::Doubt;
pub use self::encoder::{Encoder, Encoding};
pub use self::facts::{Facts, KNOWN, facts_of};
pub use self::plugin::{CheckResult, Crash, Isolated, Listing, serve_plugin};
pub use self::remarks::{RemarkList, Remarks};
pub use self::resolved::{ResolvedSource, TIMEOUT, is_out_of_time};
pub use self::spec::{name_and_keys, spec_with_keys};
pub use self::stream::{NativeForm, Stream};
pub use self::streams::{Interleaving, Scheme, StreamSet, replayable};
pub use self::variates::guess::hint_for_discrete;
pub use self::xor::xored;
