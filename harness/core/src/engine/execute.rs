//! One plan on one source, from opening it to the finished run.

use std::time::Instant;

use anyhow::{Error, Result};
use rngprobe_base::theory::potency::potency;
use rngprobe_base::values::resolution::Resolution;
use rngprobe_sources::{Crash, ResolvedSource, Stream, is_out_of_time};

use super::findings::Findings;
use super::outcome::Outcome;
use super::pipeline::Extras;
use super::plan::Plan;
use super::progress::{OnLook, OnProgress};
use super::runner::{Runner, out_of_time};
use super::running_test::{RunningTest, start_tests};
use super::snapshot::{Snapshot, SnapshotStore};
use super::spare_threads::SpareThreads;
use crate::results::{Ending, Run, Verdict, conclude};

/// Call this within [`with_threads`], and for a plugin within [`ResolvedSource::guarded`]. A source that
/// breaks gives a run with the verdict `error`.
pub fn run(source: &ResolvedSource, plan: &Plan, on_progress: OnProgress) -> Run {
    run_with_snapshots(source, plan, None, None, on_progress, None).run
}

pub fn run_with_snapshots(
    source: &ResolvedSource,
    plan: &Plan,
    snapshots: Option<&dyn SnapshotStore>,
    spare: Option<SpareThreads>,
    on_progress: OnProgress,
    on_look: OnLook,
) -> Outcome {
    let (deadline, mut replica) = (plan.deadline(), None);
    let mut run = reported(source, plan, |run| {
        let open = || source.open_until(plan.seed, deadline);
        let mut stream = open()?;
        let extras = Extras { reopen: source.can_open_many().then_some(&open), spare };
        let runner = Runner::new(stream.as_mut(), plan, deadline, snapshots, extras)?;
        replica = runner.run(on_progress, on_look, run)?;
        stream.remarks().conclude()
    });
    // What follows from the tallies would only double what a replica has to send.
    for (test, tallies) in
        run.tests.iter_mut().zip(replica.iter().flat_map(|replica| &replica.tallies))
    {
        test.finding.curves.retain(|_, _| tallies.is_none());
    }
    Outcome { run, replica }
}

/// What a run had found when its snapshot was taken. This reads no numbers.
pub fn outcome_so_far(source: &ResolvedSource, plan: &Plan, snapshot: Snapshot) -> Outcome {
    let mut replica = None;
    let run = reported(source, plan, |run| {
        let mut findings = Findings::start(plan, snapshot.resolution)?;
        (run.seconds, run.ending) = (snapshot.seconds, Ending::Unfinished);
        let place = snapshot.restore(&mut findings)?;
        findings.look(&place);
        findings.fill_in(run, &place);
        replica = findings.tallies(&place)?;
        Ok(())
    });
    Outcome { run, replica }
}

/// The same as [`run`] on a stream of `source` that is already open, from wherever it has got to.
pub fn run_on(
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
        runner.run(on_progress, None, run).map(drop)
    })
}

/// The run that a deadline kept from beginning.
pub fn not_begun(source: &ResolvedSource, seed: u64) -> Run {
    broken(source, seed, &std::io::Error::from(std::io::ErrorKind::TimedOut).into())
}

/// The run of a source that broke with nothing to show.
pub fn broken(source: &ResolvedSource, seed: u64, error: &Error) -> Run {
    let mut run = Run::new(&source.spec, &source.label, seed);
    record_error(&mut run, error);
    conclude(&mut run);
    run
}

fn record_error(run: &mut Run, error: &Error) {
    if is_out_of_time(error) {
        run.ending = out_of_time();
        run.notes.extend(error.downcast_ref::<Crash>().map(Crash::to_string));
    } else {
        (run.verdict, run.ending, run.error) =
            (Verdict::Error, Ending::Error, Some(format!("{error:#}")));
    }
}

/// About how many numbers a plan reads from a good source; `u64::MAX` if it has no end.
pub fn length(plan: &Plan) -> Result<u64> {
    Ok(start_tests(plan, Resolution::FULL, 1)?
        .iter_mut()
        .map(RunningTest::wanted_until)
        .max()
        .unwrap_or(0))
}

fn reported(
    source: &ResolvedSource,
    plan: &Plan,
    measure: impl FnOnce(&mut Run) -> Result<()>,
) -> Run {
    let began = Instant::now();
    let mut run = Run::new(&source.spec, &source.label, plan.seed);
    if let Err(error) = measure(&mut run) {
        record_error(&mut run, &error);
    }
    // From the parameters, to stand beside what the test finds from the numbers alone.
    if let Some((a, m)) =
        source.congruence().filter(|_| plan.tests.iter().any(|test| test.name() == "stride"))
    {
        run.potency = Some((0..=24).map(|k| potency(a, m, k)).collect());
    }
    conclude(&mut run);
    run.seconds += began.elapsed().as_secs_f64();
    run
}
