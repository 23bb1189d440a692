//! Stopping all the runs of the process, on whichever threads they are.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use rngprobe::{Battery, tools};

/// How long a new run waits for the earlier ones to stop. One of them may be waiting for it in turn.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

struct Runs {
    count: usize,
    is_stopping: bool,
}

static RUNS: Mutex<Runs> = Mutex::new(Runs { count: 0, is_stopping: false });
static ALL_HAVE_STOPPED: Condvar = Condvar::new();

fn runs() -> MutexGuard<'static, Runs> {
    RUNS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A run that is under way. A request to stop stands until the last of these is gone.
pub(crate) struct UnderWay {
    /// The count of Ctrl-C when the run began.
    ctrl_c_count: u64,
}

impl UnderWay {
    pub(crate) fn begin(python: Python) -> PyResult<Self> {
        // Python tells only its main thread of Ctrl-C. A handler of the user's decides for itself.
        let signal = python.import("signal")?;
        let handler = signal.call_method1("getsignal", (signal.getattr("SIGINT")?,))?;
        if handler.is(signal.getattr("default_int_handler")?) {
            tools::overhear_ctrl_c();
        }
        let ctrl_c_count = tools::ctrl_c_count();
        python.detach(|| {
            let waited =
                ALL_HAVE_STOPPED.wait_timeout_while(runs(), LONGEST_WAIT, |runs| runs.is_stopping);
            let (mut runs, _) = waited.unwrap_or_else(PoisonError::into_inner);
            runs.count += 1;
        });
        Ok(Self { ctrl_c_count })
    }

    pub(crate) fn stop_all(&self) {
        let mut runs = runs();
        runs.is_stopping = true;
        Battery::interrupt(true);
    }

    pub(crate) fn stop_all_after_ctrl_c(&self) {
        if tools::ctrl_c_count() != self.ctrl_c_count {
            self.stop_all();
        }
    }
}

impl Drop for UnderWay {
    fn drop(&mut self) {
        let mut runs = runs();
        runs.count -= 1;
        if runs.count == 0 && runs.is_stopping {
            runs.is_stopping = false;
            Battery::interrupt(false);
            ALL_HAVE_STOPPED.notify_all();
        }
    }
}
