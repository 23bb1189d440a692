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
    pub(super) has_failed_simulation: bool,
    /// How many different simulations passed. One that ran with several parameters counts once.
    pub(super) simulations_passed: usize,
    /// The flaw that matters most, if any was found.
    pub(super) worst_cause: Option<CauseKind>,
}

/// An answer, together with the reason for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decision {
    /// A simulation came out wrong.
    Biased,
    /// A simulation may have come out wrong, and nothing worse was found.
    SimulationInDoubt,
    /// No simulation came out wrong, but a flaw was found that could bias another.
    HarmfulFlaw,
    SourceBroke,
    TooFewSimulations {
        passed: usize,
    },
    /// The flaws that were found are out of a simulation's reach.
    HarmlessFlaw,
    /// A test that is no simulation objected, but named no flaw.
    OtherTestInDoubt,
    NothingFound,
}

pub(super) fn decide(facts: Facts) -> Decision {
    if facts.has_failed_simulation {
        return Decision::Biased;
    }
    if facts.worst_cause == Some(CauseKind::SuspectSimulation) {
        return Decision::SimulationInDoubt;
    }
    if facts.worst_cause.is_some_and(CauseKind::is_a_risk) {
        return Decision::HarmfulFlaw;
    }
    if facts.verdict == Verdict::Error {
        return Decision::SourceBroke;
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

impl Decision {
    pub(super) fn verdict(self) -> SimulationVerdict {
        match self {
            Self::Biased => SimulationVerdict::Biased,
            Self::SimulationInDoubt | Self::HarmfulFlaw => SimulationVerdict::AtRisk,
            Self::SourceBroke | Self::TooFewSimulations { .. } => SimulationVerdict::NotTested,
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
    use Verdict::{Error, Fail, Pass, Skipped, Structure, Suspect};

    use super::*;

    /// The expected answers are those of "The answer for simulations" in docs/verdicts.md.
    #[test]
    fn each_case_of_the_manual_gets_its_answer() {
        // The run's verdict, whether a simulation failed, how many passed, and the worst cause.
        let cases = [
            (Fail, true, 12, Some(NearRule), Biased, SimulationVerdict::Biased),
            (Fail, true, 12, Some(RemoteRule), Biased, SimulationVerdict::Biased),
            (Fail, true, 0, None, Biased, SimulationVerdict::Biased),
            (Error, true, 0, None, Biased, SimulationVerdict::Biased),
            (Fail, false, 0, Some(Repeats), HarmfulFlaw, AtRisk),
            (Fail, false, 13, Some(NearRule), HarmfulFlaw, AtRisk),
            (Fail, false, 13, Some(LeadingBits), HarmfulFlaw, AtRisk),
            (Fail, false, 13, Some(SameStreams), HarmfulFlaw, AtRisk),
            (Fail, false, 13, Some(TiedStreams), HarmfulFlaw, AtRisk),
            (Fail, false, 13, Some(RelatedStreams), HarmfulFlaw, AtRisk),
            (Fail, false, 13, Some(Distribution), HarmfulFlaw, AtRisk),
            (Error, false, 13, Some(LeadingBits), HarmfulFlaw, AtRisk),
            (Suspect, false, 12, Some(SuspectSimulation), SimulationInDoubt, AtRisk),
            (Suspect, false, 0, Some(SuspectSimulation), SimulationInDoubt, AtRisk),
            (Structure, false, 13, Some(RemoteRule), HarmlessFlaw, NoBiasFound),
            (Fail, false, 13, Some(Linearity), HarmlessFlaw, NoBiasFound),
            (Fail, false, 7, Some(LowBits), HarmlessFlaw, NoBiasFound),
            (Fail, false, 13, Some(Explained), HarmlessFlaw, NoBiasFound),
            (Suspect, false, 13, None, OtherTestInDoubt, NoBiasFound),
            (Pass, false, 7, None, NothingFound, NoBiasFound),
            (Pass, false, 6, None, TooFewSimulations { passed: 6 }, NotTested),
            (Fail, false, 6, Some(LowBits), TooFewSimulations { passed: 6 }, NotTested),
            (Skipped, false, 0, None, TooFewSimulations { passed: 0 }, NotTested),
            (Error, false, 13, None, SourceBroke, NotTested),
            (Error, false, 13, Some(LowBits), SourceBroke, NotTested),
        ];
        for (verdict, has_failed_simulation, simulations_passed, worst_cause, decision, answer) in
            cases
        {
            let facts = Facts { verdict, has_failed_simulation, simulations_passed, worst_cause };
            assert_eq!(decide(facts), decision, "{facts:?}");
            assert_eq!(decision.verdict(), answer, "{facts:?}");
        }
    }
}
