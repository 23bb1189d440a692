//! How a test puts what it found into words. These work from a saved finding too.

use super::finding::Measure;

/// What the failure of a test points to. The answer uses it to rank causes and to give advice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LikelyCause {
    /// It points to nothing beyond what the test itself says.
    OwnFlaw,
    /// Single bits are biased, which is the plainest account of what other tests then see.
    BiasedBits,
    /// Some values come too often, which the mapping to their range can cause as well as the generator.
    UnevenValues,
    /// Numbers are copies of recent ones, which the way the generator is called is likely to cause.
    Copies,
    /// The numbers obey a linear rule, of which a search may soon find a form that matters more.
    LinearRule,
    /// Numbers within a short range are related, and `locate` can find that range.
    ShortRange,
    /// The variates are at fault, since this simulation uses them as a user's program would.
    Variates,
    /// Streams are copies, overlap or cycle, which makes every other test of streams fail too.
    SameStreams,
    /// Streams are tied in a way that the test can put into words.
    TiedStreams,
}

/// How many of a source's lowest bits never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StuckBits {
    /// The number of such bits, which may be 0.
    pub stuck: u32,
    /// The number of all the bits.
    pub width: u32,
}

/// How far along their length streams are related.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Persistence {
    /// The last position at which a scan saw them related.
    pub related_up_to: Option<u64>,
    /// Whether something relates them everywhere, so that dropping their first numbers is no cure.
    pub is_lasting: bool,
}

/// A measure as a physicist would name it.
#[derive(Clone)]
pub struct Quantity {
    /// Its name, which follows "the", as "Ising energy" does.
    pub name: String,
    /// Where it was measured, as in "Wolff clusters, 16^2 sites".
    pub setting: String,
    /// The measured value.
    pub value: f64,
    /// The standard error of the measured value.
    pub error: f64,
    /// The value that a perfect source would give.
    pub expected: f64,
    /// Whether `expected` is exact, and not from a run of the same length with a sound generator.
    pub is_exact: bool,
    /// Whether it is the worst of many, which shows a failure but bounds nothing.
    pub is_worst_of_many: bool,
    /// A clause about a control run.
    pub remark: Option<String>,
}

impl Quantity {
    /// Returns None unless there is a measure, and it has an error and an expected value.
    pub(crate) fn new(
        name: &str,
        setting: &str,
        measure: impl Into<Option<Measure>>,
    ) -> Option<Self> {
        let Measure { value, error, expected, .. } = measure.into()?;
        let quantity = Self {
            name: name.to_owned(),
            setting: setting.to_owned(),
            value,
            error: error?,
            expected: expected?,
            is_exact: true,
            is_worst_of_many: false,
            remark: None,
        };
        (value + quantity.error + quantity.expected).is_finite().then_some(quantity)
    }

    pub(crate) fn worst_of_many(self) -> Self {
        Self { is_worst_of_many: true, ..self }
    }

    /// The error of the difference from `expected`.
    fn whole_error(&self) -> f64 {
        if self.is_exact { self.error } else { self.error * std::f64::consts::SQRT_2 }
    }

    /// Returns how many standard errors the value lies above the expected one.
    pub fn standard_errors(&self) -> f64 {
        let difference = self.value - self.expected;
        if difference == 0.0 { 0.0 } else { difference / self.whole_error() }
    }

    /// Returns the error as a share of the true value, unless that is 0.
    pub fn relative_error(&self) -> Option<f64> {
        (self.expected != 0.0).then(|| (self.value - self.expected) / self.expected.abs())
    }

    /// The greatest relative error that lies within two standard errors of the measured one.
    pub fn bound(&self) -> Option<f64> {
        let measured = self.relative_error().filter(|_| !self.is_worst_of_many)?;
        Some(measured.abs() + 2.0 * self.whole_error() / self.expected.abs())
    }
}

/// A rule that needs more samples than this to be noticed is out of a simulation's reach. That is a
/// convention.
pub const LOG10_REACH: f64 = 15.0;

/// Something that is wrong with the numbers.
pub struct Flaw {
    /// The flaw as a clause, such as "bit 0 is always 1".
    pub words: String,
    /// The bits that it lies in.
    pub extent: Extent,
}

/// Which bits of the numbers a flaw lies in.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// It lies somewhere among so many bits, counted from the top.
    Leading(u32),
    /// It lies in the low bits. Only a run on the leading bits alone can show that it spares those.
    Low,
    /// Some bits follow from others by xor. What that costs is known only if the rule is found.
    Linearity,
    /// It is an exact rule that would take more samples to notice than any simulation has.
    RemoteRule,
}

impl Extent {
    /// The extent of a flaw that may lie in any bit.
    pub const WHOLE: Self = Self::Leading(u32::MAX);

    /// The bits that decide nearly every comparison with a threshold: those of single precision.
    pub const LEADING_BITS: u32 = 24;

    /// The extent of a flaw in one bit. The top one has a depth of 1.
    pub(crate) fn of_depth(depth: u32) -> Self {
        if depth <= Self::LEADING_BITS { Self::Leading(depth) } else { Self::Low }
    }
}

impl Flaw {
    pub(crate) fn new(words: impl Into<String>, extent: Extent) -> Self {
        Self { words: words.into(), extent }
    }
}
