//! What a sweep measured, in words.

use rngprobe_base::stats::multiplicity::is_decisive;
use rngprobe_base::text::numbers::with_error;

use crate::framework::evidence::Quantity;
use crate::framework::finding::{Finding, Measure};

/// The mean that the measure `key` holds, and the same of the control that omits a number.
pub fn sweep_quantities(finding: &Finding, key: &str, name: &str, setting: &str) -> Vec<Quantity> {
    let (Some(own), omitting_key) = (finding.measures.get(key), format!("{key}_omitting")) else {
        return Vec::new();
    };
    let omitting = match own.at {
        Some(at) => finding.curves.get(&omitting_key).and_then(|curve| curve.point(at)),
        None => finding.measures.get(&omitting_key).copied(),
    };
    let setting = own.at.map_or(setting.to_owned(), |at| format!("{setting}, coupling {at:.4}"));
    let quantity = |setting: &str, measure: &Measure| {
        let quantity = Quantity::new(name, setting, Some(measure))?;
        // The controls are run only where no exact value is known.
        let is_exact = omitting.is_none();
        Some(Quantity { is_exact, is_worst_of_many: own.at.is_some(), ..quantity })
    };
    let differs = finding.measures.get(&omitting_key).and_then(|gap| gap.log10_p);
    let remark = omitting.filter(|_| differs.is_some_and(is_decisive)).map(|control| {
        let value = with_error(control.value, control.error.unwrap_or_default());
        format!("{value} with one number dropped after each sweep")
    });
    let control = omitting.and_then(|control| {
        let setting = format!("{setting}, one number dropped after each sweep");
        quantity(&setting, &Measure { expected: own.expected, ..control })
    });
    let own = quantity(&setting, own).map(|own| Quantity { remark, ..own });
    own.into_iter().chain(control.map(Quantity::worst_of_many)).collect()
}
