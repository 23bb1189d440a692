//! The flaws that a run found, ordered by how much each matters to a simulation.

use rngprobe_battery::{Extent, Flaw, Group, LOG10_REACH, Law, LikelyCause, Relation, StuckBits};

use crate::results::evidence::{flaws, in_full, strongest_rule};
use crate::results::peer::Peer;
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
    /// Numbers are copies of recent ones, which makes many other tests fail too.
    Copies,
    /// Variates do not have their distribution, which makes most other tests fail too.
    Distribution,
    /// The numbers obey a rule that a simulation could notice.
    NearRule,
    /// Some of a source's few values come too often.
    UnevenValues,
    LeadingBits,
    /// The flaw is no exact rule that was found, so nothing says how soon it could matter.
    UnknownCost,
    LowBits,
    /// A test of whole numbers failed, but their flawed low bits would be enough to explain that.
    Explained,
    SuspectSimulation,
    /// The numbers obey an exact rule that would take more samples than any simulation has.
    RemoteRule,
    /// Some bits follow from others by xor, as a rule that was found says they must.
    Linearity,
}

/// What is known of a flaw, for telling of it.
pub(super) enum Detail<'a> {
    Stuck,
    Repetition(Repetition),
    Rule(&'a Relation),
    /// Another battery failed.
    Peer(&'a Peer),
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
    /// Whether a flaw of this kind is known to lie where a simulation could feel it.
    pub(super) fn is_a_risk(self) -> bool {
        self <= Self::LeadingBits
    }

    /// Whether a run on the leading bits alone can show a flaw of this kind to be harmless.
    pub(super) fn may_be_low(self) -> bool {
        matches!(self, Self::LowBits | Self::Explained)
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
    causes.extend(of_strongest_rule(&tests, run.log10_reach()));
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

/// What the other tests of a run found, which bears on what one flaw means.
struct Setting {
    /// Whether the source has bits below the leading ones.
    has_low_bits: bool,
    has_low_flaw: bool,
    /// Whether an exact xor rule was found, whose cost is then that of all linearity.
    has_xor_rule: bool,
    /// Whether the user's run has more samples than the tests took for the most within reach.
    is_beyond_reach: bool,
}

/// The flaws that the failed ones of `tests` name, and those of other batteries.
fn of_failures<'a>(run: &'a Run, tests: &[&'a TestReport]) -> Vec<Cause<'a>> {
    let mut found: Vec<(&TestReport, Flaw)> = Vec::new();
    for &test in tests.iter().filter(|test| test.verdict == Verdict::Fail) {
        let mut named = flaws(test);
        if named.is_empty() && strongest_rule(test).is_none() && !test.is_in(Group::Simulation) {
            let words = format!("in the test {}, {}", test.name, in_full(test));
            named.push(Flaw { words, extent: Extent::WHOLE });
        }
        found.extend(named.into_iter().map(|flaw| (test, flaw)));
    }
    let mut rules = tests.iter().flat_map(|test| test.finding.relations());
    let width = stuck_bits(run).map_or(run.bits.unwrap_or(32.0), |bits| bits.width.into());
    let setting = Setting {
        has_low_bits: width > Extent::LEADING_BITS.into(),
        has_low_flaw: found.iter().any(|(_, flaw)| flaw.extent == Extent::Low),
        has_xor_rule: rules
            .any(|rule| matches!(rule.law, Law::Xor { .. }) && rule.holds_as_a_rule()),
        is_beyond_reach: run.log10_reach() > LOG10_REACH,
    };
    let mut causes = Vec::new();
    for (test, flaw) in found {
        let kind = kind_of_test(run, test).unwrap_or_else(|| kind_of_flaw(flaw.extent, &setting));
        causes.push(Cause { kind, detail: Detail::Test { test, words: flaw.words } });
    }
    for peer in run.failed_peers() {
        let is_linear = peer.tests_with(Verdict::Fail).all(|test| test.is_of_linearity());
        let is_known = is_linear && setting.has_xor_rule;
        let kind = if is_known { CauseKind::Linearity } else { CauseKind::UnknownCost };
        causes.push(Cause { kind, detail: Detail::Peer(peer) });
    }
    causes
}

/// The kind of every flaw that `test` finds, if the test alone settles that.
fn kind_of_test(run: &Run, test: &TestReport) -> Option<CauseKind> {
    let is_of_streams = test.is_in(Group::Streams);
    match test.likely_cause() {
        LikelyCause::SameStreams if is_of_streams => Some(CauseKind::SameStreams),
        LikelyCause::TiedStreams if is_of_streams => Some(CauseKind::TiedStreams),
        _ if is_of_streams => Some(CauseKind::RelatedStreams),
        LikelyCause::Copies => Some(CauseKind::Copies),
        _ if test.is_in(Group::Distribution) && run.distribution.is_some() => {
            Some(CauseKind::Distribution)
        }
        LikelyCause::UnevenValues if run.coarse_levels().is_some() => Some(CauseKind::UnevenValues),
        _ => None,
    }
}

fn kind_of_flaw(extent: Extent, setting: &Setting) -> CauseKind {
    // A test that reaches bits which are known to be flawed says nothing about those above them.
    let may_be_explained = setting.has_low_bits && setting.has_low_flaw;
    match extent {
        Extent::Leading(bits) if bits > Extent::LEADING_BITS && may_be_explained => {
            CauseKind::Explained
        }
        Extent::Leading(bits) if bits > Extent::LEADING_BITS && setting.has_low_bits => {
            CauseKind::UnknownCost
        }
        Extent::Low if setting.has_low_bits => CauseKind::LowBits,
        Extent::Leading(_) | Extent::Low => CauseKind::LeadingBits,
        Extent::RemoteRule if setting.is_beyond_reach && !setting.has_xor_rule => {
            CauseKind::UnknownCost
        }
        Extent::RemoteRule => CauseKind::Linearity,
        Extent::Linearity if setting.has_xor_rule => CauseKind::Linearity,
        Extent::Linearity if may_be_explained => CauseKind::Explained,
        Extent::Linearity => CauseKind::UnknownCost,
    }
}

/// The rule that a simulation would notice soonest, of all that `tests` found.
fn of_strongest_rule<'a>(tests: &[&'a TestReport], log10_reach: f64) -> Option<Cause<'a>> {
    let rules = tests.iter().filter_map(|&test| strongest_rule(test));
    let rule = rules.min_by(|a, b| a.log10_samples.total_cmp(&b.log10_samples))?;
    let kind = if rule.log10_samples <= log10_reach {
        CauseKind::NearRule
    } else if rule.holds_as_a_rule() {
        CauseKind::RemoteRule
    } else {
        CauseKind::UnknownCost
    };
    Some(Cause { kind, detail: Detail::Rule(rule) })
}
