//! The peers of a job. Their pieces are units, like replicas, so they are saved in checkpoints and
//! shared out among shards and ranks in the same way.

use std::sync::OnceLock;
use std::time::Instant;

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::os::interrupt;
use rngprobe_base::values::feed::read_fully;
use rngprobe_sources::ResolvedSource;

use super::job::TestList;
use super::journal::{Entries, Entry, Unit};
use super::listener::Listener;
use super::open_job::OpenJob;
use super::parallel::in_parallel;
use super::progress_lines::with_progress_lines;
use super::replicas;
use super::task::Outcomes;
use crate::engine::{CombinedProgress, Outcome, Progress, lock};
use crate::peers::{self, Opened, PeerKind, Piece, Setting, Watch};
use crate::results::{Ending, Peer, Run, Verdict, conclude};

/// One peer on one source.
struct PeerTask<'a> {
    /// Its place in the whole job, which is after all the tasks of our own tests.
    number: usize,
    source: &'a ResolvedSource,
    seed: u64,
    pieces: Vec<Piece>,
}

/// The outcome of a unit is a run that holds the one piece, and what is known of the source.
fn outcome_of(task: &PeerTask, peer: Peer, opened: Option<&Opened>) -> Outcome {
    let mut run = Run::new(&task.source.spec, &task.source.label, task.seed);
    if let Some(opened) = opened {
        run.width = Some(opened.width);
        run.bits = Some(opened.log2_levels);
        run.distribution = opened.distribution;
        run.reading = opened.reading.clone();
        run.first_outputs = opened.first_outputs.clone();
    }
    run.ending = peer.ending;
    run.peers = vec![peer];
    Outcome { run, replica: None }
}

/// The width and the first outputs of a source that can be opened and lose nothing. None too if it
/// breaks, which its helper will report.
fn look_at(source: &ResolvedSource, seed: u64) -> Option<(u32, Vec<String>)> {
    if source.is_pipe() {
        return None;
    }
    let look = || {
        let mut stream = source.open(source.seed_or(seed))?;
        read_fully(&mut [0; 64], |words| stream.read_numbers(words, None)).1?;
        Ok((stream.resolution().bits().width, stream.first_outputs().to_vec()))
    };
    source.guarded(look).ok()
}

impl OpenJob<'_> {
    fn peer_tasks(
        &self,
        tests: &TestList,
        place: usize,
        seen_width: Option<u32>,
    ) -> Result<Vec<PeerTask<'_>>> {
        let (source, names) = (&self.sources[place], &self.job.peers.names);
        let seed = source.seed_or(self.job.seed);
        let first = self.sources.len() + place * names.len();
        let width = if self.scheduler.is_done {
            let saved = self.scheduler.journal.all_done();
            let mut own =
                saved.iter().filter(|((task, _), _)| (first..first + names.len()).contains(task));
            own.find_map(|(_, outcome)| outcome.run.width).filter(|_| !source.is_pipe())
        } else {
            seen_width
        };
        let in_bytes = |numbers: u64| (numbers / 8).saturating_mul(width.unwrap_or(32).into());
        let setting = Setting {
            width,
            wants_one_stream: self.job.peers.is_one_stream,
            takes_seed: source.takes("{seed}"),
            bytes: tests.bytes.or(tests.numbers.map(in_bytes)),
            has_many_threads: self.scheduler.threads > 2,
            timeout: source.timeout(),
        };
        let mut tasks = Vec::new();
        for (number, name) in (first..).zip(names) {
            let pieces = peers::pieces(name, &PeerKind::parse(name)?, &setting);
            tasks.push(PeerTask { number, source, seed, pieces });
        }
        Ok(tasks)
    }

    /// Does those pieces of a task that fall to this process and are not done, and gives all that it
    /// has of the task.
    fn do_pieces(
        &self,
        task: &PeerTask,
        tests: &TestList,
        listener: &dyn Listener,
    ) -> Result<Outcomes> {
        let (journal, shard) = (&self.scheduler.journal, self.scheduler.shard);
        let mut outcomes = Outcomes::new();
        let mut pending = Vec::new();
        for (place, piece) in task.pieces.iter().enumerate() {
            let unit = (task.number, piece.number);
            let saved = journal.done(unit);
            let is_own = (task.number + place) as u64 % shard.count == shard.index - 1;
            if is_own && !saved.as_ref().is_some_and(|saved| saved.run.ending.is_final()) {
                pending.push((unit, piece));
            }
            outcomes.extend(saved.map(|saved| (unit, saved)));
        }
        let Some((_, first)) = pending.first().filter(|_| !self.scheduler.is_done) else {
            return Ok(outcomes);
        };
        let label = format!("{}, {}", task.source.label, first.name);
        let on_progress = with_progress_lines(listener, &label);
        let total = pending.iter().map(|(_, piece)| piece.length).sum();
        let combined = CombinedProgress::default();
        let deadline = Deadline::after(tests.time);
        let first_end = OnceLock::new();
        let save = |unit: Unit, outcome: &Outcome| {
            journal.adopt_and_save(Entries::from([(unit, Entry::Done(Box::new(outcome.clone())))]));
        };
        let threads = self.scheduler.threads;
        let done =
            in_parallel(&pending, threads.min(pending.len()), threads, |&(unit, piece), _| {
                if deadline.has_passed() || first_end.get().is_some() {
                    return None;
                }
                let own_progress = combined.part(&on_progress, total);
                let watch = Watch {
                    deadline,
                    on_progress: &|numbers| own_progress(Progress { numbers, total: None }),
                    on_test: &|peer, opened| {
                        if peer.one_stream {
                            save(unit, &outcome_of(task, peer.clone(), opened));
                        }
                    },
                };
                let seed = piece
                    .seed_number
                    .map_or(task.seed, |number| replicas::seed_of(task.seed, number));
                let earlier =
                    outcomes.get(&unit).and_then(|saved| saved.run.peers.first()).cloned();
                let (peer, opened) = peers::perform(piece, task.source, seed, earlier, &watch);
                // A stall would come again in each later piece, and take as long.
                if peer.verdict == Verdict::Error
                    && peer.seconds >= task.source.timeout().as_secs_f64()
                {
                    first_end.get_or_init(|| Ending::Error);
                } else if peer.verdict == Verdict::Fail && tests.fail_fast {
                    first_end.get_or_init(|| Ending::FirstFailure);
                }
                let outcome = outcome_of(task, peer, opened.as_ref());
                save(unit, &outcome);
                Some((unit, outcome))
            })?;
        outcomes.extend(done);
        let stopped = if interrupt::has_come() { Ending::Interrupted } else { Ending::Time };
        for (unit, piece) in pending {
            let blank = piece.blank(first_end.get().copied().unwrap_or(stopped));
            outcomes.entry(unit).or_insert_with(|| outcome_of(task, blank, None));
        }
        Ok(outcomes)
    }

    /// Runs the job's peers on the source at this `place`, and adds their results to its `run`.
    pub(super) fn add_peers(
        &self,
        tests: &TestList,
        place: usize,
        run: &mut Run,
        listener: &dyn Listener,
    ) -> Result<()> {
        let began = Instant::now();
        let seen = if self.scheduler.is_done {
            None
        } else {
            look_at(&self.sources[place], self.job.seed)
        };
        let (seen_width, first_outputs) = seen.unzip();
        if run.first_outputs.is_empty() {
            run.first_outputs = first_outputs.unwrap_or_default();
        }
        for task in self.peer_tasks(tests, place, seen_width)? {
            let mut outcomes = self.do_pieces(&task, tests, listener)?;
            self.scheduler.gather_from_ranks(&mut outcomes)?;
            let mut parts = Vec::new();
            for piece in &task.pieces {
                let found = outcomes.get(&(task.number, piece.number)).map(|outcome| &outcome.run);
                if let Some(found) =
                    found.filter(|found| run.width.is_none() && found.width.is_some())
                {
                    (run.width, run.bits, run.distribution) =
                        (found.width, found.bits, found.distribution);
                    run.reading = found.reading.clone();
                    if piece.seed_number.is_none() {
                        run.first_outputs = found.first_outputs.clone();
                    }
                }
                let part = found.and_then(|found| found.peers.first()).cloned();
                parts.push(part.unwrap_or_else(|| piece.blank(Ending::Unfinished)));
            }
            run.peers.extend(peers::joined(parts));
            if let Some(kept) = &self.scheduler.outcomes {
                lock(kept).append(&mut outcomes);
            }
        }
        if tests.is_empty() {
            run.seconds = began.elapsed().as_secs_f64();
            run.numbers = run.peers.iter().map(|peer| peer.numbers).max().unwrap_or(0);
        }
        take_in_peers(run);
        Ok(())
    }
}

/// Lets the verdicts and the endings of its peers count for a run.
fn take_in_peers(run: &mut Run) {
    for peer in &run.peers {
        run.verdict = run.verdict.max(peer.verdict);
        run.ending = run.ending.max(peer.ending);
        if run.error.is_none() {
            run.error = peer.error.as_ref().map(|error| format!("{}: {error}", peer.title()));
        }
        let is_low_untested =
            |other: &Peer| other.name != peer.name || other.half.as_deref() != Some("low");
        let is_of_testu01 = matches!(PeerKind::parse(&peer.name), Ok(PeerKind::TestU01(_)));
        if is_of_testu01 && run.width == Some(64) && run.peers.iter().all(is_low_untested) {
            run.notes.push(format!(
                "{} saw only the high half of each value; the key view=low gives it the low half, and \
                 view=reversed that half backwards",
                peer.name
            ));
        }
    }
    conclude(run);
}
