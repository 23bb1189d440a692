//! Lines of progress for work that is made of many short runs, which would otherwise leave a log
//! file empty until its end.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::HumanDuration;
use rngprobe_base::text::numbers::count;

use super::commentary::QUIET;
use super::listener::Listener;
use crate::engine::{Progress, lock};

const LONGEST_SILENCE: Duration = Duration::from_secs(300);

/// Begins a piece of work as [`Listener::progress`] does, and has a line written each time that its
/// age has doubled.
pub(crate) fn with_progress_lines<'a>(
    listener: &'a dyn Listener,
    label: &'a str,
) -> impl Fn(Progress) + Sync + 'a {
    let on_progress = listener.progress(label, None);
    let began = Instant::now();
    let next_line = Mutex::new(QUIET);
    move |progress| {
        let age = began.elapsed();
        let mut due = lock(&next_line);
        if age >= *due {
            *due = age + age.min(LONGEST_SILENCE);
            listener.progress_line(&line(label, &progress, age));
        }
        drop(due);
        on_progress(progress);
    }
}

fn line(label: &str, &Progress { numbers, total }: &Progress, age: Duration) -> String {
    let state = match total {
        Some(total) if total > numbers => {
            let done = 100 * u128::from(numbers) / u128::from(total);
            let seconds = age.as_secs_f64() * (total - numbers) as f64 / numbers as f64;
            match Duration::try_from_secs_f64(seconds) {
                Ok(left) if done > 0 => format!("{done}% done, about {} left", HumanDuration(left)),
                _ => format!("{done}% done"),
            }
        }
        _ => "going on".to_owned(),
    };
    format!("{label}: {} numbers, {:.1} s: {state}", count(numbers), age.as_secs_f64())
}
