//! Work on a source that may be a plugin, done where a crash or a stall can do no harm.

use std::time::Duration;

use anyhow::Result;
use rngprobe_base::os::Outbox;
use rngprobe_base::os::clock::Deadline;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::plugin::{self, Isolated};
use super::resolved::ResolvedSource;

impl ResolvedSource {
    /// Does `work`, which may open this source. A plugin's crash or stall is a
    /// [`Crash`](crate::Crash) error.
    ///
    /// Call this while no pool of threads is alive.
    pub fn guarded<T: Serialize + DeserializeOwned>(
        &self,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if self.is_plugin() && !plugin::is_hosted() {
            return self.start_guarded(self.time(), |_| work())?.wait();
        }
        self.ensure_no_crash()?;
        work()
    }

    /// Says whether the source's work is done in a copy of this process, which can go on beside
    /// others.
    pub fn is_forked(&self) -> bool {
        self.is_plugin() && cfg!(unix) && !plugin::is_hosted()
    }

    /// Begins [`Self::guarded`] for a plugin, and does not wait. After `time`, a plugin that has
    /// stalled is stopped.
    pub fn start_guarded<T: Serialize + DeserializeOwned>(
        &self,
        time: Option<Duration>,
        work: impl FnOnce(&Outbox) -> Result<T>,
    ) -> Result<Isolated<T>> {
        self.ensure_no_crash()?;
        Isolated::start(self.timeout, Deadline::after(time), work, plugin::unload_all)
    }

    /// Returns the crash that the plugin met when it was checked, if it met one.
    fn ensure_no_crash(&self) -> Result<()> {
        match self.crash.get() {
            Some(crash) => Err(crash.clone().into()),
            None => Ok(()),
        }
    }
}
