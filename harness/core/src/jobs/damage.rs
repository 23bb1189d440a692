//! The last guard against a saved state that is whole, but that no run could have written.
//!
//! The tests rely on their state, and panic if it is impossible. Checking all of it as it is read
//! would take a second definition of each test.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::Result;

use crate::error::{Error, ErrorKind};

/// How many calls of [`refusing_panics`] are under way.
static GUARDS: AtomicUsize = AtomicUsize::new(0);

/// Whether a panic would now be put down to a saved state, and come back as an error.
pub(crate) fn is_suspected() -> bool {
    GUARDS.load(Relaxed) > 0
}

/// Does `work`, which begins from a saved state. A panic becomes an error.
pub(crate) fn refusing_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    GUARDS.fetch_add(1, Relaxed);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    GUARDS.fetch_sub(1, Relaxed);
    result.unwrap_or_else(|payload| {
        let cause = match payload.downcast_ref::<String>() {
            Some(text) => text.as_str(),
            None => payload.downcast_ref().copied().unwrap_or("no cause is known"),
        };
        let message = format!(
            "the saved state is damaged ({cause}); if the file is as rngprobe wrote it, please \
             report this"
        );
        Err(Error::of(ErrorKind::SavedFile, message).into())
    })
}
