//! Whether the p-values mean what they say.

mod record;
mod seeds;
mod uniformity;

pub use self::seeds::calibrate;
