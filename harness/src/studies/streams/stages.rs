//! Is the way in which a user hands out streams sound? Four stages each take the streams in their own
//! order, and their tests make one run. Vattulainen 1999, "Framework for testing random numbers in
//! parallel calculations".

use std::time::Instant;

use anyhow::Result;

use crate::battery::TestSpec;
use crate::engine::{self, OnProgress, Plan};
use crate::os::clock::Deadline;
use crate::results::{Ending, Run, Split, TestReport, Verdict};
use crate::source::{Interleaving, Scheme, StreamSet, is_out_of_time};

/// The most streams that are open at once.
const MOST_OPEN: u64 = 1024;

/// The steps of a walker.
const OMEGA: usize = 2000;

/// With `stride` beside them, since leapfrog makes neighbours of numbers that were far apart.
const WALKERS: [&str; 4] =
    ["height:omega=2000", "sites-visited:omega=2000", "intersection:omega=2000", "stride:stride=6"];

/// How far into each stream the scan looks, and across how many. A program takes long to start.
const POSITIONS: usize = 256;
const SCANNED: u64 = 4096;
const SCANNED_PROGRAMS: u64 = 256;

/// The numbers of all streams that are searched for overlaps, and that can be had when only one
/// stream may be open at a time.
const HELD: u64 = 1 << 22;

/// The tests of a scheme besides its battery's.
pub const OWN_TESTS: usize = WALKERS.len() + 2;

const STARTS: &str = "starts";
const INTERLEAVED: &str = "interleaved";

struct Stage {
    name: &'static str,
    interleaving: Interleaving,
    plan: Plan,
}

/// Files may be short, so `most` is halved until each of the streams has that many.
fn common_length(set: &StreamSet, streams: u64, most: usize) -> Result<usize> {
    let (mut length, mut words) = (most, [0; 4096]);
    while length >= 256 {
        let (mut stream, mut read) = (
            set.interleave(Interleaving { streams, turn_length: length, length: Some(length) })?,
            0,
        );
        while let count @ 1.. = stream.read_numbers(&mut words, None)? {
            read += count;
        }
        if read == streams as usize * length {
            break;
        }
        length /= 2;
    }
    Ok(length)
}

fn stages(set: &StreamSet, battery: &Plan) -> Result<[Stage; 4]> {
    let (source, open) = (&set.sources[0], set.size.min(MOST_OPEN));
    let scanned = match set.scheme {
        Scheme::Given | Scheme::Blocks(_) => set.size.min(SCANNED),
        _ if source.is_input() => set.size.clamp(SCANNED_PROGRAMS, SCANNED),
        _ => SCANNED,
    };
    let is_cut = matches!(set.scheme, Scheme::Blocks(_));
    let held = (HELD / open) as usize;
    let searched = if set.sources.iter().any(|source| source.is_input() && source.path().is_some())
    {
        common_length(set, open, held)?
    } else {
        held
    };
    let length = (!is_cut && set.sources.iter().any(|source| source.has_global_state()))
        .then_some(held / OMEGA * OMEGA);
    // Where numbers are drawn only to be dropped, fewer are tested.
    let can_jump = StreamSet { scheme: Scheme::Jump(1), ..*set }.is_offered()?;
    let thinning = if is_cut && !can_jump { set.size.div_ceil(open) } else { 1 };
    let own = |tests: &[String], numbers| {
        anyhow::Ok(Plan { tests: TestSpec::parse_all(tests)?, numbers, ..battery.clone() })
    };
    let walked = battery
        .numbers
        .or(battery.tests.iter().filter_map(|test| test.length).max())
        .unwrap_or(1 << 33);
    Ok([
        Stage {
            name: STARTS,
            interleaving: Interleaving {
                streams: open,
                turn_length: searched,
                length: Some(searched),
            },
            plan: own(&[format!("overlap:length={searched},samples={open}")], None)?,
        },
        Stage {
            name: STARTS,
            interleaving: Interleaving {
                streams: scanned,
                turn_length: POSITIONS,
                length: Some(POSITIONS),
            },
            plan: own(
                &[format!("across-streams:positions={POSITIONS},samples={}", (scanned / 4).max(1))],
                None,
            )?,
        },
        Stage {
            name: "walkers",
            interleaving: Interleaving { streams: open, turn_length: OMEGA, length },
            plan: own(
                &WALKERS.map(str::to_owned),
                Some((walked / thinning).max(walked.min(1 << 22))),
            )?,
        },
        Stage {
            name: INTERLEAVED,
            interleaving: Interleaving { streams: open, turn_length: 1, length },
            plan: battery.clone(),
        },
    ])
}

/// Names the first few pairs.
fn repeats(test: &TestReport, set: &StreamSet) -> Option<String> {
    let (pairs, offsets) =
        (test.finding.curves.get("repeats")?, test.finding.curves.get("offset")?);
    let pair = |index: usize| {
        let [later, earlier] =
            [pairs.x[index], pairs.y[index]].map(|stream| set.name_of(stream as u64));
        match offsets.y[index] {
            0.0 => format!("{later} is identical to {earlier}"),
            offset => format!("{later} is {earlier} shifted by {offset}"),
        }
    };
    let named: Vec<String> = (0..pairs.x.len().min(3)).map(pair).collect();
    let count =
        format!("{} of {} streams repeat an earlier one", pairs.x.len(), test.finding.samples);
    (!named.is_empty()).then(|| {
        format!("{count}: {}{}", named.join(", "), if pairs.x.len() > 3 { ", ..." } else { "" })
    })
}

fn names(plan: &Plan) -> String {
    plan.tests.iter().map(TestSpec::name).collect::<Vec<_>>().join(", ")
}

fn run_stage(
    set: &StreamSet,
    stage: &Stage,
    all_tests: usize,
    on_progress: OnProgress,
) -> Result<Run> {
    let (source, is_battery) = (&set.sources[0], stage.name == INTERLEAVED);
    let mut stream = match set.interleave(stage.interleaving) {
        Err(error) if is_out_of_time(&error) => {
            let mut run = engine::broken(source, set.seed, &error);
            let tests = if is_battery { "the battery".to_owned() } else { names(&stage.plan) };
            let note = format!(
                "there was no time to start {} streams for {tests}",
                stage.interleaving.streams
            );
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
        ..stage.plan.clone()
    };
    Ok(engine::run_on(stream.as_mut(), source, &plan, on_progress))
}

fn add_stage(whole: &mut Run, run: Run, stage: &Stage, set: &StreamSet) {
    whole.notes.extend(run.tests.iter().filter_map(|test| repeats(test, set)).chain(run.notes));
    let staged = |test| TestReport { stage: Some(stage.name.to_owned()), ..test };
    whole.tests.extend(run.tests.into_iter().map(staged));
    (whole.numbers, whole.verdict) = (whole.numbers + run.numbers, whole.verdict.max(run.verdict));
    (whole.repetition, whole.event, whole.error) = (run.repetition, run.event, run.error);
    if run.bits.is_some() {
        (whole.bits, whole.reading, whole.source_ns) = (run.bits, run.reading, run.source_ns);
    }
    match run.ending {
        Ending::InputEnded if stage.name == STARTS => {}
        Ending::InputEnded if stage.interleaving.length.is_some() => whole.notes.push(format!(
            "the generator has global state, so only {HELD} numbers of its streams can be held at once"
        )),
        ending => whole.ending = whole.ending.max(ending),
    }
}

/// Call this within a rayon pool. `all_tests` counts those of every scheme that is being tried.
pub fn study(
    set: &StreamSet,
    battery: &Plan,
    all_tests: usize,
    on_progress: OnProgress,
) -> Result<Run> {
    let (source, began, deadline) = (&set.sources[0], Instant::now(), battery.deadline());
    let mut whole =
        Run { ending: Ending::Complete, ..Run::new(&source.spec, &source.label, set.seed) };
    let stages = match stages(&StreamSet { deadline, ..*set }, battery) {
        Err(error) if is_out_of_time(&error) => {
            return Ok(engine::broken(source, set.seed, &error));
        }
        stages => stages?,
    };
    let last = stages.len() - 1;
    for (index, stage) in stages.into_iter().enumerate() {
        // The first two are usually brief, and the last two then share the time.
        let time = deadline.left().map(|left| if index == last { left } else { left / 2 });
        let set = &StreamSet { deadline: Deadline::after(time), ..*set };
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
    if set.size > MOST_OPEN {
        whole.notes.push(format!("the walkers and the search for overlaps took the first {MOST_OPEN} streams, and the scan {SCANNED}"));
    }
    whole.notes.dedup();
    whole.seconds = began.elapsed().as_secs_f64();
    Ok(whole)
}

/// As reports name it.
pub fn split_of(set: &StreamSet) -> Split {
    let (scheme, block) = match set.scheme {
        Scheme::Seeds => ("seeds", None),
        Scheme::Native => ("native", None),
        Scheme::Jump(distance) => ("jump", Some(distance)),
        Scheme::Blocks(1) => ("leapfrog", None),
        Scheme::Blocks(length) => ("blocks", Some(length)),
        Scheme::Given => ("given", None),
    };
    Split { scheme: scheme.to_owned(), streams: set.size, block }
}
