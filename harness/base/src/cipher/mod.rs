//! ChaCha20, which is both a built-in generator and the source of the tests' control runs.

mod chacha;
mod counter;

pub use self::chacha::ChaCha20;
pub use self::counter::{BATCH, Counter};
