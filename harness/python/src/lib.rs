//! `rngprobe._native`: the library's requests, and the command. The Python files beside this crate
//! turn what users have into the sources and the options that it takes.

#![cfg(feature = "python")]

mod caller;
mod error;
mod observer;
mod options;
mod source;
mod stopping;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use rngprobe::{Report, Request, Source};

use self::caller::Caller;
use self::error::RngprobeError;
use self::observer::PythonObserver;
use self::options::Options;
use self::source::Described;

/// All that the Python class `Report` keeps of a report, as the arguments that it is made with.
#[derive(IntoPyObject)]
struct Drawn {
    passed: bool,
    status: u8,
    usable: bool,
    text: String,
    as_json: String,
    page: String,
    table: String,
}

impl Drawn {
    fn of(report: &Report) -> Self {
        Self {
            passed: report.passed(),
            status: report.status().code(),
            usable: report.usable(),
            text: report.to_string(),
            as_json: report.json(),
            page: report.html(),
            table: report.table(),
        }
    }
}

/// Performs the request that `ask` makes, with these options. A source that broke is an exception.
fn perform(
    python: Python,
    mut options: Options,
    ask: impl FnOnce(&Caller) -> Request + Send,
) -> PyResult<Drawn> {
    let on_progress = options.progress.take();
    Caller::serve(python, |caller| {
        let observer = PythonObserver::new(caller.clone(), on_progress);
        let report = options.apply(ask(caller)).perform_with(&observer)?;
        Ok(Drawn::of(&report.without_errors()?))
    })
}

fn all_sources(sources: Vec<Described>, caller: &Caller) -> Vec<Source> {
    sources.into_iter().map(|source| source.into_source(caller)).collect()
}

#[pyfunction]
fn run(python: Python, options: Options, source: Described) -> PyResult<Drawn> {
    perform(python, options, |caller| Request::run(source.into_source(caller)))
}

#[pyfunction]
fn compare(python: Python, options: Options, sources: Vec<Described>) -> PyResult<Drawn> {
    perform(python, options, |caller| Request::compare(all_sources(sources, caller)))
}

#[pyfunction]
fn locate(python: Python, options: Options, source: Described) -> PyResult<Drawn> {
    perform(python, options, |caller| Request::locate(source.into_source(caller)))
}

#[pyfunction]
fn resume(
    python: Python,
    options: Options,
    checkpoint: PathBuf,
    sources: Vec<Described>,
) -> PyResult<Drawn> {
    perform(python, options, |caller| {
        Request::resume_with(checkpoint, all_sources(sources, caller))
    })
}

#[pyfunction]
fn streams(python: Python, options: Options, count: u64, stream: Py<PyAny>) -> PyResult<Drawn> {
    let stream = Arc::new(stream);
    perform(python, options, |caller| {
        let caller = caller.clone();
        Request::streams_from(count, move |index| {
            let stream = stream.clone();
            let described = caller
                .call(move |python| stream.call1(python, (index,))?.extract::<Described>(python))?;
            Ok(described.into_source(&caller))
        })
    })
}

#[pyfunction]
fn hint_for_discrete(values: Vec<f64>) -> Option<String> {
    rngprobe::tools::hint_for_discrete(&values)
}

#[pyfunction]
fn main(python: Python, arguments: Vec<OsString>) -> u8 {
    python.detach(|| rngprobe::main_with(arguments))
}

/// The words that start the command in a fresh process. There are none in that process itself, which
/// has no package, nor in a frozen program, whose executable is no interpreter.
fn own_command(python: Python) -> PyResult<Option<Vec<OsString>>> {
    let sys = python.import("sys")?;
    let Ok(package) = sys.getattr("modules")?.get_item("rngprobe") else { return Ok(None) };
    let interpreter: Option<OsString> = sys.getattr("executable")?.extract()?;
    let interpreter = interpreter.unwrap_or_default();
    if interpreter.is_empty() || sys.hasattr("frozen")? {
        return Ok(None);
    }
    let folder: PathBuf = package.getattr("__path__")?.get_item(0)?.extract()?;
    Ok(Some(vec![interpreter, "-S".into(), folder.join("_host.py").into()]))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    let python = module.py();
    if let Some(words) = own_command(python)? {
        rngprobe::tools::set_own_command(words);
    }
    let error_type = python.get_type::<RngprobeError>();
    error_type.setattr("kind", python.None())?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", error_type)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(compare, module)?)?;
    module.add_function(wrap_pyfunction!(locate, module)?)?;
    module.add_function(wrap_pyfunction!(resume, module)?)?;
    module.add_function(wrap_pyfunction!(streams, module)?)?;
    module.add_function(wrap_pyfunction!(hint_for_discrete, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
