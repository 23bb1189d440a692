//! The progress bar. It is drawn on standard error, and only when that is a terminal.

use std::fmt::Write;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressState, ProgressStyle};

use crate::Progress;
use crate::tools::printable;

const BOUNDED: &str = "{msg} [{wide_bar}] {percent:>3}% {pace}";
const ENDLESS: &str = "{msg} {spinner} {elapsed}, {pace}";

/// A progress bar, which clears itself when it is dropped.
pub(crate) struct Bar {
    bar: ProgressBar,
    limit: Option<Duration>,
}

/// A moment of a run, in seconds from its start, and the numbers that it had read by then.
#[derive(Clone, Copy)]
struct Mark {
    seconds: f64,
    numbers: u64,
}

/// Measures the recent rate, from the older of two marks. The rate since the start would mislead,
/// because a battery's searches make its start slow, and a resumed run begins with a leap.
#[derive(Default)]
struct Pace {
    marks: Option<[Mark; 2]>,
}

impl Pace {
    /// The numbers read in a second. None until some have been read since the older mark.
    fn rate(&mut self, seconds: f64, numbers: u64) -> Option<f64> {
        let now = Mark { seconds, numbers };
        let [mut older, mut newer] = match self.marks {
            Some([older, newer]) if older.numbers > 0 => [older, newer],
            _ => [now, now],
        };
        let is_new_mark_due = seconds - newer.seconds > (seconds / 4.0).min(30.0);
        if is_new_mark_due && numbers > newer.numbers {
            older = newer;
            newer = now;
        }
        self.marks = Some([older, newer]);
        if numbers <= older.numbers || seconds <= older.seconds {
            return None;
        }
        Some((numbers - older.numbers) as f64 / (seconds - older.seconds))
    }
}

/// The time until the length or the `limit` of time is reached, whichever comes sooner.
fn left(state: &ProgressState, rate: f64, limit: Option<Duration>) -> Option<Duration> {
    let seconds = state.len().map(|total| total.saturating_sub(state.pos()) as f64 / rate);
    let by_length = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let by_time = limit.map(|limit| limit.saturating_sub(state.elapsed()));
    [by_length, by_time].into_iter().flatten().min()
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
    pub(crate) fn new(label: &str, limit: Option<Duration>) -> Self {
        let label: String = printable(label).chars().take(24).collect();
        let bar = ProgressBar::no_length().with_style(style(ENDLESS, limit)).with_message(label);
        Self { bar: bar.with_finish(ProgressFinish::AndClear), limit }
    }

    /// Takes the bar off the terminal while `write` writes there.
    pub(crate) fn suspend(&self, write: impl FnOnce()) {
        self.bar.suspend(write);
    }

    pub(crate) fn show(&self, progress: Progress) {
        if let Some(total) = progress.total
            && self.bar.length() != Some(total)
        {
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
