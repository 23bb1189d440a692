//! Where a source's correlations set in, and which decimations remove them.

mod onset;
mod search;

pub use self::search::Search;
