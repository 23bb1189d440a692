//! The tasks of several plugins side by side, each in a process of its own. This process alone draws
//! the progress and writes the files, so the others send it what they have to tell.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::Result;
use rngprobe_base::os::clock::TICK;
use rngprobe_base::os::{self, Outbox};
use rngprobe_sources::Isolated;
use serde::{Deserialize, Serialize};

use super::commentary::News;
use super::journal::Entries;
use super::task::{Outcomes, Task};
use super::worker::Worker;
use crate::engine::{CombinedProgress, Progress, SpareThreads, lock};
use crate::results::Run;

#[derive(Serialize, Deserialize)]
enum Message {
    Numbers(u64),
    News { run: Box<Run>, failures: Vec<usize>, is_worth_a_line: bool },
    Save(Entries),
}

struct Process<'a> {
    task: &'a Task<'a>,
    threads: usize,
    work: Isolated<(Outcomes, Entries)>,
    on_progress: Box<dyn Fn(Progress) + 'a>,
}

fn send(outbox: &Outbox, message: &Message) -> Result<()> {
    Ok(outbox.send(&rmp_serde::to_vec_named(message)?)?)
}

/// What the task's own process does.
fn work_and_tell(worker: &Worker, task: &Task, outbox: &Outbox) -> Result<(Outcomes, Entries)> {
    let own = outbox.clone();
    let sink = move |entries: &Entries, _| send(&own, &Message::Save(entries.clone()));
    let journal = &worker.journal.of_one_task(task.number, Box::new(sink));
    let told_at = Mutex::new(Instant::now());
    // A message that is lost costs no result.
    let on_progress = &|Progress { numbers, .. }| {
        let mut told_at = lock(&told_at);
        if told_at.elapsed() >= TICK {
            *told_at = Instant::now();
            let _ = send(outbox, &Message::Numbers(numbers));
        }
    };
    let on_news = |News { run, failures, is_worth_a_line, .. }: News| {
        let _ = send(outbox, &Message::News { run: run.clone().into(), failures, is_worth_a_line });
    };
    let on_news = worker.on_news.and(Some(&on_news as _));
    Worker { journal, on_progress, on_news, ..*worker }.work_and_list_changes(task)
}

impl Process<'_> {
    /// Passes on its messages, and gives its outcomes once it has ended.
    fn poll(&mut self, worker: &Worker, tick: Duration) -> Option<Outcomes> {
        let task = self.task.number;
        let done = self.work.poll(tick, |bytes| match rmp_serde::from_slice(&bytes) {
            Ok(Message::Numbers(numbers)) => (self.on_progress)(Progress { numbers, total: None }),
            Ok(Message::News { run, failures, is_worth_a_line }) => {
                worker.tell(News { task, run: &run, failures, is_worth_a_line });
            }
            Ok(Message::Save(entries)) => worker.journal.adopt_and_save(entries),
            Err(_) => {}
        })?;
        let outcomes = worker.accept(self.task, done);
        outcomes.values().for_each(|outcome| worker.tell(News::of_end(task, &outcome.run)));
        Some(outcomes)
    }
}

pub fn work_side_by_side(worker: &Worker, tasks: &[&Task]) -> Result<Outcomes> {
    let [spare] = os::shared_counters()?;
    let (spare, progress) = (SpareThreads(spare), CombinedProgress::default());
    let (_, total) = worker.queue(tasks)?;
    let is_pending = |task: &&&Task| worker.pending(task).next().is_some();
    let mut waiting: VecDeque<_> = tasks.iter().filter(is_pending).collect();
    let (mut running, mut free, mut outcomes) = (Vec::new(), worker.threads, Outcomes::new());
    while !waiting.is_empty() || !running.is_empty() {
        while free > 0
            && let Some(&task) = waiting.pop_front()
        {
            let threads = free.div_ceil(waiting.len() + 1);
            let own = Worker { threads, spare: Some(spare), ..*worker };
            match task.source.start_guarded(|outbox| work_and_tell(&own, task, outbox)) {
                Ok(work) => {
                    let on_progress = Box::new(progress.part(worker.on_progress, total));
                    running.push(Process { task, threads, work, on_progress });
                    free -= threads;
                }
                Err(error) => outcomes.extend(worker.accept(task, Err(error))),
            }
        }
        spare.add(std::mem::take(&mut free));
        let tick = TICK / (4 * running.len().max(1) as u32);
        running.retain_mut(|process| {
            let Some(done) = process.poll(worker, tick) else { return true };
            outcomes.extend(done);
            free += process.threads;
            false
        });
    }
    Ok(outcomes)
}
