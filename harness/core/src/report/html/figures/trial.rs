//! Each result of a trial, with a row of runs for each generator.

use rngprobe_base::text::numbers::with_error;

use super::figure::Figure;
use super::measures::dotted;
use crate::report::html::axis::Scale;
use crate::report::html::dots::{Dots, Row};
use crate::results::trial::{Mean, Trial};

pub(crate) fn of(trial: &Trial) -> Vec<Figure> {
    let figure = |means: &[Mean]| {
        let row = |(style, mean): (usize, &Mean)| Row {
            name: mean.generator.clone(),
            style,
            values: trial
                .values(&mean.result, &mean.generator)
                .into_iter()
                .map(|it| ("", it))
                .collect(),
            note: with_error(mean.value, mean.error),
        };
        let last = &means[means.len() - 1];
        let (middle, around) = match trial.order.expected.get(&last.result) {
            Some(&expected) => (expected, "the expected value".to_owned()),
            None => (last.value, format!("the mean with {}", last.generator)),
        };
        let band = [middle - 2.0 * last.error, middle, middle + 2.0 * last.error];
        dotted(
            &last.result,
            &format!(
                "Each dot is a run. The band is two standard errors of a mean, around {around}."
            ),
            Dots {
                x: ("value", Scale::Linear),
                band,
                rows: means.iter().enumerate().map(row).collect(),
            },
        )
    };
    trial.means.chunk_by(|one, other| one.result == other.result).flat_map(figure).collect()
}
