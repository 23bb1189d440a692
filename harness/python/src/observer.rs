//! Passes a request's progress to a Python function, and its notices to Python's warnings.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeWarning;
use pyo3::prelude::*;
use rngprobe::{Observer, Progress};

use crate::caller::Caller;

/// The least time between two calls of the function, apart from the last of a piece of work.
const INTERVAL: Duration = Duration::from_millis(100);

/// The arguments of the function: the label, the numbers read, and the total.
type Arguments = (String, u64, Option<u64>);

pub(crate) struct PythonObserver {
    caller: Caller,
    on_progress: Option<Arc<Py<PyAny>>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The latest progress, if the function has not been told of it.
    untold: Option<Arguments>,
    /// When the function was last told of this piece of work.
    told_at: Option<Instant>,
    /// The mark of the last call, which that call holds until the function has returned.
    last_call: Arc<()>,
}

impl PythonObserver {
    pub(crate) fn new(caller: Caller, on_progress: Option<Py<PyAny>>) -> Self {
        Self { caller, on_progress: on_progress.map(Arc::new), state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tell(&self, state: &mut State) {
        let (Some(function), Some(arguments)) = (self.on_progress.clone(), state.untold.take())
        else {
            return;
        };
        state.told_at = Some(Instant::now());
        let mark = state.last_call.clone();
        self.caller.notify(move |python| {
            function.call1(python, arguments)?;
            drop(mark);
            Ok(())
        });
    }
}

impl Observer for PythonObserver {
    fn progress(&self, progress: Progress) {
        if self.on_progress.is_none() {
            return;
        }
        let mut state = self.state();
        state.untold = Some((progress.label.to_owned(), progress.numbers, progress.total));
        // Calls of a slow function must not pile up, or they would go on long after the run.
        let is_busy = Arc::strong_count(&state.last_call) > 1;
        if !is_busy && state.told_at.is_none_or(|then| then.elapsed() >= INTERVAL) {
            self.tell(&mut state);
        }
    }

    fn end(&self) {
        let mut state = self.state();
        self.tell(&mut state);
        state.told_at = None;
    }

    fn notice(&self, message: &str) {
        let message = message.to_owned();
        self.caller.notify(move |python| {
            let category = python.get_type::<PyRuntimeWarning>();
            python.import("warnings")?.call_method1("warn", (message, category))?;
            Ok(())
        });
    }
}
