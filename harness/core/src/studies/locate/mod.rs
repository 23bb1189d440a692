//! Where a source's correlations set in, and which decimations remove them.

mod onset;
mod search;

pub(crate) use self::search::Search;
