//! A test's parameters as a struct of its own, and how that is made from the stored [`Params`].

use anyhow::{Context as _, Result};

use super::named::Named;
use super::params::{Parameter, Params, Setting};

/// The struct of one test's parameters. `parameters!` declares one.
pub trait TypedParams: Sized {
    /// The key, the meaning, the limits and the defaults of each field.
    const TABLE: &[Parameter];

    /// Makes the struct from stored parameters. It fails if one is missing or of the wrong type.
    fn from_stored(params: &Params) -> Result<Self>;

    /// Returns the parameters as they are stored and shown.
    fn to_stored(&self) -> Params;
}

/// The type of a field among a test's parameters.
pub(crate) trait ParameterType: Sized {
    /// Returns None unless the setting, or the lack of one, is a value of this type.
    fn from_setting(setting: Option<&Setting>) -> Option<Self>;

    /// Returns None for an optional parameter that is not given.
    fn to_setting(&self) -> Option<Setting>;
}

impl ParameterType for u64 {
    fn from_setting(setting: Option<&Setting>) -> Option<Self> {
        match setting? {
            Setting::Count(count) => Some(*count),
            _ => None,
        }
    }

    fn to_setting(&self) -> Option<Setting> {
        Some(Setting::Count(*self))
    }
}

impl ParameterType for f64 {
    fn from_setting(setting: Option<&Setting>) -> Option<Self> {
        match setting? {
            Setting::Real(real) => Some(*real),
            // Some tools that rewrite JSON turn 1.0 into 1.
            Setting::Count(count) => Some(*count as f64),
            Setting::Choice(_) => None,
        }
    }

    fn to_setting(&self) -> Option<Setting> {
        Some(Setting::Real(*self))
    }
}

impl<T: Named> ParameterType for T {
    fn from_setting(setting: Option<&Setting>) -> Option<Self> {
        match setting? {
            Setting::Choice(name) => Self::from_name(name),
            _ => None,
        }
    }

    fn to_setting(&self) -> Option<Setting> {
        Some(Setting::Choice(self.name()))
    }
}

impl<T: ParameterType> ParameterType for Option<T> {
    fn from_setting(setting: Option<&Setting>) -> Option<Self> {
        match setting {
            Some(_) => T::from_setting(setting).map(Some),
            None => Some(None),
        }
    }

    fn to_setting(&self) -> Option<Setting> {
        self.as_ref()?.to_setting()
    }
}

impl Params {
    /// The first default of each parameter that has one.
    pub(crate) fn defaults(table: &[Parameter]) -> Result<Self> {
        let mut params = Self::default();
        for parameter in table {
            if let Some(text) = parameter.defaults.first() {
                params.0.insert(parameter.key.to_owned(), parameter.read(text)?);
            }
        }
        Ok(params)
    }

    pub(crate) fn get<T: ParameterType>(&self, Parameter { key, .. }: &Parameter) -> Result<T> {
        T::from_setting(self.0.get(*key)).with_context(|| format!("the key {key} is needed"))
    }

    pub(crate) fn set(&mut self, parameter: &Parameter, value: &impl ParameterType) {
        if let Some(setting) = value.to_setting() {
            self.0.insert(parameter.key.to_owned(), setting);
        }
    }
}

/// Declares the struct of a test's parameters. Each field is written `name: Type = its Parameter`, and
/// is an `Option` if that has no default. The struct's own `Default` has the first default of each.
macro_rules! parameters {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {
            $($field:ident: $type:ty = $parameter:expr,)+
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        $visibility struct $name {
            $(
                #[doc = concat!("The value of `", stringify!($field), "`, which `rngprobe list tests` explains.")]
                $visibility $field: $type,
            )+
        }

        impl $crate::framework::typed_params::TypedParams for $name {
            const TABLE: &[$crate::framework::params::Parameter] = &[$($parameter),+];

            fn from_stored(params: &$crate::framework::params::Params) -> anyhow::Result<Self> {
                Ok(Self { $($field: params.get(&$parameter)?,)+ })
            }

            fn to_stored(&self) -> $crate::framework::params::Params {
                let mut params = $crate::framework::params::Params::default();
                $(params.set(&$parameter, &self.$field);)+
                params
            }
        }

        impl Default for $name {
            fn default() -> Self {
                use $crate::framework::params::Params;
                use $crate::framework::typed_params::TypedParams;
                let defaults = Params::defaults(Self::TABLE);
                let typed = defaults.and_then(|params| Self::from_stored(&params));
                typed.expect("the unit tests read every test's defaults")
            }
        }
    };
}
pub(crate) use parameters;
