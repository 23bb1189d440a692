//! One piece of work on a source, done where a plugin can do no harm.

use std::sync::Mutex;
use std::time::Instant;

use anyhow::Result;
use rngprobe_base::os::Outbox;
use rngprobe_base::os::clock::TICK;
use rngprobe_sources::ResolvedSource;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::listener::Listener;
use crate::engine::{OnProgress, Progress, broken, lock, with_threads};
use crate::results::Run;

/// A [`Progress`] on its way from a plugin's process to this one.
#[derive(Serialize, Deserialize)]
pub(super) struct SentProgress {
    numbers: u64,
    total: Option<u64>,
}

impl From<SentProgress> for Progress {
    fn from(SentProgress { numbers, total }: SentProgress) -> Self {
        Self { numbers, total }
    }
}

/// Passes on the first progress and then one in each [`TICK`], since the engine tells of every block.
pub(super) fn throttled(send: impl Fn(SentProgress) + Sync) -> impl Fn(Progress) + Sync {
    let last_sent: Mutex<Option<Instant>> = Mutex::new(None);
    move |Progress { numbers, total }| {
        let mut last_sent = lock(&last_sent);
        if last_sent.is_none_or(|then| then.elapsed() >= TICK) {
            *last_sent = Some(Instant::now());
            send(SentProgress { numbers, total });
        }
    }
}

/// Sends a message from a plugin's process to the one that started it.
pub(super) fn send(outbox: &Outbox, message: &impl Serialize) -> Result<()> {
    Ok(outbox.send(&rmp_serde::to_vec_named(message)?)?)
}

/// Does `work`, which may open `source`. For a plugin that happens in a copy of this process.
/// Whatever `work` passes to the function that it is given reaches `on_message` in this process.
pub(crate) fn with_messages<M: Serialize + DeserializeOwned, T: Serialize + DeserializeOwned>(
    source: &ResolvedSource,
    on_message: &(dyn Fn(M) + Sync),
    work: impl FnOnce(&(dyn Fn(M) + Sync)) -> Result<T>,
) -> Result<T> {
    if !source.is_forked() {
        return source.guarded(|| work(on_message));
    }
    let mut copy = source.start_guarded(source.time(), |outbox| {
        work(&|message| {
            // A message that is lost costs no result.
            let _ = send(outbox, &message);
        })
    })?;
    loop {
        let result = copy.poll(TICK, |bytes| {
            if let Ok(message) = rmp_serde::from_slice(&bytes) {
                on_message(message);
            }
        });
        if let Some(result) = result {
            return result;
        }
    }
}

/// Makes one run with a pool of `threads`. An error of `work`, or a crash of the plugin, gives a run
/// with the verdict `error`.
pub(crate) fn run_guarded(
    source: &ResolvedSource,
    seed: u64,
    threads: usize,
    listener: &dyn Listener,
    work: impl FnOnce(OnProgress) -> Result<Run> + Send,
) -> Run {
    let on_progress = listener.progress(&source.label, source.time());
    let on_message = |progress: SentProgress| on_progress(progress.into());
    let done = with_messages(source, &on_message, |send| {
        with_threads(threads, || work(&throttled(send)))?
    });
    done.unwrap_or_else(|error| broken(source, seed, &error))
}
