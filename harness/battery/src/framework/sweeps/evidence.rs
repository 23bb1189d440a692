//! The words and the plots for what a sweep measured.

use rngprobe_base::stats::multiplicity::is_decisive;
use rngprobe_base::text::numbers::with_error;

use super::setup::{CONTROLS, OMIT, SAMPLES, STEPS, STRIDE};
use super::swept::Swept;
use crate::framework::evidence::Quantity;
use crate::framework::finding::Measure;
use crate::framework::plot::{CurvePlot, Drawing, Plot};

/// The mean, which is called `name`, and the same of the control that omits a number.
pub(crate) fn sweep_quantities(
    mean: &Swept,
    omitting: &Swept,
    name: &str,
    setting: &str,
) -> Vec<Quantity> {
    let Some(own) = mean.measure else { return Vec::new() };
    let (setting, control) = match own.at {
        Some(at) => (
            format!("{setting}, coupling {at:.4}"),
            omitting.curve.as_ref().and_then(|curve| curve.point(at)),
        ),
        None => (setting.to_owned(), omitting.measure),
    };
    let mut quantities = Vec::new();
    if let Some(mut quantity) = Quantity::new(name, &setting, own) {
        // The controls are run only where no exact value is known.
        quantity.is_exact = control.is_none();
        quantity.is_worst_of_many = own.at.is_some();
        let differs = omitting.measure.and_then(|gap| gap.log10_p).is_some_and(is_decisive);
        if differs && let Some(control) = control {
            let value = with_error(control.value, control.error.unwrap_or_default());
            quantity.remark = Some(format!("{value} with one number dropped after each sweep"));
        }
        quantities.push(quantity);
    }
    if let Some(control) = control {
        let setting = format!("{setting}, one number dropped after each sweep");
        let control = Measure { expected: own.expected, ..control };
        if let Some(quantity) = Quantity::new(name, &setting, control) {
            quantities.push(Quantity { is_exact: false, ..quantity.worst_of_many() });
        }
    }
    quantities
}

/// The curves of a thermal sweep, or else the measures. Each quantity has its label; the mean is first.
pub(crate) fn sweep_plot(quantities: [(&'static str, &Swept); 3]) -> Plot {
    let mut curves = Vec::new();
    for (label, quantity) in quantities {
        if let Some(curve) = &quantity.curve {
            curves.push(CurvePlot::new(curve, "coupling", label, "A thermal sweep."));
        }
    }
    if !curves.is_empty() {
        let overlaid = &["size", OMIT.key, SAMPLES.key, CONTROLS.key, STEPS.key];
        return Plot { drawing: Drawing::Curves(curves), overlaid };
    }
    let (label, mean) = quantities[0];
    let mean = mean.measure.map(|mean| (label, mean.value));
    Plot {
        drawing: Drawing::Measures { is_worst_of_many: false, mean },
        overlaid: &[STRIDE.key, OMIT.key, "update", CONTROLS.key],
    }
}
