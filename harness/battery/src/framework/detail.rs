//! What a test found, as a type of its own, and how that is kept in a [`Finding`].
//!
//! Reports hold the names and the order of a detail's entries, so those are a format. An entry that
//! an earlier release did not write must be an `Option`.

use super::finding::{Curve, Finding, Measure, most_significant, telling};
use super::named::Named;
use super::relation::Relation;

/// All or part of what a test found. `detail!` declares a struct of such parts.
pub trait Detail: Sized {
    /// Adds this to `finding`. A single measure or curve takes `name`; a part whose entries have
    /// names of their own ignores it.
    fn store(self, name: &str, finding: &mut Finding);

    /// Reads back what [`store`](Self::store) added. It returns None if something that must be there
    /// is not, as when the test was skipped or the report is damaged.
    fn load(name: &str, finding: &Finding) -> Option<Self>;

    /// Returns the finding of a test that found this in so many samples.
    fn into_finding(self, samples: u64) -> Finding {
        let mut finding = Finding { samples, ..Finding::default() };
        self.store("", &mut finding);
        finding
    }

    /// Reads back what [`into_finding`](Self::into_finding) made.
    fn of_finding(finding: &Finding) -> Option<Self> {
        Self::load("", finding)
    }
}

/// Declares a struct that is a [`Detail`]. Its fields are stored in order, each under its own name or
/// under the one that follows `=`.
macro_rules! detail {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {
            $($(#[$doc:meta])* $field:ident: $type:ty $(= $stored:literal)?,)+
        }
    ) => {
        $(#[$attribute])*
        $visibility struct $name {
            $($(#[$doc])* $visibility $field: $type,)+
        }

        impl $crate::framework::detail::Detail for $name {
            fn store(self, _name: &str, finding: &mut $crate::framework::finding::Finding) {
                $(
                    let name = detail!(@name $field $($stored)?);
                    $crate::framework::detail::Detail::store(self.$field, name, finding);
                )+
            }

            fn load(_name: &str, finding: &$crate::framework::finding::Finding) -> Option<Self> {
                Some(Self {
                    $($field: $crate::framework::detail::Detail::load(
                        detail!(@name $field $($stored)?),
                        finding,
                    )?,)+
                })
            }
        }
    };
    (@name $field:ident) => { stringify!($field) };
    (@name $field:ident $stored:literal) => { $stored };
}
pub(crate) use detail;

impl Detail for Measure {
    fn store(self, name: &str, finding: &mut Finding) {
        finding.measures.insert(name.to_owned(), self);
    }

    fn load(name: &str, finding: &Finding) -> Option<Self> {
        finding.measures.get(name).copied()
    }
}

/// A plain number is a measure with no error, no expected value and no p-value.
impl Detail for f64 {
    fn store(self, name: &str, finding: &mut Finding) {
        Measure::plain(self).store(name, finding);
    }

    fn load(name: &str, finding: &Finding) -> Option<Self> {
        Some(Measure::load(name, finding)?.value)
    }
}

impl Detail for Curve {
    fn store(self, name: &str, finding: &mut Finding) {
        finding.curves.insert(name.to_owned(), self);
    }

    fn load(name: &str, finding: &Finding) -> Option<Self> {
        finding.curves.get(name).filter(|curve| curve.is_whole()).cloned()
    }
}

/// The curves are numbered from 1, as in `log10_p_1`.
impl Detail for Vec<Curve> {
    fn store(self, name: &str, finding: &mut Finding) {
        for (number, curve) in (1..).zip(self) {
            curve.store(&format!("{name}_{number}"), finding);
        }
    }

    fn load(name: &str, finding: &Finding) -> Option<Self> {
        Some((1..).map_while(|number| Curve::load(&format!("{name}_{number}"), finding)).collect())
    }
}

impl<T: Detail> Detail for Option<T> {
    fn store(self, name: &str, finding: &mut Finding) {
        if let Some(part) = self {
            part.store(name, finding);
        }
    }

    fn load(name: &str, finding: &Finding) -> Option<Self> {
        Some(T::load(name, finding))
    }
}

/// The finding's count of samples, for a test whose words need it.
pub struct Samples(pub u64);

impl Detail for Samples {
    fn store(self, _name: &str, finding: &mut Finding) {
        finding.samples = self.0;
    }

    fn load(_name: &str, finding: &Finding) -> Option<Self> {
        Some(Self(finding.samples))
    }
}

/// The rules that were confirmed, from the one that a simulation would notice soonest.
impl Detail for Vec<Relation> {
    fn store(self, _name: &str, finding: &mut Finding) {
        let mut rules = self.into_iter();
        finding.relation = rules.next();
        finding.other_relations = rules.collect();
    }

    fn load(_name: &str, finding: &Finding) -> Option<Self> {
        Some(finding.relations().cloned().collect())
    }
}

/// Measures of one family, each stored under the name of the key that says what it is of.
pub struct Measures<K>(Vec<(K, Measure)>);

impl<K> Default for Measures<K> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: Named> Measures<K> {
    /// Adds a measure, if there is one.
    pub(crate) fn add(&mut self, key: K, measure: impl Into<Option<Measure>>) {
        if let Some(measure) = measure.into() {
            self.0.push((key, measure));
        }
    }

    /// Adds a measure, if there is one, and returns them all.
    pub(crate) fn with(mut self, key: K, measure: impl Into<Option<Measure>>) -> Self {
        self.add(key, measure);
        self
    }

    /// Returns the measure that has this key.
    pub fn get(&self, key: K) -> Option<Measure> {
        self.iter().find(|(own, _)| *own == key).map(|(_, measure)| measure)
    }

    /// Returns the measures in the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = (K, Measure)> {
        self.0.iter().copied()
    }

    /// Returns the judged measure to speak of first.
    pub(crate) fn most_significant(&self) -> Option<(K, Measure)> {
        most_significant(self.iter())
    }

    /// Returns the most significant measure, and then each other that fails.
    pub(crate) fn telling(&self) -> impl Iterator<Item = (K, Measure)> {
        telling(self.iter()).into_iter()
    }
}

impl<K: Named> Detail for Measures<K> {
    fn store(self, _name: &str, finding: &mut Finding) {
        for (key, measure) in self.0 {
            measure.store(&key.name(), finding);
        }
    }

    fn load(_name: &str, finding: &Finding) -> Option<Self> {
        let mut measures = Self::default();
        for (name, &measure) in &finding.measures {
            if let Some(key) = K::from_name(name) {
                measures.add(key, measure);
            }
        }
        Some(measures)
    }
}
