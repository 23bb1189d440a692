//! Shows a request's progress on standard error, and its report on standard output.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Result;

use super::progress::Bar;
use crate::tools::{print, printable, shell_quoted};
use crate::{Observer, Progress, Request, Status};

/// Writes one line on standard error, after the name of the program.
pub(crate) fn print_error(message: &str) {
    print_line(&format!("rngprobe: {message}"));
}

fn print_line(line: &str) {
    // There is nowhere left to report a failure to print.
    let _ = io::stderr().write_all(format!("{}\n", printable(line)).as_bytes());
}

/// Performs a request, prints its report and its errors, and gives its status. `all` asks for a row
/// for every test.
pub(crate) fn perform(request: Request, all: bool) -> Result<Status> {
    let report = request.perform_with(&Terminal::default())?;
    let printed = if report.is_on_standard_output() { Ok(()) } else { print(&report.text(all)) };
    for error in report.errors() {
        print_error(&error.to_string());
    }
    printed?;
    if let Some(checkpoint) = report.checkpoint_to_resume()
        && report.status() != Status::Broken
    {
        let name = checkpoint.to_string_lossy();
        let end_of_flags = if name.starts_with('-') { "-- " } else { "" };
        print_error(&format!("go on with `rngprobe resume {end_of_flags}{}`", shell_quoted(&name)));
    }
    Ok(report.status())
}

/// The observer that draws the progress bar, and writes lines above it.
#[derive(Default)]
pub(crate) struct Terminal {
    bar: Mutex<Option<Bar>>,
}

impl Terminal {
    fn bar(&self) -> MutexGuard<'_, Option<Bar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn above_bar(&self, write: impl FnOnce()) {
        match &*self.bar() {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}

impl Observer for Terminal {
    fn begin(&self, label: &str, time: Option<Duration>) {
        *self.bar() = Some(Bar::new(label, time));
    }

    fn progress(&self, progress: Progress) {
        // The tests must not wait for a terminal that another thread is writing to.
        if let Ok(bar) = self.bar.try_lock()
            && let Some(bar) = &*bar
        {
            bar.show(progress);
        }
    }

    fn end(&self) {
        *self.bar() = None;
    }

    fn news(&self, line: &str) {
        self.above_bar(|| print_line(line));
    }

    fn notice(&self, message: &str) {
        self.above_bar(|| print_error(message));
    }
}
