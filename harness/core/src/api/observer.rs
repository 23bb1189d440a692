//! How a request tells its caller what it is doing.

use std::time::Duration;

use crate::engine;

/// Follows a request while it is performed. Every method does nothing unless you write it.
///
/// The methods are called in your own process, but on any thread, and the tests wait for them.
pub trait Observer: Sync {
    /// A piece of work begins, such as the run of one source. It will stop after `time` at the
    /// latest, if there is one. The pieces come one after another.
    fn begin(&self, label: &str, time: Option<Duration>) {
        let _ = (label, time);
    }

    /// The piece of work has got further. This may be called thousands of times a second.
    fn progress(&self, progress: Progress) {
        let _ = progress;
    }

    /// The piece of work has ended.
    fn end(&self) {}

    /// A line on what a long run has found so far. It comes each time the length doubles.
    fn news(&self, line: &str) {
        let _ = line;
    }

    /// A message that is no result, such as a warning that the checkpoint could not be saved.
    fn notice(&self, message: &str) {
        let _ = message;
    }
}

/// How far a piece of work has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What the work is on, such as the label of a source.
    pub label: &'a str,
    /// How many numbers it has read.
    pub numbers: u64,
    /// About how many it will read in all. None if it has no end in sight.
    pub total: Option<u64>,
}

/// The observer of a request that was given none.
pub(super) struct Unobserved;

impl Observer for Unobserved {}

/// A piece of work that has begun. It ends when this is dropped.
struct Piece<'a> {
    observer: &'a dyn Observer,
    label: String,
}

impl Drop for Piece<'_> {
    fn drop(&mut self) {
        self.observer.end();
    }
}

/// Tells `observer` that a piece of work begins, and gives the function that passes on its progress.
/// The piece ends when that function is dropped.
pub(super) fn follow<'a>(
    observer: &'a dyn Observer,
    label: &str,
    time: Option<Duration>,
) -> impl Fn(engine::Progress) + Sync + use<'a> {
    observer.begin(label, time);
    let piece = Piece { observer, label: label.to_owned() };
    move |engine::Progress { numbers, total }| {
        piece.observer.progress(Progress { label: &piece.label, numbers, total });
    }
}
