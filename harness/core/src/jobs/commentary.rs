//! Tells of a long run as it goes: each time its length doubles, and when a test fails.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::engine::OnLook;
use crate::results::{Run, Verdict, conclude};

/// A run that is over sooner says nothing until its end.
const QUIET: Duration = Duration::from_secs(2);

/// A run of a job that is still going on.
pub struct News<'a> {
    /// The number of its task.
    pub task: usize,
    pub run: &'a Run,
    /// The tests that have failed since the last news, by their places in the run.
    pub failures: Vec<usize>,
    /// False for a look from the quiet start at which all was well.
    pub is_worth_a_line: bool,
}

impl<'a> News<'a> {
    /// A run has ended while others go on.
    pub fn of_end(task: usize, run: &'a Run) -> Self {
        Self { task, run, failures: Vec::new(), is_worth_a_line: false }
    }
}

pub type OnNews<'a> = &'a (dyn Fn(News) + Sync);

fn follow(task: usize, looks: &Receiver<Run>, on_news: OnNews) {
    let (quiet_until, mut latest) = (Instant::now() + QUIET, None);
    // A slow source may not double again for long, so what the start found is not held back.
    loop {
        match looks.recv_timeout(quiet_until.saturating_duration_since(Instant::now())) {
            Ok(run) => latest = Some(run),
            Err(RecvTimeoutError::Timeout) => break,
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
    let mut told = Vec::new();
    let early = latest.map(|run| (run, true));
    for (mut run, is_early) in early.into_iter().chain(looks.iter().map(|run| (run, false))) {
        conclude(&mut run);
        let is_new =
            |index: &usize| run.tests[*index].verdict == Verdict::Fail && !told.contains(index);
        let failures: Vec<usize> = (0..run.tests.len()).filter(is_new).collect();
        told.extend(&failures);
        on_news(News {
            task,
            run: &run,
            failures,
            is_worth_a_line: !is_early || run.verdict == Verdict::Fail,
        });
    }
}

/// The telling is done on a thread of its own, so that writing files does not hold up the tests.
pub fn with_commentary<T>(
    task: usize,
    on_news: Option<OnNews>,
    work: impl FnOnce(OnLook) -> T,
) -> T {
    let Some(on_news) = on_news else { return work(None) };
    thread::scope(|scope| {
        let (sender, looks) = mpsc::channel();
        // Without the thread the run is only silent.
        let _ = thread::Builder::new().spawn_scoped(scope, move || follow(task, &looks, on_news));
        work(Some(&move |run| _ = sender.send(run)))
    })
}
