//! The stages of a scheme's run. Each takes the streams in its own order, and has its own tests.

use std::time::Instant;

use anyhow::Result;
use rngprobe_base::stats::median::median;
use rngprobe_battery::TestSpec;
use rngprobe_battery::rules::stride::StrideParams;
use rngprobe_battery::simulations::height::HeightParams;
use rngprobe_battery::simulations::intersection::IntersectionParams;
use rngprobe_battery::simulations::sites_visited::SitesVisitedParams;
use rngprobe_battery::streams::across_streams::AcrossStreamsParams;
use rngprobe_battery::streams::copies::{CopiesParams, Lengths};
use rngprobe_battery::streams::overlap::OverlapParams;
use rngprobe_battery::streams::pairs::{self, PairsParams};
use rngprobe_battery::streams::start_bits::{self, StartBitsParams};
use rngprobe_battery::streams::ties::TiesParams;
use rngprobe_sources::{Interleaving, Scheme, Stream, StreamSet};

use crate::engine::Plan;

/// The most streams that are open at once.
pub(super) const MOST_OPEN: u64 = 1024;

/// The steps of a walker.
const OMEGA: usize = 2000;

/// How many tests the stage of walkers has.
const WALKERS: usize = 4;

/// How far into each stream the scan looks, and across how many. A program takes long to start.
pub(super) const POSITIONS: u64 = 256;
const SCANNED: u64 = 4096;
const SCANNED_PROGRAMS: u64 = 256;

/// How many streams are searched for copies, if starting one takes at most so many seconds.
const STARTS_BY_TIME: [(u64, f64); 2] = [(1 << 20, 15e-6), (1 << 16, 150e-6)];

/// How far the search for overlaps goes at most, and along a program.
pub(super) const REACH: u64 = 1 << 26;
const REACH_OF_PROGRAMS: u64 = 1 << 24;

/// The most streams whose pairs are compared.
const PAIRED: u64 = 64;

/// The numbers of all streams that can be had when only one stream may be open at a time.
pub(super) const HELD: u64 = 1 << 22;

/// The tests of a scheme besides its battery's.
pub(super) const OWN_TESTS: usize = WALKERS + 6;

pub(super) const STARTS: &str = "starts";
pub(super) const INTERLEAVED: &str = "interleaved";

pub(super) struct Stage {
    pub name: &'static str,
    pub order: Order,
    pub plan: Plan,
}

#[derive(Clone, Copy)]
pub(super) enum Order {
    InTurns(Interleaving),
    InSequence(Lengths),
    /// The first stream by itself.
    Alone,
}

impl Order {
    pub(super) fn open(self, set: &StreamSet) -> Result<Box<dyn Stream>> {
        match self {
            Self::InTurns(interleaving) => set.interleave(interleaving),
            Self::InSequence(lengths) => set.in_sequence(lengths.all()),
            Self::Alone => set.open(0),
        }
    }

    pub(super) fn streams(self) -> u64 {
        match self {
            Self::InTurns(Interleaving { streams, .. })
            | Self::InSequence(Lengths { streams, .. }) => streams,
            Self::Alone => 1,
        }
    }
}

/// They have `stride` beside them, since leapfrog makes neighbours of numbers that were far apart.
fn walker_tests() -> [TestSpec; WALKERS] {
    let omega = OMEGA as u64;
    [
        TestSpec::of(HeightParams { omega, samples: None }),
        TestSpec::of(SitesVisitedParams { omega, ..Default::default() }),
        TestSpec::of(IntersectionParams { omega, walkers: None, samples: None }),
        TestSpec::of(StrideParams { stride: 6, samples: None }),
    ]
}

/// How many numbers a stream has, up to `most`.
fn length_of(set: &StreamSet, index: u64, most: u64) -> Result<u64> {
    let (mut stream, mut words, mut length) = (set.open(index)?, [0; 4096], 0);
    while length < most {
        set.deadline.check()?;
        match stream.read_numbers(&mut words, None)? {
            0 => break,
            count => length += count as u64,
        }
    }
    Ok(length.min(most))
}

/// How many numbers each stream has, up to `most`. Files and programs may end early.
fn common_length(set: &StreamSet, most: u64) -> Result<u64> {
    if let Scheme::Jump(block) = set.scheme {
        return Ok(block.min(most));
    }
    let is_short = |index: &u64| {
        let source = &set.sources[*index as usize];
        source.is_input() || source.supplied_streams().is_some()
    };
    let shares = if let Scheme::Blocks(_) = set.scheme { set.size } else { 1 };
    let mut ending = (0..set.sources.len() as u64).filter(is_short);
    let common = ending.try_fold(most * shares, |most, index| length_of(set, index, most))?;
    Ok(match set.scheme {
        Scheme::Blocks(block) if common < most * shares => common / (block * shares) * block,
        _ => common / shares,
    })
}

/// As many streams as start within a few seconds.
fn affordable_starts(set: &StreamSet) -> Result<u64> {
    let seconds = |index| {
        let began = Instant::now();
        let mut stream = set.in_sequence(std::iter::repeat_n(Lengths::LEAST, index))?;
        while stream.read_numbers(&mut [0; 4096], None)? > 0 {}
        anyhow::Ok(began.elapsed().as_secs_f64())
    };
    // The difference leaves out what it takes to open the source at all.
    let each = (0..5).map(|_| Ok((seconds(65)? - seconds(1)?) / 64.0));
    let each = median(each.collect::<Result<Vec<_>>>()?).unwrap_or_default();
    let affordable = STARTS_BY_TIME.into_iter().find(|&(_, limit)| each <= limit);
    Ok(affordable.map_or(SCANNED, |(starts, _)| starts))
}

/// What the stages of one scheme have in common.
pub(super) struct Stages<'a> {
    set: &'a StreamSet<'a>,
    battery: &'a Plan,
    /// The battery's length, which the other stages follow.
    numbers: u64,
    open: u64,
    scanned: u64,
    /// The limit on the length of each open stream, if only one may be open at a time.
    held: Option<u64>,
}

impl<'a> Stages<'a> {
    pub(super) fn of(set: &'a StreamSet<'a>, battery: &'a Plan) -> Self {
        let longest = battery.tests.iter().filter_map(|test| test.length).max();
        let scanned = if set.sources[0].is_input() { SCANNED_PROGRAMS } else { SCANNED };
        let (open, is_cut) = (set.size.min(MOST_OPEN), matches!(set.scheme, Scheme::Blocks(_)));
        let has_global_state = set.sources.iter().any(|source| source.has_global_state());
        Self {
            set,
            battery,
            numbers: battery.numbers.or(longest).unwrap_or(1 << 33),
            open,
            scanned: set.size.clamp(scanned, SCANNED).min(set.most()),
            held: (has_global_state && !is_cut).then_some(HELD / open),
        }
    }

    fn is_cut(&self) -> bool {
        matches!(self.set.scheme, Scheme::Blocks(_))
    }

    /// How many numbers a job may draw before it runs into the next job's.
    fn block(&self) -> u64 {
        if let Scheme::Jump(block) = self.set.scheme { block } else { u64::MAX }
    }

    fn stage(&self, name: &'static str, order: Order, tests: &[TestSpec]) -> Result<Stage> {
        for test in tests {
            test.check()?;
        }
        let plan = Plan { tests: tests.to_vec(), numbers: None, ..self.battery.clone() };
        Ok(Stage { name, order, plan })
    }

    fn beginnings(streams: u64, length: u64) -> Order {
        let length = length as usize;
        Order::InTurns(Interleaving { streams, turn_length: length, length: Some(length) })
    }

    /// `most` is how far along the streams it may look.
    fn overlap(&self, most: u64) -> Result<Stage> {
        let length = common_length(self.set, most.min(HELD / self.open))?.max(Lengths::LEAST);
        let test = TestSpec::of(OverlapParams { length, samples: self.open });
        self.stage(STARTS, Self::beginnings(self.open, length), &[test])
    }

    /// Streams that are cut from one source are tied only by its own rules, which the battery finds.
    fn scan(&self) -> Result<Stage> {
        let (streams, groups) = (self.scanned, (self.scanned / 4).max(1));
        let positions = self.block().min(POSITIONS);
        let mut tests = vec![TestSpec::of(AcrossStreamsParams { positions, samples: groups })];
        if !self.is_cut() {
            tests.push(TestSpec::of(TiesParams { positions, samples: streams }));
        }
        if !self.is_cut() && streams >= start_bits::LEAST_STREAMS {
            tests.push(TestSpec::of(StartBitsParams { positions, samples: streams }));
        }
        self.stage(STARTS, Self::beginnings(streams, positions), &tests)
    }

    fn copies(&self, starts: Option<u64>, known: u64) -> Result<Stage> {
        let (set, is_input) = (self.set, self.set.sources[0].is_input());
        let is_program = is_input && set.sources[0].path().is_none();
        let most = if is_program { REACH_OF_PROGRAMS } else { REACH };
        let reach = (self.numbers / 2).clamp(1 << 16, most);
        let longest = common_length(set, reach.min(known))?;
        let streams = match starts {
            Some(starts) => starts,
            None if set.most() <= SCANNED || set.sources[0].supplied_streams().is_some() => {
                set.most()
            }
            None if is_input => self.scanned,
            None => affordable_starts(set)?.min(self.numbers / Lengths::LEAST).max(SCANNED),
        };
        let (longest, streams) = (longest.max(Lengths::LEAST), streams.min(set.most()));
        let copies = CopiesParams { reach, length: Some(longest), samples: streams };
        self.stage(STARTS, Order::InSequence(copies.lengths()), &[TestSpec::of(copies)])
    }

    fn pairs(&self) -> Result<Stage> {
        let (streams, turn) = (self.set.size.min(PAIRED), pairs::TURN as u64);
        let numbers =
            if self.held.is_some() { HELD } else { (self.numbers / 2).clamp(HELD, REACH) };
        let length = (numbers / streams).min(1 << 21);
        let test = TestSpec::of(PairsParams { streams, samples: length / turn });
        let length = self.held.map(|_| length as usize);
        let order = Order::InTurns(Interleaving { streams, turn_length: pairs::TURN, length });
        self.stage(STARTS, order, &[test])
    }

    fn in_turns(&self, turn_length: usize) -> Order {
        let length = self.held.map(|held| held as usize / OMEGA * OMEGA);
        Order::InTurns(Interleaving { streams: self.open, turn_length, length })
    }

    fn walkers(&self) -> Result<Stage> {
        // Where numbers are drawn only to be dropped, fewer are tested.
        let drops = self.is_cut() && !self.set.with_scheme(Scheme::Jump(1)).is_offered()?;
        let thinning = if drops { self.set.size.div_ceil(self.open) } else { 1 };
        let mut stage = self.stage("walkers", self.in_turns(OMEGA), &walker_tests())?;
        stage.plan.numbers = Some((self.numbers / thinning).max(self.numbers.min(1 << 22)));
        Ok(stage)
    }

    fn interleaved(&self) -> Stage {
        Stage { name: INTERLEAVED, order: self.in_turns(1), plan: self.battery.clone() }
    }

    /// `starts` is how many streams to search for copies, if the user has said. `recorded` is how
    /// many numbers of each stream are the same at every opening, if not all are.
    pub(super) fn all(&self, starts: Option<u64>, recorded: Option<u64>) -> Result<Vec<Stage>> {
        let known = recorded.unwrap_or(u64::MAX);
        let can_show_copies = self.block() >= Lengths::LEAST;
        let mut stages = Vec::new();
        if can_show_copies {
            stages.push(self.overlap(known)?);
        }
        stages.push(self.scan()?);
        if can_show_copies && !self.is_cut() {
            stages.extend([self.copies(starts, known)?, self.pairs()?]);
        }
        stages.extend([self.walkers()?, self.interleaved()]);
        Ok(stages)
    }

    /// The walkers and the battery, on one stream alone.
    pub(super) fn control(&self) -> Result<Vec<Stage>> {
        let alone = |stage| Stage { order: Order::Alone, ..stage };
        Ok([self.walkers()?, self.interleaved()].map(alone).into())
    }
}
