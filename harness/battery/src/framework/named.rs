//! Enums whose variants have stored names: the choices of a parameter, or the names of measures.

use rngprobe_base::values::distribution::End;

/// A type with a few values, each of which is stored as a name. `named!` declares one.
pub trait Named: Copy + PartialEq {
    /// Returns every value.
    fn all() -> Vec<Self>;

    /// Returns the name under which this value is stored.
    fn name(self) -> String;

    /// Returns the value that is stored under this name, if there is one.
    fn from_name(name: &str) -> Option<Self> {
        Self::all().into_iter().find(|value| value.name() == name)
    }
}

/// The two names are joined, as in `high_chi2`.
impl<A: Named, B: Named> Named for (A, B) {
    fn all() -> Vec<Self> {
        let mut pairs = Vec::new();
        for first in A::all() {
            pairs.extend(B::all().into_iter().map(|second| (first, second)));
        }
        pairs
    }

    fn name(self) -> String {
        format!("{}_{}", self.0.name(), self.1.name())
    }
}

impl Named for End {
    fn all() -> Vec<Self> {
        Self::BOTH.to_vec()
    }

    fn name(self) -> String {
        match self {
            Self::Lower => "lower".to_owned(),
            Self::Upper => "upper".to_owned(),
        }
    }
}

/// Declares an enum that is [`Named`]. Each variant is written `Variant = "its stored name"`.
macro_rules! named {
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident {
            $($(#[$doc:meta])* $variant:ident = $stored:literal,)+
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $name {
            $($(#[$doc])* $variant,)+
        }

        impl $name {
            /// The stored names, in the order of the variants.
            pub(crate) const NAMES: &[&str] = &[$($stored),+];
        }

        impl $crate::framework::named::Named for $name {
            fn all() -> Vec<Self> {
                vec![$(Self::$variant),+]
            }

            fn name(self) -> String {
                Self::NAMES[self as usize].to_owned()
            }
        }
    };
}
pub(crate) use named;
