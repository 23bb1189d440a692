//! Runs the stages of one scheme. Their tests make one run.

use std::time::Instant;

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_battery::TestSpec;
use rngprobe_sources::{StreamSet, is_out_of_time};

use super::stages::{HELD, INTERLEAVED, Order, STARTS, Stage, Stages};
use crate::engine::{self, OnProgress, Plan};
use crate::results::{Ending, Run, TestReport, Verdict, evidence};

fn run_stage(
    set: &StreamSet,
    stage: &Stage,
    all_tests: usize,
    on_progress: OnProgress,
) -> Result<Run> {
    let (source, is_battery) = (&set.sources[0], stage.name == INTERLEAVED);
    let mut stream = match stage.order.open(set) {
        Err(error) if is_out_of_time(&error) => {
            let mut run = engine::broken(source, set.seed, &error);
            let names: Vec<&str> = stage.plan.tests.iter().map(TestSpec::name).collect();
            let tests = if is_battery { "the battery".to_owned() } else { names.join(", ") };
            let note =
                format!("there was no time to start {} streams for {tests}", stage.order.streams());
            run.notes.extend((run.ending == Ending::Time).then_some(note));
            return Ok(run);
        }
        stream => stream?,
    };
    let plan = Plan {
        other_tests: all_tests - stage.plan.tests.len(),
        time: set.deadline.left(),
        // Streams that are copies of one another repeat too, and have a test of their own.
        finds_repetition: is_battery,
        // These are brief, and name the cause better once they have finished.
        fail_fast: stage.plan.fail_fast && stage.name != STARTS,
        ..stage.plan.clone()
    };
    Ok(engine::run_on(stream.as_mut(), source, &plan, on_progress))
}

fn add_stage(whole: &mut Run, run: Run, stage: &Stage, set: &StreamSet) {
    whole.notes.extend(run.notes);
    (whole.is_endless, whole.is_seedless) = (run.is_endless, run.is_seedless);
    // The other stages take the streams' numbers in an order in which no user would read them.
    if stage.name == INTERLEAVED {
        // Its keys would have to go on every stream's source, and not on the first alone.
        whole.doubt = run.doubt.map(|misreading| misreading.doubt.into());
        whole.battery = run.battery;
    }
    let staged = |test: TestReport| TestReport {
        stage: Some(stage.name.to_owned()),
        causes: evidence::about_streams(&test, &set.names()),
        ..test
    };
    whole.tests.extend(run.tests.into_iter().map(staged));
    (whole.numbers, whole.verdict) = (whole.numbers + run.numbers, whole.verdict.max(run.verdict));
    (whole.repetition, whole.event, whole.error) = (run.repetition, run.event, run.error);
    if run.bits.is_some() {
        (whole.bits, whole.reading, whole.source_ns) = (run.bits, run.reading, run.source_ns);
        whole.distribution = run.distribution;
    }
    let is_held = matches!(stage.order, Order::InTurns(turns) if turns.length.is_some());
    match run.ending {
        Ending::InputEnded if stage.name == STARTS => {}
        Ending::InputEnded if is_held => whole.notes.push(format!(
            "the generator has global state, so only {HELD} numbers of its streams can be held at once"
        )),
        ending => whole.ending = whole.ending.max(ending),
    }
}

/// Call this within a rayon pool. `all_tests` counts those of every scheme that is being tried.
pub(super) fn run(
    set: &StreamSet,
    battery: &Plan,
    choose: impl FnOnce(&Stages) -> Result<Vec<Stage>>,
    all_tests: usize,
    on_progress: OnProgress,
) -> Result<Run> {
    let (source, began, deadline) = (&set.sources[0], Instant::now(), battery.deadline());
    let mut whole =
        Run { ending: Ending::Complete, ..Run::new(&source.spec, &source.label, set.seed) };
    let stages = match choose(&Stages::of(&set.until(deadline), battery)) {
        Err(error) if is_out_of_time(&error) => {
            return Ok(engine::broken(source, set.seed, &error));
        }
        stages => stages?,
    };
    for stage in stages {
        // The first few are usually brief, and the last two then share the time.
        let time =
            deadline.left().map(|left| if stage.name == INTERLEAVED { left } else { left / 2 });
        let set = &set.until(Deadline::after(time));
        let run = run_stage(set, &stage, all_tests, on_progress)?;
        let stops = run.verdict == Verdict::Fail && battery.fail_fast;
        add_stage(&mut whole, run, &stage, set);
        if stops {
            whole.ending = whole.ending.max(Ending::FirstFailure);
        }
        if stops || whole.ending >= Ending::Interrupted {
            break;
        }
    }
    whole.notes = indexmap::IndexSet::<String>::from_iter(whole.notes).into_iter().collect();
    whole.seconds = began.elapsed().as_secs_f64();
    Ok(whole)
}
