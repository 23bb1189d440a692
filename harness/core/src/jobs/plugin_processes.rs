//! The tasks of plugins, each in a copy of this process. This process alone tells the caller of the
//! progress and writes the files, so the copies send it what they have to tell.

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::Result;
use rngprobe_base::os::clock::TICK;
use rngprobe_base::os::{self, Outbox};
use rngprobe_sources::Isolated;
use serde::{Deserialize, Serialize};

use super::commentary::{News, OnNews};
use super::damage;
use super::guarded::{SentProgress, send, throttled};
use super::journal::{Entries, Unit};
use super::task::{Outcomes, Task};
use super::worker::Worker;
use crate::engine::{CombinedProgress, Outcome, Progress, SpareThreads};
use crate::results::Run;

/// What a copy sends while it works.
#[derive(Serialize, Deserialize)]
enum Message {
    Progress(SentProgress),
    News {
        run: Box<Run>,
        failures: Vec<usize>,
        is_worth_a_line: bool,
    },
    /// The journal's entries for the copy's task, to be saved in the checkpoint.
    Save(Entries),
    /// What a unit has found, which stands if the copy is lost.
    Found(Unit, Box<Outcome>),
}

/// What a copy gives back at its end.
#[derive(Serialize, Deserialize)]
struct Finished {
    outcomes: Outcomes,
    /// The entries that it has made in its journal.
    changes: Entries,
}

/// A task that is being done in a copy of this process.
struct Process<'a> {
    task: &'a Task<'a>,
    threads: usize,
    work: Isolated<Finished>,
    /// The latest that it has told of each unit.
    found: Outcomes,
    on_progress: Box<dyn Fn(Progress) + 'a>,
}

/// Does the task. This runs in the copy.
fn work_and_tell(worker: &Worker, task: &Task, outbox: &Outbox) -> Result<Finished> {
    let outbox_of_saves = outbox.clone();
    let save = move |entries: &Entries, _| send(&outbox_of_saves, &Message::Save(entries.clone()));
    let journal = worker.journal.of_one_task(task.number, Box::new(save));
    // Progress or news that is lost costs no result.
    let on_progress = throttled(|progress| {
        let _ = send(outbox, &Message::Progress(progress));
    });
    let send_news = |News { run, failures, is_worth_a_line, .. }: News| {
        let run = Box::new(run.clone());
        let _ = send(outbox, &Message::News { run, failures, is_worth_a_line });
    };
    let on_news: Option<OnNews> = if worker.on_news.is_some() { Some(&send_news) } else { None };
    let send_found = |unit, outcome: &Outcome| {
        let _ = send(outbox, &Message::Found(unit, Box::new(outcome.clone())));
    };
    let own = Worker {
        journal: &journal,
        on_progress: &on_progress,
        on_news,
        on_found: Some(&send_found),
        ..*worker
    };
    let work = || own.work(&[task]);
    let outcomes = if damage::is_suspected() { damage::refusing_panics(work)? } else { work()? };
    Ok(Finished { outcomes, changes: journal.changes(task.number) })
}

impl Process<'_> {
    /// Passes on the messages that come within about a `tick`, and gives the outcomes once the copy
    /// has ended.
    fn poll(&mut self, worker: &Worker, tick: Duration) -> Option<Outcomes> {
        let task = self.task.number;
        let finished = self.work.poll(tick, |bytes| match rmp_serde::from_slice(&bytes) {
            Ok(Message::Progress(progress)) => (self.on_progress)(progress.into()),
            Ok(Message::News { run, failures, is_worth_a_line }) => {
                worker.tell(News { task, run: &run, failures, is_worth_a_line });
            }
            Ok(Message::Save(entries)) => worker.journal.adopt_and_save(entries),
            Ok(Message::Found(unit, outcome)) => {
                self.found.insert(unit, *outcome);
            }
            Err(_) => {}
        })?;
        match finished {
            Ok(Finished { outcomes, changes }) => {
                worker.journal.adopt(changes);
                Some(outcomes)
            }
            Err(error) => Some(worker.broken(self.task, std::mem::take(&mut self.found), &error)),
        }
    }
}

/// Does the tasks side by side, as many at once as the worker has threads.
pub(super) fn work_in_processes(worker: &Worker, tasks: &[&Task]) -> Result<Outcomes> {
    let [spare_count] = os::shared_counters()?;
    let spare = SpareThreads(spare_count);
    let progress = CombinedProgress::default();
    let total = worker.queue(tasks)?.total;
    let mut waiting: VecDeque<&Task> = tasks.iter().copied().collect();
    waiting.retain(|task| worker.has_pending(task));
    let mut running: Vec<Process> = Vec::new();
    let mut free_threads = worker.threads;
    let mut outcomes = Outcomes::new();
    while !waiting.is_empty() || !running.is_empty() {
        while free_threads > 0
            && let Some(task) = waiting.pop_front()
        {
            let threads = free_threads.div_ceil(waiting.len() + 1);
            let own = Worker { threads, spare: Some(spare), ..*worker };
            let time = task.plan.time.or(task.source.time());
            match task.source.start_guarded(time, |outbox| work_and_tell(&own, task, outbox)) {
                Ok(work) => {
                    let on_progress: Box<dyn Fn(Progress)> = match tasks {
                        [_] => Box::new(worker.on_progress),
                        _ => Box::new(progress.part(worker.on_progress, total)),
                    };
                    running.push(Process {
                        task,
                        threads,
                        work,
                        found: Outcomes::new(),
                        on_progress,
                    });
                    free_threads -= threads;
                }
                Err(error) => outcomes.extend(worker.broken(task, Outcomes::new(), &error)),
            }
        }
        // No task is left for the threads that are still free, so the running ones may use them.
        spare.add(free_threads);
        free_threads = 0;

        let tick = TICK / (4 * running.len().max(1) as u32);
        for mut process in std::mem::take(&mut running) {
            let Some(own) = process.poll(worker, tick) else {
                running.push(process);
                continue;
            };
            if tasks.len() > 1 {
                for outcome in own.values() {
                    worker.tell(News::of_end(process.task.number, &outcome.run));
                }
            }
            outcomes.extend(own);
            free_threads += process.threads;
        }
    }
    Ok(outcomes)
}
