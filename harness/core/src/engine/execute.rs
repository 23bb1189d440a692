//! One plan on one source, from opening it to the finished run.

use std::time::Instant;

use anyhow::{Error, Result};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::theory::potency::potency;
use rngprobe_base::values::resolution::Resolution;
use rngprobe_battery::battery_among;
use rngprobe_sources::{Crash, ResolvedSource, Stream, is_out_of_time};

use super::extra_readers::Reopen;
use super::findings::Findings;
use super::leading_bits;
use super::outcome::Outcome;
use super::pictures::{FIRST_WORDS, FirstNumbers, Pictures};
use super::pipeline::Extras;
use super::plan::Plan;
use super::progress::{OnLook, OnProgress};
use super::runner::{Runner, out_of_time};
use super::running_test::{RunningTest, start_tests};
use super::snapshot::{Snapshot, SnapshotStore};
use super::spare_threads::SpareThreads;
use crate::results::{Ending, Misreading, Run, Verdict, conclude, hinges_on_leading_bits};

/// Opens `source` and runs the plan on it. A source that breaks gives a run with the verdict
/// `error`.
///
/// Call this within [`with_threads`](super::with_threads), and for a plugin within
/// [`ResolvedSource::guarded`].
pub(crate) fn run(source: &ResolvedSource, plan: &Plan, on_progress: OnProgress) -> Run {
    run_with_snapshots(source, plan, None, None, on_progress, None).run
}

/// Runs the plan as [`run`] does, as one piece of a job. The run goes on from an earlier snapshot
/// and takes new ones, may borrow `spare` threads, and gives its tallies if it is a replica.
pub(crate) fn run_with_snapshots(
    source: &ResolvedSource,
    plan: &Plan,
    snapshots: Option<&dyn SnapshotStore>,
    spare: Option<SpareThreads>,
    on_progress: OnProgress,
    on_look: OnLook,
) -> Outcome {
    // The time that a resumed run takes to get back to its place does not count.
    let is_resumed = snapshots.is_some_and(SnapshotStore::has_earlier);
    let deadline = if is_resumed { Deadline::held(plan.time) } else { plan.deadline() };
    let mut replica = None;
    let mut run = reported(source, plan, |run| {
        let open = || source.open_until(plan.seed, deadline);
        let mut stream = open()?;
        // Each replica is too short to clear its leading bits.
        let tries_leading_bits = plan.tries_leading_bits && plan.replicas.is_none();
        if tries_leading_bits && !source.can_start_again() {
            stream.keep_words(leading_bits::KEPT_WORDS);
        } else if plan.pictures != Pictures::None && !source.can_start_again() {
            stream.keep_words(FIRST_WORDS);
        }
        let reopen: Option<Reopen> = if source.can_open_many() { Some(&open) } else { None };
        let extras = Extras { reopen, spare, is_plugin: source.is_plugin() };
        let runner = Runner::new(stream.as_mut(), plan, deadline, snapshots, extras)?;
        replica = runner.run(on_progress, on_look, run)?;
        stream.remarks().conclude()?;
        let wants_pictures = plan.replicas.is_none() && plan.pictures.are_wanted_for(run);
        if wants_pictures && !source.can_start_again() {
            FirstNumbers::kept_by(stream.as_ref()).add_to(run, plan.pictures);
        }
        if tries_leading_bits && hinges_on_leading_bits(run) {
            if source.can_start_again() {
                // A generator with global state can be open only once at a time.
                drop(stream);
                let Ok(again) = open() else { return Ok(()) };
                stream = again;
            }
            run.leading_bits =
                leading_bits::test(stream.as_mut(), source, plan, deadline, run, on_progress);
        }
        if wants_pictures && source.can_start_again() {
            drop(stream);
            // `plot` may have stopped searching long before it had enough numbers to draw.
            let most = if plan.pictures == Pictures::All { u64::MAX } else { run.numbers };
            if let Some(first) = FirstNumbers::read(source.open(plan.seed), most) {
                first.add_to(run, plan.pictures);
            }
        }
        Ok(())
    });
    // What follows from the tallies would only double what a replica has to send.
    if let Some(replica) = &replica {
        for (test, tallies) in run.tests.iter_mut().zip(&replica.tallies) {
            if tallies.is_some() {
                test.finding.curves.clear();
            }
        }
    }
    Outcome { run, replica }
}

/// Returns what a run had found when its snapshot was taken. This reads no numbers.
pub(crate) fn outcome_so_far(source: &ResolvedSource, plan: &Plan, snapshot: Snapshot) -> Outcome {
    let mut replica = None;
    let run = reported(source, plan, |run| {
        let mut findings = Findings::start(plan, snapshot.resolution)?;
        run.seconds = snapshot.seconds;
        run.ending = Ending::Unfinished;
        run.doubt = snapshot.doubt.clone().map(Misreading::from);
        let place = snapshot.restore(&mut findings)?;
        findings.look(&place);
        findings.fill_in(run, &place);
        replica = findings.tallies(&place)?;
        Ok(())
    });
    Outcome { run, replica }
}

/// Runs the plan on a stream of `source` that is already open, from wherever it has got to.
pub(crate) fn run_on(
    stream: &mut dyn Stream,
    source: &ResolvedSource,
    plan: &Plan,
    on_progress: OnProgress,
) -> Run {
    let mut decimated;
    let stream = if plan.every == 1 {
        stream
    } else {
        decimated = stream.every(plan.every);
        decimated.as_mut()
    };
    reported(source, plan, |run| {
        let runner = Runner::new(stream, plan, plan.deadline(), None, Extras::default())?;
        runner.run(on_progress, None, run)?;
        Ok(())
    })
}

/// Returns the run that a deadline kept from beginning.
pub(crate) fn not_begun(source: &ResolvedSource, seed: u64) -> Run {
    broken(source, seed, &std::io::Error::from(std::io::ErrorKind::TimedOut).into())
}

/// Returns the run of a source that broke with nothing to show.
pub(crate) fn broken(source: &ResolvedSource, seed: u64, error: &Error) -> Run {
    let mut run = Run::new(&source.spec, &source.label, seed);
    record_error(&mut run, error);
    conclude(&mut run);
    run
}

/// Returns what a run had found `earlier`, with the ending of a later attempt that has no results.
pub(crate) fn ended_as(mut earlier: Run, attempt: &Run) -> Run {
    earlier.ending = attempt.ending;
    earlier.has_stalled = attempt.has_stalled;
    earlier.notes.extend(attempt.notes.iter().cloned());
    if attempt.error.is_some() {
        earlier.verdict = Verdict::Error;
        earlier.error = attempt.error.clone();
    }
    conclude(&mut earlier);
    earlier
}

/// Ends the run with an error, unless that only means that the time ran out.
fn record_error(run: &mut Run, error: &Error) {
    if is_out_of_time(error) {
        run.ending = out_of_time();
        if let Some(crash) = error.downcast_ref::<Crash>() {
            run.has_stalled = true;
            run.notes.push(crash.to_string());
        }
    } else {
        run.verdict = Verdict::Error;
        run.score = None;
        run.ending = Ending::Error;
        run.error = Some(format!("{error:#}"));
    }
}

/// Returns about how many numbers a plan reads from a good source, or `u64::MAX` if it has no end.
pub(crate) fn length(plan: &Plan) -> Result<u64> {
    let mut tests = start_tests(plan, Resolution::FULL, 1)?;
    Ok(tests.iter_mut().map(RunningTest::wanted_until).max().unwrap_or(0))
}

/// Has `measure` fill in a new run, and then adds its error, its conclusions and its time.
fn reported(
    source: &ResolvedSource,
    plan: &Plan,
    measure: impl FnOnce(&mut Run) -> Result<()>,
) -> Run {
    let began = Instant::now();
    let mut run = Run::new(&source.spec, &source.label, plan.seed);
    run.battery = battery_among(&plan.tests).map(str::to_owned);
    run.is_endless = plan.is_endless();
    run.is_seedless = source.is_input() && !source.takes("{seed}");
    if let Err(error) = measure(&mut run) {
        record_error(&mut run, &error);
    }
    if let Some(Misreading { doubt, source: to_try }) = &mut run.doubt {
        *to_try = doubt.keys.as_ref().map(|keys| source.spec_changed_by(keys));
    }
    // The potency from the generator's parameters stands beside what a test finds from the numbers.
    let wants_potency = plan.tests.iter().any(|test| test.definition().wants_potency);
    if wants_potency && let Some((a, m)) = source.congruence() {
        run.potency = Some((0..=24).map(|k| potency(a, m, k)).collect());
    }
    conclude(&mut run);
    run.seconds += began.elapsed().as_secs_f64();
    run
}
