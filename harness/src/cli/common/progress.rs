//! The progress bar. It is drawn on standard error, and only when that is a terminal.

use std::fmt::Write;
use std::io::{self, Write as _};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{
    HumanDuration, ProgressBar, ProgressFinish, ProgressState, ProgressStyle, WeakProgressBar,
};
use rngprobe_base::text::sanitize::sanitized;
use rngprobe_core::engine::Progress;

const BOUNDED: &str = "{msg} [{wide_bar}] {percent:>3}% {pace}";
const ENDLESS: &str = "{msg} {spinner} {elapsed}, {pace}";

/// The bar that is being shown, which a line must not be written through.
static SHOWN: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

/// One line on standard error, whether or not that is a terminal.
pub fn print_above_bar(line: &str) {
    // There is nowhere to report a failure to print.
    let print = || _ = io::stderr().write_all(format!("{}\n", sanitized(line)).as_bytes());
    match SHOWN.lock().ok().and_then(|shown| shown.as_ref()?.upgrade()) {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Clears itself when dropped.
pub struct Bar {
    bar: ProgressBar,
    limit: Option<Duration>,
}

/// Two earlier moments, in seconds, and the numbers read by each. The rate is taken from the older
/// one on, since a battery's searches make its start slow, and a resumed run begins with a leap.
#[derive(Default)]
struct Pace(Option<[(f64, u64); 2]>);

impl Pace {
    fn rate(&mut self, now: f64, numbers: u64) -> Option<f64> {
        let [older, newer] = self.0.filter(|[older, _]| older.1 > 0).unwrap_or([(now, numbers); 2]);
        let is_due = now - newer.0 > (now / 4.0).min(30.0) && numbers > newer.1;
        let marks = if is_due { [newer, (now, numbers)] } else { [older, newer] };
        self.0 = Some(marks);
        let (then, earlier) = marks[0];
        (numbers > earlier && now > then).then(|| (numbers - earlier) as f64 / (now - then))
    }
}

/// The sooner of the ends that the length and the time set.
fn left(state: &ProgressState, rate: f64, limit: Option<Duration>) -> Option<Duration> {
    let seconds = state.len().map(|total| total.saturating_sub(state.pos()) as f64 / rate);
    let by_length = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    by_length.into_iter().chain(limit.map(|limit| limit.saturating_sub(state.elapsed()))).min()
}

fn style(template: &str, limit: Option<Duration>) -> ProgressStyle {
    let pace = Arc::new(Mutex::new(Pace::default()));
    let write_pace = move |state: &ProgressState, out: &mut dyn Write| {
        let _ = write!(out, "{:.1e} numbers", state.pos() as f64);
        let mut pace = pace.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(rate) = pace.rate(state.elapsed().as_secs_f64(), state.pos()) else { return };
        let _ = write!(out, " at {rate:.1e}/s");
        if let Some(left) = left(state, rate, limit) {
            let _ = write!(out, ", {:#} left", HumanDuration(left));
        }
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    style.progress_chars("=> ").with_key("pace", write_pace)
}

impl Bar {
    /// The work stops after `limit`, if there is one.
    pub fn new(label: &str, limit: Option<Duration>) -> Self {
        let label: String = sanitized(label).chars().take(24).collect();
        let bar = ProgressBar::no_length().with_style(style(ENDLESS, limit)).with_message(label);
        *SHOWN.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.downgrade());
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_forgets_a_leap_and_a_slow_start() {
        let mut pace = Pace::default();
        assert_eq!([pace.rate(0.0, 0), pace.rate(1.0, 5000)], [None, None]);
        assert_eq!(pace.rate(2.0, 5010), Some(10.0));
        let rates = (1..5).map(|step| pace.rate(2.0 + step as f64, 5010 + 100 * step));
        assert_eq!(rates.collect::<Vec<_>>(), [Some(100.0); 4]);
    }
}
