//! Which answer a run has earned. The sentences that give it are in `words.rs`.

use super::causes::CauseKind;
use crate::results::simulations::SimulationVerdict;
use crate::results::verdict::Verdict;

/// How many different simulations must pass before a run may say that it found no bias. It is a
/// fixed number, so that adding a test to rngprobe changes no answer.
pub(super) const SIMULATIONS_NEEDED: usize = 7;

/// All that the answer depends on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Facts {
    /// The verdict of the whole run.
    pub(super) verdict: Verdict,
    /// Whether another reading of the numbers explains a failure better than the generator does.
    pub(super) is_misread: bool,
    pub(super) has_reached_planned_end: bool,
    pub(super) has_failed_simulation: bool,
    pub(super) has_suspect_simulation: bool,
    /// How many different simulations passed. One that ran with several parameters counts once.
    pub(super) simulations_passed: usize,
    /// Whether the user's own run is too large for the generator.
    pub(super) is_outgrown: bool,
    /// Whether the values are counts or rows, which no simulation takes.
    pub(super) has_counts_or_rows: bool,
    /// The flaw that matters most, if any was found.
    pub(super) worst_cause: Option<CauseKind>,
    /// The answer for the leading bits, if they were tested alone.
    pub(super) leading_bits: Option<SimulationVerdict>,
}

/// An answer, together with the reason for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decision {
    Misread,
    /// A simulation came out wrong.
    Biased,
    /// No simulation came out wrong, but a flaw was found that could bias another.
    HarmfulFlaw,
    /// A flaw was found, and nothing shows that it is harmless.
    FlawOfUnknownCost,
    /// The low bits have a flaw, and no run has cleared the leading ones.
    LeadingBitsUntested,
    /// The user's own run is too large for the generator.
    Outgrown,
    EndedInError,
    StoppedEarly,
    /// A simulation may have come out wrong, and nothing worse was found.
    SimulationInDoubt,
    /// Counts or rows were judged as they are, and no flaw was found.
    OnlyLawTested,
    TooFewSimulations {
        passed: usize,
    },
    /// The flaws that were found are out of a simulation's reach.
    HarmlessFlaw,
    /// A test that is no simulation is suspect.
    OtherTestInDoubt,
    NothingFound,
}

pub(super) fn decide(facts: Facts) -> Decision {
    if facts.is_misread {
        return Decision::Misread;
    }
    if facts.has_failed_simulation {
        return Decision::Biased;
    }
    if let Some(risk) = facts.worst_cause.and_then(|worst| risk_of(worst, facts.leading_bits)) {
        return risk;
    }
    if facts.is_outgrown {
        return Decision::Outgrown;
    }
    if facts.verdict == Verdict::Error {
        return Decision::EndedInError;
    }
    if !facts.has_reached_planned_end {
        return Decision::StoppedEarly;
    }
    if facts.has_counts_or_rows {
        return Decision::OnlyLawTested;
    }
    if facts.has_suspect_simulation {
        return Decision::SimulationInDoubt;
    }
    if facts.simulations_passed < SIMULATIONS_NEEDED {
        return Decision::TooFewSimulations { passed: facts.simulations_passed };
    }
    if facts.worst_cause.is_some() {
        return Decision::HarmlessFlaw;
    }
    if facts.verdict > Verdict::Pass {
        return Decision::OtherTestInDoubt;
    }
    Decision::NothingFound
}

/// None if the flaw is shown to be harmless.
fn risk_of(flaw: CauseKind, leading_bits: Option<SimulationVerdict>) -> Option<Decision> {
    if flaw.is_a_risk() {
        return Some(Decision::HarmfulFlaw);
    }
    if flaw == CauseKind::UnknownCost {
        return Some(Decision::FlawOfUnknownCost);
    }
    if !flaw.may_be_low() {
        return None;
    }
    match leading_bits {
        Some(SimulationVerdict::NoBiasFound) => None,
        Some(SimulationVerdict::AtRisk | SimulationVerdict::Biased) => Some(Decision::HarmfulFlaw),
        Some(SimulationVerdict::NotTested) | None => Some(Decision::LeadingBitsUntested),
    }
}

impl Decision {
    pub(super) fn verdict(self) -> SimulationVerdict {
        match self {
            Self::Biased => SimulationVerdict::Biased,
            Self::HarmfulFlaw
            | Self::FlawOfUnknownCost
            | Self::LeadingBitsUntested
            | Self::Outgrown => SimulationVerdict::AtRisk,
            Self::Misread
            | Self::EndedInError
            | Self::StoppedEarly
            | Self::SimulationInDoubt
            | Self::OnlyLawTested
            | Self::TooFewSimulations { .. } => SimulationVerdict::NotTested,
            Self::HarmlessFlaw | Self::OtherTestInDoubt | Self::NothingFound => {
                SimulationVerdict::NoBiasFound
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use CauseKind::*;
    use Decision::*;
    use SimulationVerdict::{AtRisk, NoBiasFound, NotTested};

    use super::*;

    const CLEAN: Facts = Facts {
        verdict: Verdict::Pass,
        is_misread: false,
        has_reached_planned_end: true,
        has_failed_simulation: false,
        has_suspect_simulation: false,
        simulations_passed: 13,
        is_outgrown: false,
        has_counts_or_rows: false,
        worst_cause: None,
        leading_bits: None,
    };

    fn flawed(cause: CauseKind) -> Facts {
        Facts { verdict: Verdict::Fail, worst_cause: Some(cause), ..CLEAN }
    }

    /// The expected answers are those of "The answer for simulations" in docs/reference/verdicts.md.
    #[test]
    fn each_case_of_the_manual_gets_its_answer() {
        let wrong = Facts { has_failed_simulation: true, ..flawed(RemoteRule) };
        let low = |leading_bits| Facts { leading_bits, ..flawed(LowBits) };
        let stopped = |facts| Facts { has_reached_planned_end: false, ..facts };
        let broken = |facts| Facts { verdict: Verdict::Error, ..stopped(facts) };
        let passed = |simulations_passed, facts| Facts { simulations_passed, ..facts };
        let suspect = Facts { verdict: Verdict::Suspect, ..CLEAN };
        let mut cases = vec![
            (wrong, Biased, SimulationVerdict::Biased),
            (broken(passed(0, wrong)), Biased, SimulationVerdict::Biased),
            (Facts { is_misread: true, ..wrong }, Misread, NotTested),
            (Facts { is_misread: true, ..flawed(LeadingBits) }, Misread, NotTested),
            (broken(flawed(LeadingBits)), HarmfulFlaw, AtRisk),
            (stopped(passed(0, flawed(Repeats))), HarmfulFlaw, AtRisk),
            (flawed(UnknownCost), FlawOfUnknownCost, AtRisk),
            (low(None), LeadingBitsUntested, AtRisk),
            (flawed(Explained), LeadingBitsUntested, AtRisk),
            (low(Some(NotTested)), LeadingBitsUntested, AtRisk),
            (low(Some(AtRisk)), HarmfulFlaw, AtRisk),
            (low(Some(NoBiasFound)), HarmlessFlaw, NoBiasFound),
            (flawed(RemoteRule), HarmlessFlaw, NoBiasFound),
            (flawed(Linearity), HarmlessFlaw, NoBiasFound),
            (stopped(flawed(RemoteRule)), StoppedEarly, NotTested),
            (stopped(CLEAN), StoppedEarly, NotTested),
            (stopped(Facts { is_outgrown: true, ..CLEAN }), Outgrown, AtRisk),
            (broken(CLEAN), EndedInError, NotTested),
            (Facts { has_suspect_simulation: true, ..suspect }, SimulationInDoubt, NotTested),
            (passed(0, Facts { has_counts_or_rows: true, ..CLEAN }), OnlyLawTested, NotTested),
            (suspect, OtherTestInDoubt, NoBiasFound),
            (passed(7, CLEAN), NothingFound, NoBiasFound),
            (passed(6, CLEAN), TooFewSimulations { passed: 6 }, NotTested),
            (passed(6, flawed(RemoteRule)), TooFewSimulations { passed: 6 }, NotTested),
        ];
        let of_streams = [SameStreams, TiedStreams, RelatedStreams];
        for risk in
            [Copies, Distribution, NearRule, UnevenValues, LeadingBits].iter().chain(&of_streams)
        {
            cases.push((flawed(*risk), HarmfulFlaw, AtRisk));
        }
        for (facts, decision, answer) in cases {
            assert_eq!(decide(facts), decision, "{facts:?}");
            assert_eq!(decision.verdict(), answer, "{facts:?}");
        }
    }
}
