//! Whether the p-values mean what they say.

mod record;
mod seeds;
mod uniformity;

pub(crate) use self::seeds::calibrate;
