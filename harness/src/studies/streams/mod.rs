//! Whether the way in which a user hands out streams is sound.

mod schemes;
mod stages;

pub use self::schemes::{SchemeKind, StreamsStudy};
