//! How a test declares all that the other layers need to know of it.
//!
//! A test implements [`TestDefinition`] on the struct of its parameters, and so sees only its own
//! types. [`Definition`] is the same for code that holds any test, and works on the stored forms.

use anyhow::Result;
use rngprobe_base::text::stream_names::StreamNames;

use super::detail::Detail;
use super::evidence::{Flaw, LikelyCause, Persistence, Quantity, StuckBits};
use super::finding::Finding;
use super::params::{Parameter, Params};
use super::plot::Plot;
use super::regrouped::{WIDTH, regrouped_flaw};
use super::test::{Context, Test};
use super::typed_params::TypedParams;

/// What a test declares. It is implemented on the struct of the test's parameters.
///
/// The methods that take a detail also get those of saved reports, which may hold any numbers.
pub trait TestDefinition: TypedParams {
    /// What the test finds.
    type Detail: Detail;

    /// The name by which `--test` and the reports know it.
    const NAME: &str;
    /// The group, whose folder holds its file.
    const GROUP: Group;
    /// What it measures, in a few words.
    const SUMMARY: &str;
    /// How many numbers `--test` gives it when nothing else says.
    const USUAL_NUMBERS: u64;
    /// The kind of program that a failure puts at risk.
    const AT_RISK: &str;
    /// What a failure points to.
    const CAUSE: LikelyCause = LikelyCause::OwnFlaw;
    /// Whether a run with this test also gives the potencies that follow from a congruential
    /// generator's parameters, to stand beside those found from its numbers.
    const WANTS_POTENCY: bool = false;
    /// Whether it sees for itself to the words of counts and rows, which are not uniform.
    const TAKES_ANY_LAW: bool = false;
    /// How the project's own tests try it.
    const SELF_CHECK: SelfCheck;

    /// Refuses parameters that are wrong only together.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Starts the test. The parameters are within their limits, and have passed [`Self::check`].
    fn start(&self, context: &Context) -> Result<Box<dyn Test>>;

    /// Says whether the test would be refused without its `samples`.
    fn needs_samples(&self) -> bool {
        false
    }

    /// Returns the fewest numbers that two or more replicas may share without biasing the test.
    fn least_numbers(_replicas: u64) -> u64 {
        0
    }

    /// Says where the finding was made, as in "in blocks of 500 numbers".
    fn range(&self, _detail: &Self::Detail) -> Option<String> {
        None
    }

    /// Returns what a simulation measured, beside the true values.
    fn quantities(&self, _detail: &Self::Detail) -> Vec<Quantity> {
        Vec::new()
    }

    /// Says what is wrong with numbers that did not pass, the plainest flaw first.
    fn flaws(&self, _detail: &Self::Detail) -> Vec<Flaw> {
        Vec::new()
    }

    /// Says how many of the lowest bits never change, if the test counts them.
    fn stuck_bits(&self, _detail: &Self::Detail) -> Option<StuckBits> {
        None
    }

    /// Says what the page draws. Unless the test says otherwise, that is a dot for each measure.
    fn plot(&self, _detail: &Self::Detail) -> Plot {
        Plot::default()
    }

    /// Says what is wrong with streams that did not pass, and calls them by these names.
    fn stream_flaws(&self, _detail: &Self::Detail, _names: &StreamNames) -> Vec<String> {
        Vec::new()
    }

    /// Says how far a test of streams searched in so many numbers, as a clause.
    fn searched(
        &self,
        _detail: &Self::Detail,
        _numbers: u64,
        _names: &StreamNames,
    ) -> Option<String> {
        None
    }

    /// Says how far along the streams their relation lasts.
    fn persistence(&self, _detail: &Self::Detail, _has_failed: bool) -> Persistence {
        Persistence::default()
    }
}

/// A function of a test's stored parameters and finding.
type Reader<T> = fn(&Params, &Finding) -> T;

/// A [`TestDefinition`] in terms of the stored parameters and finding. Where those cannot be read, as
/// for a test that was skipped, each function gives what it does for a test that declares nothing.
pub struct Definition {
    /// This is [`TestDefinition::NAME`].
    pub name: &'static str,
    /// This is [`TestDefinition::GROUP`].
    pub group: Group,
    /// This is [`TestDefinition::SUMMARY`].
    pub summary: &'static str,
    /// This is [`TestDefinition::USUAL_NUMBERS`].
    pub usual_numbers: u64,
    /// This is [`TestDefinition::AT_RISK`].
    pub at_risk: &'static str,
    /// This is [`TestDefinition::CAUSE`].
    pub cause: LikelyCause,
    /// This is [`TestDefinition::WANTS_POTENCY`].
    pub wants_potency: bool,
    /// This is [`TestDefinition::SELF_CHECK`].
    pub self_check: SelfCheck,
    /// This calls [`TestDefinition::needs_samples`].
    pub needs_samples: fn(&Params) -> bool,
    /// This calls [`TestDefinition::least_numbers`].
    pub least_numbers: fn(u64) -> u64,
    /// This calls [`TestDefinition::range`].
    pub range: Reader<Option<String>>,
    /// This calls [`TestDefinition::quantities`].
    pub quantities: Reader<Vec<Quantity>>,
    /// This calls [`TestDefinition::flaws`], and allows for bits that were regrouped.
    pub flaws: Reader<Vec<Flaw>>,
    /// This calls [`TestDefinition::stuck_bits`].
    pub stuck_bits: Reader<Option<StuckBits>>,
    /// This calls [`TestDefinition::plot`].
    pub plot: Reader<Plot>,
    /// This calls [`TestDefinition::stream_flaws`].
    pub stream_flaws: fn(&Params, &Finding, &StreamNames) -> Vec<String>,
    /// This calls [`TestDefinition::searched`].
    pub searched: fn(&Params, &Finding, u64, &StreamNames) -> Option<String>,
    /// This calls [`TestDefinition::persistence`].
    pub persistence: fn(&Params, &Finding, bool) -> Persistence,
    pub(crate) takes_any_law: bool,
    parameters: &'static [Parameter],
    pub(crate) check: fn(&Params) -> Result<()>,
    pub(crate) start: fn(&Params, &Context) -> Result<Box<dyn Test>>,
    /// Reads stored parameters into the test's own struct, and stores that again.
    #[cfg(test)]
    pub(crate) through_struct: fn(&Params) -> Result<Params>,
    /// Reads a finding into the test's own detail, and stores that again.
    #[cfg(test)]
    pub(crate) through_detail: fn(&Finding) -> Option<Finding>,
}

/// Asks the test `T` about its own parameters and detail, if they can be read.
fn ask<T: TestDefinition, A: Default>(
    params: &Params,
    finding: &Finding,
    question: impl FnOnce(&T, &T::Detail) -> A,
) -> A {
    match (T::from_stored(params), T::Detail::of_finding(finding)) {
        (Ok(test), Some(detail)) => question(&test, &detail),
        _ => A::default(),
    }
}

impl Definition {
    pub(crate) const fn of<T: TestDefinition>() -> Self {
        Self {
            name: T::NAME,
            group: T::GROUP,
            summary: T::SUMMARY,
            usual_numbers: T::USUAL_NUMBERS,
            at_risk: T::AT_RISK,
            cause: T::CAUSE,
            wants_potency: T::WANTS_POTENCY,
            self_check: T::SELF_CHECK,
            needs_samples: |params| T::from_stored(params).is_ok_and(|test| test.needs_samples()),
            least_numbers: T::least_numbers,
            range: |params, finding| ask(params, finding, T::range),
            quantities: |params, finding| ask(params, finding, T::quantities),
            flaws: |params, finding| {
                let flaws = ask(params, finding, T::flaws);
                flaws.into_iter().map(|flaw| regrouped_flaw(flaw, finding)).collect()
            },
            stuck_bits: |params, finding| ask(params, finding, T::stuck_bits),
            plot: |params, finding| ask(params, finding, T::plot),
            stream_flaws: |params, finding, names| {
                ask(params, finding, |test: &T, detail| test.stream_flaws(detail, names))
            },
            searched: |params, finding, numbers, names| {
                ask(params, finding, |test: &T, detail| test.searched(detail, numbers, names))
            },
            persistence: |params, finding, has_failed| {
                ask(params, finding, |test: &T, detail| test.persistence(detail, has_failed))
            },
            takes_any_law: T::TAKES_ANY_LAW,
            parameters: T::TABLE,
            check: |params| T::from_stored(params)?.check(),
            start: |params, context| T::from_stored(params)?.start(context),
            #[cfg(test)]
            through_struct: |params| Ok(T::from_stored(params)?.to_stored()),
            #[cfg(test)]
            through_detail: |finding| {
                Some(T::Detail::of_finding(finding)?.into_finding(finding.samples))
            },
        }
    }

    /// Returns the test's own parameters, and then those that its group gives it.
    pub fn all_parameters(&self) -> impl Iterator<Item = &Parameter> {
        let is_of_bits = matches!(self.group, Group::Rule | Group::Bits);
        self.parameters.iter().chain(is_of_bits.then_some(&WIDTH))
    }

    /// Returns the test with these keys, as `--test` would take it.
    pub fn with_keys(&self, keys: &str) -> String {
        if keys.is_empty() { self.name.to_owned() } else { format!("{}:{keys}", self.name) }
    }
}

/// How the project's own tests try a test. Keys are written as they are after the colon of `--test`.
#[derive(Clone, Copy)]
pub struct SelfCheck {
    /// The keys of small cases, on both sides of the kernels' widths. Each must be able to judge 2^20
    /// numbers, and a source of 15 bits unless the test needs 24.
    pub cases: &'static [&'static str],
    /// The keys of further cases, which need a source of more than 15 bits.
    pub wide_cases: &'static [&'static str],
    /// A generator with a defect of the kind that the test is for. It must fail within 2^28 numbers.
    pub rejects: &'static str,
    /// The keys with which the test rejects that generator.
    pub rejects_with: &'static str,
    /// Whether replicas add up their tallies, which those of a search cannot.
    pub has_tallies: bool,
    /// Whether a good generator's p-values are nearly uniform, and not mere bounds.
    pub has_uniform_p: bool,
}

impl SelfCheck {
    /// What holds for most tests. Each must still name a generator that it rejects.
    pub(crate) const USUAL: Self = Self {
        cases: &[""],
        wide_cases: &[],
        rejects: "",
        rejects_with: "",
        has_tallies: true,
        has_uniform_p: true,
    };
}

/// What a failure of a test of streams is a danger to.
pub(crate) const PARALLEL_RUNS: &str = "parallel runs that hand out their streams in this way";

/// The kinds of test. Each has a folder of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Group {
    /// A small physical simulation, whose true answer is known.
    Simulation,
    /// A search for a rule that the numbers obey.
    Rule,
    /// A test of the source's own bits.
    Bits,
    /// A test of the distribution of single values.
    Distribution,
    /// A test of how streams stand to one another.
    Streams,
}

impl Group {
    /// Returns the name that the group has in the JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Simulation => "simulation",
            Self::Rule => "rule",
            Self::Bits => "bits",
            Self::Distribution => "distribution",
            Self::Streams => "streams",
        }
    }
}
