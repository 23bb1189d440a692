//! Runs the stages of one scheme. Their tests make one run.

use std::time::Instant;

use anyhow::{Result, bail};
use rngprobe_base::os::clock::Deadline;
use rngprobe_battery::{Extent, TestSpec};
use rngprobe_sources::{Scheme, StreamSet, is_out_of_time};

use super::doubt;
use super::stages::{HELD, INTERLEAVED, Order, STARTS, Stage, Stages};
use crate::engine::{self, OnProgress, Plan};
use crate::results::{
    Ending, LeadingBits, Misreading, Run, TestReport, Verdict, evidence, hinges_on_leading_bits,
};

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
    whole.is_seedless = run.is_seedless;
    // The other stages take the streams' numbers in an order in which no user would read them.
    if stage.name == INTERLEAVED {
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
        (whole.distribution, whole.width) = (run.distribution, run.width);
        whole.first_outputs = run.first_outputs;
    }
    let is_held = matches!(stage.order, Order::InTurns(turns) if turns.length.is_some());
    // The end of the blocks is the end of all that the jobs may draw.
    let has_blocks = matches!(set.scheme, Scheme::Jump(_));
    match run.ending {
        Ending::InputEnded if stage.name == STARTS || has_blocks && !is_held => {}
        Ending::InputEnded if is_held => whole.notes.push(format!(
            "the generator has global state, so only {HELD} numbers of its streams can be held at once"
        )),
        ending => whole.ending = whole.ending.max(ending),
    }
}

/// Runs the battery of `stage` again, on the leading bits alone.
fn test_leading_bits(
    set: &StreamSet,
    stage: &Stage,
    all_tests: usize,
    on_progress: OnProgress,
) -> Option<LeadingBits> {
    let mut stream = stage.order.open(set).ok()?;
    let (mut leading, _) = stream.leading_bits(Extent::LEADING_BITS)?;
    let other_tests = all_tests - stage.plan.tests.len();
    let plan = Plan { other_tests, time: set.deadline.left(), ..stage.plan.clone() };
    let run = engine::run_on(leading.as_mut(), &set.sources[0], &plan, on_progress);
    Some(LeadingBits { source: None, numbers: run.numbers, simulations: run.simulations })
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
    let prepared = set.until(deadline).at_common_precision().and_then(|set| {
        let stages = choose(&Stages::of(&set, battery))?;
        Ok((set, stages))
    });
    let (set, stages) = match prepared {
        Err(error) if is_out_of_time(&error) => {
            return Ok(engine::broken(source, set.seed, &error));
        }
        prepared => prepared?,
    };
    if let Some(coarsest) = set.coarsest_stream() {
        let name = set.names().of(&[coarsest]);
        whole
            .notes
            .push(format!("all were read at the precision of {name}, which is the coarsest"));
    }
    // This comes first, since nothing can be read once the run has been interrupted.
    let doubt = doubt::of(&set.until(Deadline::after(deadline.left().map(|left| left / 4))));
    for stage in &stages {
        // The first few are usually brief, and the last two then share the time.
        let time =
            deadline.left().map(|left| if stage.name == INTERLEAVED { left } else { left / 2 });
        let set = &set.until(Deadline::after(time));
        let run = match (run_stage(set, stage, all_tests, on_progress), &doubt) {
            // A misread file among others may be of another type than they are.
            (Err(error), Some(doubt)) => bail!("{error:#}; {}", doubt.note()),
            (run, _) => run?,
        };
        let stops = run.verdict == Verdict::Fail && battery.fail_fast;
        add_stage(&mut whole, run, stage, set);
        // The end of the input or of the time in one stage must not hide that the rest was left out.
        if stops && matches!(whole.ending, Ending::Complete | Ending::InputEnded | Ending::Time) {
            whole.ending = Ending::FirstFailure;
        }
        if stops || whole.ending >= Ending::Interrupted {
            break;
        }
    }
    if let Some(doubt) = doubt.filter(|_| whole.verdict == Verdict::Fail) {
        // The first source's own note of this doubt would say the same again.
        whole.notes.retain(|note| {
            note.split_once("; ").is_none_or(|(finding, _)| !doubt.finding.ends_with(finding))
        });
        whole.doubt = Some(Misreading::from(doubt));
    }
    if let Some(last) = stages.last()
        && hinges_on_leading_bits(&whole)
    {
        whole.leading_bits = test_leading_bits(&set, last, all_tests, on_progress);
    }
    whole.notes = indexmap::IndexSet::<String>::from_iter(whole.notes).into_iter().collect();
    whole.seconds = began.elapsed().as_secs_f64();
    Ok(whole)
}
