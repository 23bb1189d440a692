//! What the tests found on one source.

use rngprobe_base::values::distribution::Distribution;
use rngprobe_battery::presets::STANDARD;
use rngprobe_battery::{Event, Group, LOG10_REACH, LikelyCause, Relation};
use rngprobe_sources::{Doubt, Facts, facts_of};
use serde::{Deserialize, Serialize};

use super::change::Change;
use super::ending::Ending;
use super::location::Location;
use super::peer::Peer;
use super::picture::Picture;
use super::repeat::Repeat;
use super::simulations::Simulations;
use super::split::Split;
use super::test_report::TestReport;
use super::usage::Usage;
use super::verdict::Verdict;

/// What stands for the seed of a generator that was handed to the library, which cannot know it.
pub(crate) const UNKNOWN_SEED: &str = "unknown";

/// The results of all the tests on one source.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Run {
    pub source: String,
    pub label: String,
    /// The SHA-256 of its plugin or its file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256: Option<String>,
    /// The seed is kept as text, since many JSON readers round whole numbers above 2^53.
    pub seed: String,
    /// Whether the source takes no seed, so that `seed` means nothing.
    #[serde(rename = "seedless", default, skip_serializing_if = "std::ops::Not::not")]
    pub is_seedless: bool,
    /// The seeds of the replicas that were merged, if the run was split.
    #[serde(rename = "replica_seeds", skip_serializing_if = "Option::is_none")]
    pub replicas: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub split: Option<Split>,
    /// How a file or a pipe was understood.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reading: Option<String>,
    /// What its values were declared to be, unless uniform from 0 to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distribution: Option<Distribution>,
    /// The source's resolution: log2 of the number of values that it can give.
    pub bits: Option<f64>,
    /// The whole bits of each value, which the tests of bits see.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<u32>,
    /// The source's own first values, in decimal.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub first_outputs: Vec<String>,
    /// The built-in battery whose tests were all run, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub battery: Option<String>,
    /// Whether it had no limit of numbers or of time.
    #[serde(rename = "endless", default, skip_serializing_if = "std::ops::Not::not")]
    pub is_endless: bool,
    pub numbers: u64,
    pub seconds: f64,
    /// The nanoseconds that the source took to give one number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_ns: Option<f64>,
    pub verdict: Verdict,
    /// log2 of the bytes at which it failed, if it did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score: Option<f64>,
    /// Whether a race ran out of time while this had been tested far less than others that failed.
    #[serde(rename = "left_behind", default, skip_serializing_if = "std::ops::Not::not")]
    pub is_left_behind: bool,
    /// What each seed came to, if the source had several. This run is one of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub repeats: Vec<Repeat>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Change>,
    /// The built-in generator whose rule or whose numbers an outside source has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resembles: Option<String>,
    #[serde(rename = "use", skip_serializing_if = "Option::is_none")]
    pub usage: Option<Usage>,
    /// The answer for simulations. A report of the first release has none until it is upgraded.
    #[serde(default)]
    pub simulations: Simulations,
    /// A likelier cause of its failure than the generator.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doubt: Option<Misreading>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub leading_bits: Option<LeadingBits>,
    pub ending: Ending,
    /// Whether the plugin had stalled when the run was stopped, so that the latest results are lost.
    #[serde(rename = "stalled", default, skip_serializing_if = "std::ops::Not::not")]
    pub has_stalled: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub notes: Vec<String>,
    /// What was found, in plain sentences.
    #[serde(default)]
    pub summary: Vec<String>,
    /// The potency of a congruential generator at the strides 2^0, 2^1, ..., from its parameters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub potency: Option<Vec<Option<u32>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repetition: Option<Repetition>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event: Option<Event>,
    /// The confirmed rule among the fewest numbers in a row.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortest_rule: Option<Relation>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pictures: Vec<Picture>,
    #[serde(flatten)]
    pub location: Option<Location>,
    pub tests: Vec<TestReport>,
    /// What other batteries found.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub peers: Vec<Peer>,
}

/// A doubt about how the numbers were read, with the way to settle it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Misreading {
    #[serde(flatten)]
    pub doubt: Doubt,
    /// The source with the doubt's keys.
    pub source: Option<String>,
}

impl From<Doubt> for Misreading {
    fn from(doubt: Doubt) -> Self {
        Self { doubt, source: None }
    }
}

/// What the same tests found in the leading bits alone, after the low bits had failed.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LeadingBits {
    /// The source with the key that takes those bits, if a key can.
    pub source: Option<String>,
    pub numbers: u64,
    pub simulations: Simulations,
}

/// Numbers that came again.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Repetition {
    /// How many numbers later they came again.
    pub period: u64,
    /// False if the stream then went on with other numbers.
    #[serde(rename = "periodic")]
    pub is_periodic: bool,
    /// Whether they came as their mirror images, as 1 - u or -z.
    #[serde(rename = "mirrored", default, skip_serializing_if = "std::ops::Not::not")]
    pub is_mirrored: bool,
    /// The position, from 0, of the first number that was seen to come again.
    pub first: u64,
    /// A test that failed within this many numbers owes nothing to the repetition.
    pub sound_until: u64,
}

impl Run {
    /// A run that has come to nothing yet.
    pub(crate) fn new(source: &str, label: &str, seed: u64) -> Self {
        Self {
            source: source.to_owned(),
            label: label.to_owned(),
            sha256: None,
            seed: seed.to_string(),
            is_seedless: false,
            replicas: None,
            split: None,
            reading: None,
            distribution: None,
            bits: None,
            width: None,
            first_outputs: Vec::new(),
            battery: None,
            is_endless: false,
            numbers: 0,
            seconds: 0.0,
            source_ns: None,
            verdict: Verdict::Skipped,
            score: None,
            is_left_behind: false,
            repeats: Vec::new(),
            baseline: None,
            resembles: None,
            usage: None,
            simulations: Simulations::default(),
            doubt: None,
            leading_bits: None,
            ending: Ending::Error,
            has_stalled: false,
            error: None,
            notes: Vec::new(),
            summary: Vec::new(),
            potency: None,
            repetition: None,
            event: None,
            shortest_rule: None,
            pictures: Vec::new(),
            location: None,
            tests: Vec::new(),
            peers: Vec::new(),
        }
    }

    /// The whole bits of each value. A report of an earlier release has only the resolution.
    pub(crate) fn width(&self) -> u32 {
        self.width.or(self.bits.map(|bits| bits.round() as u32)).unwrap_or(32).max(1)
    }

    /// The facts of the built-in generator that it is, or resembles.
    pub(crate) fn generator_facts(&self) -> Option<Facts> {
        facts_of(self.resembles.as_ref().unwrap_or(&self.source))
    }

    /// The period that was seen, or else the one that is known.
    pub(crate) fn log2_period(&self) -> Option<f64> {
        let seen = self.repetition.filter(|repetition| repetition.is_periodic);
        let seen = seen.map(|repetition| libm::log2(repetition.period as f64));
        seen.or(self.generator_facts().map(|facts| facts.log2_period))
    }

    /// A rule that takes more samples than this to notice is harmless.
    pub(crate) fn log10_reach(&self) -> f64 {
        self.usage.as_ref().and_then(|usage| usage.size.total()).map_or(LOG10_REACH, libm::log10)
    }

    /// How many bytes of the source's own bits were tested.
    pub(crate) fn bytes(&self) -> u64 {
        u64::try_from(u128::from(self.numbers) * u128::from(self.width()) / 8).unwrap_or(u64::MAX)
    }

    /// Whether it has read as many numbers as the standard battery does.
    pub(crate) fn has_standard_length(&self) -> bool {
        Some(self.numbers) >= STANDARD.numbers
    }

    /// Whether it went as far as the user or the input allowed. A run with no limit has, once it is
    /// as long as the standard battery.
    pub(crate) fn has_reached_planned_end(&self) -> bool {
        match self.ending {
            Ending::Complete | Ending::InputEnded | Ending::Time => true,
            Ending::FirstFailure | Ending::Unfinished | Ending::Interrupted => {
                self.is_endless && self.has_standard_length()
            }
            Ending::Constant | Ending::Error => false,
        }
    }

    /// How many values its source has, if single precision has more.
    pub(crate) fn coarse_levels(&self) -> Option<u64> {
        // A modulus may be a little short of a power of two.
        self.bits.filter(|&bits| bits < 23.5).map(|bits| libm::exp2(bits).round() as u64)
    }

    /// Its label, with its seed if the source has one.
    pub(crate) fn title(&self) -> String {
        if self.is_seedless {
            self.label.clone()
        } else {
            format!("{}, seed {}", self.label, self.seed)
        }
    }

    /// Whether its last numbers are all the same.
    pub(crate) fn is_stuck(&self) -> bool {
        let has_no_other_cause = self.repetition.is_none()
            && self.worst_verdict() < Verdict::Fail
            && self.failed_peers().next().is_none();
        self.ending == Ending::Constant || (self.verdict == Verdict::Fail && has_no_other_cause)
    }

    pub(crate) fn failed_peers(&self) -> impl Iterator<Item = &Peer> {
        self.peers.iter().filter(|peer| peer.verdict == Verdict::Fail)
    }

    /// Whether it ran other batteries, and none of our tests.
    pub(crate) fn has_only_peers(&self) -> bool {
        self.tests.is_empty() && !self.peers.is_empty()
    }

    /// Why its source broke, after the name of that source.
    pub(crate) fn error_with_source(&self) -> Option<String> {
        Some(format!("{}: {}", self.source, self.error.as_ref()?))
    }

    /// The worst verdict among its tests.
    pub(crate) fn worst_verdict(&self) -> Verdict {
        self.tests.iter().map(|test| test.verdict).max().unwrap_or(Verdict::Skipped)
    }

    /// Whether `test` found nothing wrong until the numbers may have been repeating.
    pub(crate) fn failed_on_repeats(&self, test: &TestReport) -> bool {
        let Some(repetition) = self.repetition else { return false };
        // In `streams`, only the last stage is searched for a repetition.
        let was_searched = test.stage.as_deref().is_none_or(|stage| stage == "interleaved");
        if test.verdict <= Verdict::Pass || !was_searched {
            return false;
        }
        let first_objection = test.looks.iter().find(|look| look.verdict == test.verdict);
        first_objection.is_some_and(|look| look.numbers > repetition.sound_until)
    }

    /// Its simulation tests that have this verdict.
    pub(super) fn simulations_with(&self, verdict: Verdict) -> impl Iterator<Item = &TestReport> {
        self.tests
            .iter()
            .filter(move |test| test.is_in(Group::Simulation) && test.verdict == verdict)
    }

    /// Whether its values are counts or rows, which no simulation takes.
    pub(crate) fn has_counts_or_rows(&self) -> bool {
        self.distribution.is_some_and(|law| !law.gives_uniform_words())
    }

    /// Whether the source gives variates, and `test` uses them as they are.
    pub(super) fn gives_variates_to(&self, test: &TestReport) -> bool {
        self.distribution.is_some() && test.likely_cause() == LikelyCause::Variates
    }

    /// The length of stream at which its first test failed.
    pub(crate) fn first_failed_at(&self) -> Option<u64> {
        self.tests.iter().filter_map(|test| test.first_failed_at).min()
    }
}
