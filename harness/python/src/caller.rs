//! The tests run on other threads, while the caller's thread does all that touches Python. The user's
//! functions thus run where they were written to, and Ctrl-C reaches them.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use rngprobe::Error;

use crate::error::{RngprobeError, exception};
use crate::stopping::UnderWay;

/// How often the caller looks for signals while nothing is asked of it.
const TICK: Duration = Duration::from_millis(50);

/// What a main thread has, since a plugin's author has tested on that.
const STACK_SIZE: usize = 8 << 20;

/// Something to do on the caller's thread.
struct Call {
    work: Box<dyn FnOnce(Python) -> PyResult<()> + Send>,
    /// Whether the tests wait for its result, and so stop by themselves if it raises an exception.
    is_awaited: bool,
}

/// An exception on the caller's thread.
struct Raised {
    exception: PyErr,
    /// Whether the tests will go on unless they are told to stop.
    needs_interrupt: bool,
}

/// The way to the thread that called into this module.
#[derive(Clone)]
pub(crate) struct Caller(Sender<Call>);

/// Does the calls that come, until every [`Caller`] is gone or an exception is raised.
fn do_calls(python: Python, mut calls: Receiver<Call>, run: &UnderWay) -> Result<(), Raised> {
    loop {
        // A receiver cannot be shared with the closure, so it is moved in and handed back.
        let next;
        (next, calls) = python.detach(move || (calls.recv_timeout(TICK), calls));
        match next {
            Ok(Call { work, is_awaited }) => {
                work(python)
                    .map_err(|exception| Raised { exception, needs_interrupt: !is_awaited })?;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        run.stop_all_after_ctrl_c();
        python.check_signals().map_err(|exception| Raised { exception, needs_interrupt: true })?;
    }
}

impl Caller {
    /// Does `work` on a thread of its own, and serves its calls meanwhile.
    pub(crate) fn serve<T: Send>(
        python: Python,
        work: impl FnOnce(&Self) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let run = UnderWay::begin(python)?;
        let (sender, calls) = mpsc::channel();
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(STACK_SIZE);
            let tests = builder.spawn_scoped(scope, move || work(&Self(sender)))?;
            let served = do_calls(python, calls, &run);
            if served.as_ref().is_err_and(|raised| raised.needs_interrupt) {
                run.stop_all();
            }
            let result = python.detach(|| tests.join());
            served.map_err(|raised| raised.exception)?;
            match result {
                Ok(result) => result.map_err(|error| exception(python, &error)),
                Err(_) => Err(RngprobeError::new_err("internal error, please report it")),
            }
        })
    }

    /// Does `call` on the caller's thread, and waits for its result. An exception goes to the caller,
    /// and the tests learn only that they must stop.
    pub(crate) fn call<T: Send + 'static>(
        &self,
        call: impl FnOnce(Python) -> PyResult<T> + Send + 'static,
    ) -> Result<T, Error> {
        let (sender, result) = mpsc::sync_channel(1);
        let work = Box::new(move |python: Python| {
            let _ = sender.send(call(python)?);
            Ok(())
        });
        // If the caller has stopped serving, the call is dropped and no result comes.
        let _ = self.0.send(Call { work, is_awaited: true });
        result.recv().map_err(|_| Error::new("Python raised an exception"))
    }

    /// Has `call` done on the caller's thread, and does not wait for it.
    pub(crate) fn notify(&self, call: impl FnOnce(Python) -> PyResult<()> + Send + 'static) {
        let _ = self.0.send(Call { work: Box::new(call), is_awaited: false });
    }
}
