//! Tells of a long run as it goes: each time its length doubles, and when a test fails.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::engine::OnLook;
use crate::results::{Run, Verdict, conclude};

/// A run that is over sooner says nothing until its end.
pub(super) const QUIET: Duration = Duration::from_secs(2);

/// What one run of a job has found so far.
pub(crate) struct News<'a> {
    /// The number of its task.
    pub task: usize,
    pub run: &'a Run,
    /// The tests that have failed since the last news, by their places in the run.
    pub failures: Vec<usize>,
    /// False for a look from the quiet start at which all was well.
    pub is_worth_a_line: bool,
}

impl<'a> News<'a> {
    /// The news that a run has ended while others go on.
    pub(crate) fn of_end(task: usize, run: &'a Run) -> Self {
        Self { task, run, failures: Vec::new(), is_worth_a_line: false }
    }
}

pub(super) type OnNews<'a> = &'a (dyn Fn(News) + Sync);

/// Turns the looks of a run into news, until the run ends.
fn follow(task: usize, looks: &Receiver<Run>, on_news: OnNews) {
    let quiet_until = Instant::now() + QUIET;
    let mut latest = None;
    loop {
        match looks.recv_timeout(quiet_until.saturating_duration_since(Instant::now())) {
            Ok(run) => latest = Some(run),
            Err(RecvTimeoutError::Timeout) => break,
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
    let mut told_failures = Vec::new();
    // A slow source may not double again for long, so what the quiet start found is told now.
    if let Some(mut run) = latest {
        conclude(&mut run);
        let failures = new_failures(&run, &mut told_failures);
        on_news(News { task, run: &run, failures, is_worth_a_line: run.verdict == Verdict::Fail });
    }
    for mut run in looks {
        conclude(&mut run);
        let failures = new_failures(&run, &mut told_failures);
        on_news(News { task, run: &run, failures, is_worth_a_line: true });
    }
}

/// The places of the failed tests that are not yet in `told`. They are added to it.
fn new_failures(run: &Run, told: &mut Vec<usize>) -> Vec<usize> {
    let mut failures = Vec::new();
    for (place, test) in run.tests.iter().enumerate() {
        if test.verdict == Verdict::Fail && !told.contains(&place) {
            failures.push(place);
            told.push(place);
        }
    }
    failures
}

/// Does `work`, and turns the looks that it reports into news. That is done on a thread of its own,
/// so that writing files does not hold up the tests.
pub(super) fn with_commentary<T>(
    task: usize,
    on_news: Option<OnNews>,
    work: impl FnOnce(OnLook) -> T,
) -> T {
    let Some(on_news) = on_news else { return work(None) };
    thread::scope(|scope| {
        let (sender, looks) = mpsc::channel();
        // If the thread cannot be started, the run is only silent.
        let _ = thread::Builder::new().spawn_scoped(scope, move || follow(task, &looks, on_news));
        let on_look = move |run| {
            let _ = sender.send(run);
        };
        work(Some(&on_look))
    })
}
