//! `rngprobe._native`: the library's three calls, and the command. The Python files beside this crate
//! turn what users have into the sources that it takes.

#![cfg(feature = "python")]

mod caller;
mod source;

use std::ffi::OsString;

use pyo3::prelude::*;
use rngprobe::{Battery, Report};

use self::caller::{Caller, RngprobeError};
use self::source::Described;

#[derive(FromPyObject)]
struct Options {
    battery: Option<String>,
    tests: Vec<String>,
    numbers: Option<u64>,
    seed: u64,
    threads: Option<usize>,
}

impl Options {
    fn battery(&self) -> Battery {
        let tests: Vec<&str> = self.tests.iter().map(String::as_str).collect();
        let battery = self.battery.as_deref().map_or(Battery::of(&[]), Battery::named);
        let battery = self.numbers.into_iter().fold(battery, Battery::numbers);
        self.threads.into_iter().fold(battery, Battery::threads).with(&tests).seed(self.seed)
    }
}

/// Whether it passed, and its text, JSON and HTML.
type Drawn = (bool, String, String, String);

fn drawn(report: Report) -> Drawn {
    (report.passed(), report.to_string(), report.json(), report.html())
}

#[pyfunction]
fn run(python: Python, options: Options, source: Described) -> PyResult<Drawn> {
    Caller::serve(python, |caller| options.battery().test(source.into_source(caller)).map(drawn))
}

#[pyfunction]
fn compare(python: Python, options: Options, sources: Vec<Described>) -> PyResult<Drawn> {
    Caller::serve(python, |caller| {
        options.battery().compare(sources.into_iter().map(|own| own.into_source(caller))).map(drawn)
    })
}

#[pyfunction]
fn streams(python: Python, options: Options, count: u64, stream: Py<PyAny>) -> PyResult<Drawn> {
    let stream = std::sync::Arc::new(stream);
    Caller::serve(python, |caller| {
        let caller = caller.clone();
        let source = move |index| {
            let stream = stream.clone();
            let described = caller
                .call(move |python| stream.call1(python, (index,))?.extract::<Described>(python))?;
            Ok(described.into_source(&caller))
        };
        options.battery().streams(count, source).map(drawn)
    })
}

#[pyfunction]
fn main(python: Python, arguments: Vec<OsString>) -> u8 {
    python.detach(|| rngprobe::main_with(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    let python = module.py();
    let program: Option<OsString> = python.import("sys")?.getattr("executable")?.extract()?;
    program.into_iter().for_each(|program| {
        rngprobe::set_own_command(vec![program, "-m".into(), "rngprobe".into()])
    });
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", python.get_type::<RngprobeError>())?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(compare, module)?)?;
    module.add_function(wrap_pyfunction!(streams, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
