//! The flaws that a run found, ordered by how much each matters to a simulation.

use rngprobe_battery::{Extent, Flaw, Group, LOG10_REACH, LikelyCause, Relation, StuckBits};

use crate::results::evidence::{flaws, in_full, strongest_rule};
use crate::results::run::{Repetition, Run};
use crate::results::test_report::TestReport;
use crate::results::verdict::Verdict;

/// One flaw of a source.
pub(super) struct Cause<'a> {
    pub(super) kind: CauseKind,
    pub(super) detail: Detail<'a>,
}

/// The kinds of flaw, from the one that matters most to the one that matters least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum CauseKind {
    /// Streams are copies of one another, overlap or have short cycles. That makes every other test
    /// of streams fail too.
    SameStreams,
    /// Streams depend on one another in a way that a test can name.
    TiedStreams,
    /// Streams depend on one another in some other way.
    RelatedStreams,
    /// The stream is stuck, or repeats itself.
    Repeats,
    /// Variates do not have their distribution, which makes most other tests fail too.
    Distribution,
    /// The numbers obey a rule that a simulation could notice.
    NearRule,
    LeadingBits,
    SuspectSimulation,
    LowBits,
    /// The numbers obey a rule that would take more samples than any simulation has.
    RemoteRule,
    /// Some bits follow from others by xor.
    Linearity,
    /// A test of whole numbers failed, but their flawed low bits would be enough to explain that.
    Explained,
}

/// What is known of a flaw, for telling of it.
pub(super) enum Detail<'a> {
    Stuck,
    Repetition(Repetition),
    Rule(&'a Relation),
    /// A test objected, and `words` is its clause about what it saw.
    Test {
        test: &'a TestReport,
        words: String,
    },
}

impl Cause<'_> {
    fn test(&self) -> Option<&TestReport> {
        match self.detail {
            Detail::Test { test, .. } => Some(test),
            _ => None,
        }
    }

    pub(super) fn is_from_same_test(&self, other: &Self) -> bool {
        match (self.test(), other.test()) {
            (Some(own), Some(other)) => own.name == other.name,
            _ => false,
        }
    }
}

impl CauseKind {
    /// Whether a flaw of this kind could bias a simulation.
    pub(super) fn is_a_risk(self) -> bool {
        self <= Self::SuspectSimulation
    }

    pub(super) fn is_of_streams(self) -> bool {
        self <= Self::RelatedStreams
    }
}

/// All the flaws that a run found, the one that matters most first.
pub(super) fn of(run: &Run) -> Vec<Cause<'_>> {
    // A test that failed only once the numbers were repeating shows no flaw of its own.
    let tests: Vec<&TestReport> =
        run.tests.iter().filter(|test| !run.failed_on_repeats(test)).collect();
    let mut causes = of_failures(run, &tests);
    causes.extend(of_strongest_rule(&tests));
    for &test in &tests {
        if test.verdict == Verdict::Suspect && test.is_in(Group::Simulation) {
            let detail = Detail::Test { test, words: in_full(test) };
            causes.push(Cause { kind: CauseKind::SuspectSimulation, detail });
        }
    }
    if let Some(repetition) = run.repetition {
        causes.push(Cause { kind: CauseKind::Repeats, detail: Detail::Repetition(repetition) });
    } else if run.is_stuck() {
        causes.push(Cause { kind: CauseKind::Repeats, detail: Detail::Stuck });
    }
    // A biased bit is the plainest account of what it makes other tests see, so it leads its kind.
    causes.sort_by_key(|cause| {
        let is_biased_bit =
            cause.test().is_some_and(|test| test.likely_cause() == LikelyCause::BiasedBits);
        (cause.kind, if is_biased_bit { 0 } else { 1 })
    });
    causes
}

/// None if no test of the run counted the ones in each bit.
pub(super) fn stuck_bits(run: &Run) -> Option<StuckBits> {
    run.tests.iter().find_map(|test| (test.definition()?.stuck_bits)(&test.params, &test.finding))
}

/// The flaws that the failed ones of `tests` name.
fn of_failures<'a>(run: &Run, tests: &[&'a TestReport]) -> Vec<Cause<'a>> {
    let mut found: Vec<(&TestReport, Flaw)> = Vec::new();
    for &test in tests.iter().filter(|test| test.verdict == Verdict::Fail) {
        for flaw in flaws(test) {
            found.push((test, flaw));
        }
    }
    let has_low_flaw = found.iter().any(|(_, flaw)| flaw.extent == Extent::Low);
    let mut causes = Vec::new();
    for (test, flaw) in found {
        let kind = kind_of_flaw(run, test, flaw.extent, has_low_flaw);
        causes.push(Cause { kind, detail: Detail::Test { test, words: flaw.words } });
    }
    causes
}

/// `has_low_flaw` says whether any test of the run found a flaw in the low bits.
fn kind_of_flaw(run: &Run, test: &TestReport, extent: Extent, has_low_flaw: bool) -> CauseKind {
    if test.is_in(Group::Streams) {
        return match test.likely_cause() {
            LikelyCause::SameStreams => CauseKind::SameStreams,
            LikelyCause::TiedStreams => CauseKind::TiedStreams,
            _ => CauseKind::RelatedStreams,
        };
    }
    if test.is_in(Group::Distribution) && run.distribution.is_some() {
        return CauseKind::Distribution;
    }
    match extent {
        // A test that reaches bits which are known to be flawed says nothing about those above them.
        Extent::Leading(bits) if has_low_flaw && reaches_low_flaw(run, bits) => {
            CauseKind::Explained
        }
        Extent::Leading(_) => CauseKind::LeadingBits,
        Extent::Low => CauseKind::LowBits,
        Extent::Linearity => CauseKind::Linearity,
    }
}

/// Whether so many leading bits include one that a flaw of the low bits lies in. Such a flaw lies in
/// the bits that are stuck, or else in the lowest bit at least.
fn reaches_low_flaw(run: &Run, leading_bits: u32) -> bool {
    let declared_width = run.bits.unwrap_or(32.0).round() as u32;
    let StuckBits { stuck, width } =
        stuck_bits(run).unwrap_or(StuckBits { stuck: 0, width: declared_width });
    let unflawed = width.saturating_sub(stuck.max(1)).max(Extent::LEADING_BITS);
    leading_bits.min(width) > unflawed
}

/// The rule that a simulation would notice soonest, of all that `tests` found.
fn of_strongest_rule<'a>(tests: &[&'a TestReport]) -> Option<Cause<'a>> {
    let rules = tests.iter().filter_map(|&test| strongest_rule(test));
    let rule = rules.min_by(|a, b| a.log10_samples.total_cmp(&b.log10_samples))?;
    let is_within_reach = rule.log10_samples <= LOG10_REACH;
    let kind = if is_within_reach { CauseKind::NearRule } else { CauseKind::RemoteRule };
    Some(Cause { kind, detail: Detail::Rule(rule) })
}
