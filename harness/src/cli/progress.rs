//! The progress bar. It is drawn on standard error, and only when that is a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::engine::Progress;
use crate::report::table::harmless;

const BOUNDED: &str = "{msg} [{wide_bar}] {percent:>3}% {human_pos} numbers, {eta} left";
const ENDLESS: &str = "{msg} {spinner} {human_pos} numbers in {elapsed}";

/// Clears itself when dropped.
pub struct Bar(ProgressBar);

fn style(template: &str) -> ProgressStyle {
    let style = ProgressStyle::with_template(template);
    style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ")
}

impl Bar {
    pub fn new(label: &str) -> Self {
        let bar = ProgressBar::no_length().with_style(style(ENDLESS)).with_message(harmless(label));
        Self(bar.with_finish(ProgressFinish::AndClear))
    }

    pub fn show(&self, progress: Progress) {
        if let Some(total) = progress.total.filter(|&total| self.0.length() != Some(total)) {
            if self.0.length().is_none() {
                self.0.set_style(style(BOUNDED));
            }
            self.0.set_length(total);
        }
        self.0.set_position(progress.numbers);
    }
}
