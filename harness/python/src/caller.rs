//! The tests run on other threads, while the caller's thread does all that touches Python. The user's
//! functions thus run where they were written to, and Ctrl-C reaches them.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use pyo3::create_exception;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rngprobe::{Battery, Error};

create_exception!(rngprobe, RngprobeError, PyValueError, "A battery, a test or a source is wrong.");

/// How often the caller looks for signals while nothing is asked of it.
const TICK: Duration = Duration::from_millis(50);

/// What a main thread has, since a plugin's author has tested on that.
const STACK_SIZE: usize = 8 << 20;

type Job = Box<dyn FnOnce(Python) -> PyResult<()> + Send>;

#[derive(Clone)]
pub struct Caller(Sender<Job>);

/// Until every `Caller` is gone, or an exception comes.
fn do_jobs(python: Python, mut jobs: Receiver<Job>) -> Result<(), (PyErr, bool)> {
    loop {
        let next;
        (next, jobs) = python.detach(move || (jobs.recv_timeout(TICK), jobs));
        match next {
            Ok(job) => job(python).map_err(|error| (error, false))?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        python.check_signals().map_err(|error| (error, true))?;
    }
}

impl Caller {
    /// Does `work` on a thread of its own, and serves its calls meanwhile.
    pub fn serve<T: Send>(
        python: Python,
        work: impl FnOnce(&Self) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let (sender, jobs) = mpsc::channel();
        thread::scope(|scope| {
            let tests = thread::Builder::new().stack_size(STACK_SIZE);
            let tests = tests.spawn_scoped(scope, move || work(&Self(sender)))?;
            let served = do_jobs(python, jobs);
            // Any other exception stops this run alone, since its source gets no more numbers.
            let is_signal = matches!(served, Err((_, true)));
            is_signal.then(|| Battery::interrupt(true));
            let result = python.detach(|| tests.join());
            is_signal.then(|| Battery::interrupt(false));
            served.map_err(|(error, _)| error)?;
            let result =
                result.unwrap_or_else(|_| Err(Error::new("internal error, please report it")));
            result.map_err(|error| RngprobeError::new_err(error.to_string()))
        })
    }

    /// An exception goes to the caller, and the tests learn only that they must stop.
    pub fn call<T: Send + 'static>(
        &self,
        call: impl FnOnce(Python) -> PyResult<T> + Send + 'static,
    ) -> Result<T, Error> {
        let (sender, result) = mpsc::sync_channel(1);
        let job: Job = Box::new(move |python| call(python).map(|value| _ = sender.send(value)));
        self.0
            .send(job)
            .ok()
            .and_then(|()| result.recv().ok())
            .ok_or_else(|| Error::new("Python raised an exception"))
    }
}
