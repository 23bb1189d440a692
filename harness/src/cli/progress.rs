//! The progress bar. It is drawn on standard error, and only when that is a terminal.

use std::fmt::Write;
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressState, ProgressStyle};

use crate::engine::Progress;
use crate::report::document::harmless;

const BOUNDED: &str = "{msg} [{wide_bar}] {percent:>3}% {rate}{left}";
const ENDLESS: &str = "{msg} {spinner} {elapsed}, {rate}{left}";

/// Clears itself when dropped.
pub struct Bar {
    bar: ProgressBar,
    limit: Option<Duration>,
}

/// The sooner of the ends that the length and the time set.
fn left(state: &ProgressState, limit: Option<Duration>) -> Option<Duration> {
    let by_length = state.len().map(|_| state.eta());
    by_length.into_iter().chain(limit.map(|limit| limit.saturating_sub(state.elapsed()))).min()
}

fn style(template: &str, limit: Option<Duration>) -> ProgressStyle {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    style
        .progress_chars("=> ")
        .with_key("rate", |state: &ProgressState, out: &mut dyn Write| {
            let _ = write!(out, "{:.1e} numbers at {:.1e}/s", state.pos() as f64, state.per_sec());
        })
        .with_key("left", move |state: &ProgressState, out: &mut dyn Write| {
            left(state, limit).inspect(|&left| _ = write!(out, ", {:#} left", HumanDuration(left)));
        })
}

impl Bar {
    /// The work stops after `limit`, if there is one.
    pub fn new(label: &str, limit: Option<Duration>) -> Self {
        let label: String = harmless(label).chars().take(24).collect();
        let bar = ProgressBar::no_length().with_style(style(ENDLESS, limit)).with_message(label);
        Self { bar: bar.with_finish(ProgressFinish::AndClear), limit }
    }

    pub fn show(&self, progress: Progress) {
        if let Some(total) = progress.total.filter(|&total| self.bar.length() != Some(total)) {
            if self.bar.length().is_none() {
                self.bar.set_style(style(BOUNDED, self.limit));
            }
            self.bar.set_length(total);
        }
        self.bar.set_position(progress.numbers);
    }
}
