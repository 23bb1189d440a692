//! Which distribution some values seem to have, for a user who has declared none. No result rests on
//! it, since parameters that were fitted to the values would hide a wrong mean or width.

mod counts;
mod fit;
mod reals;
mod rows;

use rngprobe_base::values::distribution::Continuous;

use self::fit::{Fit, Parameter};
use crate::doubt::note::Doubt;

/// The most values that a guess is made from.
pub(crate) const MOST_VALUES: usize = 1 << 14;

/// A distribution that some values seem to have, and that the user would have to declare.
pub(crate) struct Guess {
    /// Its name, as `dist=` takes it.
    pub name: &'static str,
    /// The keys that declare it, and a clause to follow them if the parameters are not the usual
    /// ones.
    pub keys: String,
    /// The keys alone, if the parameters are the usual ones or round numbers.
    pub round_keys: Option<String>,
}

impl Guess {
    /// Returns None if the `values` fit no distribution, or the uniform one from 0 to 1, which
    /// needs no keys.
    pub(crate) fn of(values: &[f64]) -> Option<Self> {
        Self::of_discrete(values).or_else(|| Self::of_reals(values))
    }

    /// Tries only the continuous laws.
    pub(crate) fn of_reals(values: &[f64]) -> Option<Self> {
        Self::of_fit(reals::fit(&values[..values.len().min(MOST_VALUES)])?)
    }

    /// Tries only the laws of counts and of rows.
    pub(crate) fn of_discrete(values: &[f64]) -> Option<Self> {
        Self::of_fit(rows::fit(values).or_else(|| counts::fit(values))?)
    }

    fn of_fit(Fit { name, mut parameters }: Fit) -> Option<Self> {
        parameters.retain(|parameter| !parameter.may_be_usual());
        if parameters.is_empty() && name == "uniform" {
            return None;
        }
        let round: Option<String> = parameters.iter().map(Parameter::with_round_value).collect();
        let round_keys = round.map(|round| format!("dist={name}{round}"));
        let keys = match &round_keys {
            Some(keys) if parameters.iter().all(Parameter::is_certain) => keys.clone(),
            Some(keys) => format!("{keys} if those values are exact, and else the exact ones"),
            None => {
                let rough: Vec<String> =
                    parameters.iter().map(Parameter::with_rough_value).collect();
                format!("dist={name} with the exact {}", rough.join(" and "))
            }
        };
        Some(Self { name, keys, round_keys })
    }

    /// Says whether one draw is a row of values.
    pub(crate) fn has_rows(&self) -> bool {
        matches!(self.name, "permutation" | "sphere")
    }

    /// Says in a phrase what the values look like, to follow "look".
    pub(crate) fn look(&self) -> String {
        match self.name {
            "uniform" => "uniform on another range".to_owned(),
            "normal" | "exponential" | "lognormal" => self.name.to_owned(),
            "student" => "like Student's t".to_owned(),
            "poisson" => "like Poisson counts".to_owned(),
            "binomial" | "geometric" => format!("like {} counts", self.name),
            "permutation" => "like the rows of a shuffle".to_owned(),
            "sphere" => "like vectors of length 1".to_owned(),
            name => format!("like those of a {name} distribution"),
        }
    }

    pub(crate) fn doubt(self) -> Doubt {
        Doubt {
            finding: format!("the values look {}", self.look()),
            advice: format!("add the key {}", self.keys),
            keys: self.round_keys,
            is_of_low_bits: false,
        }
    }

    /// Says in a clause what the values look like, and which keys to add.
    pub(crate) fn hint(self) -> String {
        let Doubt { finding, advice, .. } = self.doubt();
        format!("{finding}, so {advice}")
    }
}

/// Says what `values` look like and which keys would declare that, if they look like counts or rows.
pub fn hint_for_discrete(values: &[f64]) -> Option<String> {
    Guess::of_discrete(values).map(Guess::hint)
}

/// Returns the end of a message about a real that is not between 0 and 1, which is among `values`.
pub(crate) fn advice_for_strays(values: &[f64]) -> String {
    let strays = values.iter().filter(|u| u.is_finite() && !(0.0..=1.0).contains(*u)).count();
    match Guess::of(values) {
        Some(guess) => format!("; {}", guess.hint()),
        None if strays > 1 => {
            "; dist= declares another distribution, and dist=cdf takes any as a table".to_owned()
        }
        None => String::new(),
    }
}

/// Returns a doubt if the `values` are far from the distribution that they were `taken_for`, and fit
/// another.
pub(crate) fn doubt(values: &[f64], taken_for: Continuous) -> Option<Doubt> {
    let values = &values[..values.len().min(MOST_VALUES)];
    if !reals::are_far_from(values, taken_for) {
        return None;
    }
    Some(Guess::of(values)?.doubt())
}
