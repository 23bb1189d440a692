//! The flaws that a run found, ordered by how much each matters to a simulation.

use rngprobe_battery::{Extent, Flaw, Group, LOG10_REACH, Relation};

use super::evidence::{flaws, in_full, strongest_rule};
use super::run::{Repetition, Run};
use super::test_report::TestReport;
use super::verdict::Verdict;

pub struct Cause<'a> {
    pub kind: Kind,
    pub detail: Detail<'a>,
}

/// From the one that matters most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// Copies, overlaps and cycles, which make every other test of streams fail too.
    SameStreams,
    /// With the tie in words.
    TiedStreams,
    RelatedStreams,
    Repeats,
    /// Variates do not have their distribution, which makes most other tests fail too.
    Distribution,
    NearRule,
    LeadingBits,
    SuspectSimulation,
    LowBits,
    RemoteRule,
    Linearity,
    /// A test of whole numbers failed, and their low bits would be enough for that.
    Explained,
}

pub enum Detail<'a> {
    Stuck,
    Repetition(Repetition),
    Rule(&'a Relation),
    /// With its flaw in words.
    Test(&'a TestReport, String),
}

impl Cause<'_> {
    pub fn is_of_test_of(&self, other: &Self) -> bool {
        matches!((&self.detail, &other.detail), (Detail::Test(a, _), Detail::Test(b, _)) if a.name == b.name)
    }
}

impl Kind {
    pub fn is_a_risk(self) -> bool {
        self <= Self::SuspectSimulation
    }

    pub fn is_of_streams(self) -> bool {
        self <= Self::RelatedStreams
    }
}

/// How many of the lowest bits never change, and the width of the source.
pub fn stuck_bits(run: &Run) -> Option<(u32, u32)> {
    let shares = &run.tests.iter().find_map(|test| test.finding.curves.get("ones"))?.y;
    let stuck = shares.iter().take_while(|&&share| share == 0.0 || share == 1.0).count();
    Some((stuck as u32, shares.len() as u32))
}

fn of_tests(run: &Run) -> Vec<Cause<'_>> {
    let sound = || run.tests.iter().filter(|test| !run.failed_on_repeats(test));
    let failed = sound().filter(|test| test.verdict == Verdict::Fail);
    let found: Vec<_> =
        failed.flat_map(|test| flaws(test).into_iter().map(move |flaw| (test, flaw))).collect();
    let (stuck, width) = stuck_bits(run).unwrap_or((0, run.bits.unwrap_or(32.0).round() as u32));
    // A test that reaches bits which are known to be flawed says nothing about those above them.
    let has_low_flaw = found.iter().any(|(_, flaw)| flaw.extent == Extent::Low);
    let unflawed = width.saturating_sub(stuck.max(1)).max(Extent::LEADING_BITS);
    let cause = |(test, flaw): (_, Flaw)| {
        let kind = match flaw.extent {
            _ if TestReport::is_in(test, Group::Streams) => match test.name.as_str() {
                "copies" => Kind::SameStreams,
                "ties" | "pairs" => Kind::TiedStreams,
                _ => Kind::RelatedStreams,
            },
            _ if test.is_in(Group::Distribution) && run.distribution.is_some() => {
                Kind::Distribution
            }
            Extent::Leading(bits) if has_low_flaw && bits.min(width) > unflawed => Kind::Explained,
            Extent::Leading(_) => Kind::LeadingBits,
            Extent::Low => Kind::LowBits,
            Extent::Linearity => Kind::Linearity,
        };
        Cause { kind, detail: Detail::Test(test, flaw.words) }
    };
    let rules = sound().filter_map(strongest_rule).min_by_key(|rule| rule.log10_samples.to_bits());
    let rule = rules.map(|rule| Cause {
        kind: if rule.log10_samples <= LOG10_REACH { Kind::NearRule } else { Kind::RemoteRule },
        detail: Detail::Rule(rule),
    });
    let suspects = sound()
        .filter(|test| test.verdict == Verdict::Suspect && test.is_in(Group::Simulation))
        .map(|test| Cause {
            kind: Kind::SuspectSimulation,
            detail: Detail::Test(test, in_full(test)),
        });
    found.into_iter().map(cause).chain(rule).chain(suspects).collect()
}

pub fn of(run: &Run) -> Vec<Cause<'_>> {
    let repeats =
        run.repetition.map(Detail::Repetition).or(run.is_stuck().then_some(Detail::Stuck));
    let mut causes = of_tests(run);
    causes.extend(repeats.map(|detail| Cause { kind: Kind::Repeats, detail }));
    // A biased bit is the plainest account of what it makes other tests see.
    let is_bias =
        |cause: &Cause| matches!(cause.detail, Detail::Test(test, _) if test.name == "frequency");
    causes.sort_by_key(|cause| (cause.kind, !is_bias(cause)));
    causes
}
