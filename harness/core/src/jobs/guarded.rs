//! One piece of work on a source, where no plugin can do harm.

use anyhow::Result;
use rngprobe_sources::ResolvedSource;

use super::observer::Observer;
use crate::engine::{OnProgress, broken, with_threads};
use crate::results::Run;

/// An error of the work, or a crash of the plugin, gives a run with the verdict `error`.
pub fn run_guarded(
    source: &ResolvedSource,
    seed: u64,
    threads: usize,
    observer: &dyn Observer,
    work: impl FnOnce(OnProgress) -> Result<Run> + Send,
) -> Run {
    let on_progress = &*observer.progress(&source.label, source.time());
    let done = source.guarded(|| with_threads(threads, || work(on_progress))?);
    done.unwrap_or_else(|error| broken(source, seed, &error))
}
