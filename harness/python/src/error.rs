//! The library's error as a Python exception.

use pyo3::create_exception;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rngprobe::Error;

create_exception!(
    rngprobe,
    RngprobeError,
    PyValueError,
    "A request could not be carried out. Its attribute `kind` says what the error is about."
);

pub(crate) fn exception(python: Python, error: &Error) -> PyErr {
    let exception = RngprobeError::new_err(error.to_string());
    match exception.value(python).setattr("kind", error.kind().name()) {
        Ok(()) => exception,
        Err(other) => other,
    }
}
