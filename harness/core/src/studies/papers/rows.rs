//! When a measurement agrees with a paper.

use rngprobe_base::text::numbers;
use rngprobe_battery::Measure;

use crate::results::{Agreement, Figure, Row, Section, measures};
use crate::studies::experiments::{ExperimentResult, Subject};
use crate::studies::scan::Scan;

/// Two figures differ beyond this many of their combined standard errors. The five papers give some
/// two hundred figures, so about one set in ten will have one differ by chance.
const TOLERANCE: f64 = 3.5;

/// A published value and its standard error.
pub(super) type Published = (f64, f64);

pub(super) fn section(title: &str, note: String, rows: Vec<Row>) -> Section {
    Section { title: title.to_owned(), note, rows, ..Section::default() }
}

pub(super) fn words(text: impl Into<String>) -> Figure {
    Figure { text: text.into(), value: None, error: None }
}

pub(super) fn figure(measure: Measure) -> Figure {
    Figure { text: measures::value(&measure), value: Some(measure.value), error: measure.error }
}

/// With an error of one digit, as all five papers write it.
fn as_printed((value, error): Published) -> Figure {
    let figure = figure(Measure::estimate(value, error));
    if error == 0.0 {
        return figure;
    }
    let decimals = (-libm::log10(error) - 1e-9).ceil().max(0.0) as usize;
    Figure {
        text: format!("{value:.decimals$}({:.0})", error * 10_f64.powi(decimals as i32)),
        ..figure
    }
}

/// A cell of a grid.
pub(super) fn cell(measure: Option<Measure>) -> String {
    measure.as_ref().map_or("-".to_owned(), measures::value)
}

/// A line of a grid.
pub(super) fn line(title: impl ToString, cells: impl IntoIterator<Item = String>) -> Vec<String> {
    [title.to_string()].into_iter().chain(cells).collect()
}

pub(super) fn differ(a: Measure, b: Measure) -> bool {
    (a.value - b.value).abs()
        > TOLERANCE * libm::hypot(a.error.unwrap_or(0.0), b.error.unwrap_or(0.0))
}

/// One measure less another, whose errors are independent.
pub(super) fn gap(a: Measure, b: Measure) -> Option<Measure> {
    Some(Measure::estimate(a.value - b.value, libm::hypot(a.error?, b.error?)))
}

/// A number beside the published one, or beside theory where nothing is published.
///
/// `perfect` is what a perfect generator gives. A published effect that is smaller than the error
/// here has not been put to the test, unless this run is as long as the paper's.
pub(super) struct Number {
    pub published: Option<Published>,
    pub theory: Option<f64>,
    pub perfect: Option<f64>,
    pub at_full_size: bool,
}

impl Number {
    pub(super) fn row(&self, subject: &Subject, quantity: &str, measured: Option<Measure>) -> Row {
        let published = self.published.map(|(value, error)| Measure::estimate(value, error));
        let status =
            match (measured, published.or(self.theory.or(self.perfect).map(Measure::plain))) {
                (Some(measured), Some(claimed)) if differ(measured, claimed) => Agreement::Differs,
                (Some(measured), Some(claimed)) => {
                    let perfect = self
                        .perfect
                        .map(Measure::plain)
                        .filter(|&perfect| differ(claimed, perfect));
                    let is_hidden = perfect.is_some_and(|perfect| {
                        !differ(Measure { value: claimed.value, ..measured }, perfect)
                    });
                    if is_hidden && !self.at_full_size {
                        Agreement::TooFewSamples
                    } else {
                        Agreement::Agrees
                    }
                }
                _ => Agreement::TooFewSamples,
            };
        let decimals = measured
            .and_then(|measured| measured.error)
            .filter(|&error| error > 0.0)
            .map(numbers::decimals_for);
        let theory = self.theory.map(|value| Figure {
            text: decimals
                .map_or(numbers::plain(value), |decimals| numbers::fixed(value, decimals)),
            ..figure(Measure::plain(value))
        });
        Row {
            source: subject.label.clone(),
            quantity: quantity.to_owned(),
            published: self.published.map(as_printed),
            theory,
            measured: measured.map(figure),
            status,
        }
    }
}

/// Whether there is an effect, and the words for it.
pub(super) type Stance = (bool, Figure);

/// A published yes or no. A source that the paper did not try is expected to show no effect.
pub(super) fn claim(
    subject: &Subject,
    quantity: &str,
    published: Option<Stance>,
    measured: Option<Stance>,
    at_full_size: bool,
) -> Row {
    let claimed = published.as_ref().is_some_and(|(effect, _)| *effect);
    let status = match measured {
        Some((effect, _)) if effect == claimed => Agreement::Agrees,
        Some((effect, _)) if effect || at_full_size => Agreement::Differs,
        _ => Agreement::TooFewSamples,
    };
    let [published, measured] =
        [published, measured].map(|stance| stance.map(|(_, figure)| figure));
    Row {
        source: subject.label.clone(),
        quantity: quantity.to_owned(),
        published,
        theory: None,
        measured,
        status,
    }
}

pub(super) fn pass_or_fail(fails: bool, detail: &str) -> Stance {
    (fails, words(format!("{} {detail}", if fails { "FAIL" } else { "pass" }).trim_end()))
}

/// The rule of the 1994 paper: a failure is two of three values of chi-square above the 95% point.
/// It fails a perfect generator 3 times in 400, so no verdict of a run rests on it.
pub(super) fn two_of_three(values: [f64; 3], limit: f64) -> Stance {
    let shown = values.map(|value| format!("{value:.*}", if value < 100.0 { 1 } else { 0 }));
    pass_or_fail(
        values.iter().filter(|&&value| value > limit).count() >= 2,
        &format!("({})", shown.join(", ")),
    )
}

/// [`two_of_three`] for test number `index` of three runs, which is a `scan`.
pub(super) fn thrice_judged(
    runs: [ExperimentResult; 3],
    scan: Scan,
    index: usize,
) -> Option<Stance> {
    let [a, b, c] =
        runs.map(|run| Some(scan.chi2(run.test(index)?).filter(|_| run.is_complete())?.value));
    Some(two_of_three([a?, b?, c?], scan.chi2_limit()))
}

#[cfg(test)]
mod tests {
    use Agreement::{Agrees, Differs, TooFewSamples};

    use super::*;

    #[test]
    fn a_number_agrees_only_when_it_could_have_differed() {
        let status = |value, error, at_full_size| {
            let number = Number {
                published: Some((1.0, 0.1)),
                theory: None,
                perfect: Some(0.0),
                at_full_size,
            };
            number.row(&Subject::of("x"), "y", Some(Measure::estimate(value, error))).status
        };
        assert_eq!([status(1.2, 0.1, false), status(0.1, 0.1, false)], [Agrees, Differs]);
        assert_eq!([status(0.9, 0.5, false), status(0.9, 0.5, true)], [TooFewSamples, Agrees]);
    }

    #[test]
    fn a_missing_effect_differs_only_at_full_size() {
        let status = |published: Option<bool>, measured, at_full_size| {
            let [published, measured] =
                [published, Some(measured)].map(|fails| fails.map(|fails| pass_or_fail(fails, "")));
            claim(&Subject::of("x"), "y", published, measured, at_full_size).status
        };
        assert_eq!(
            [status(Some(true), false, false), status(Some(true), false, true)],
            [TooFewSamples, Differs]
        );
        assert_eq!([status(Some(false), true, false), status(None, true, false)], [Differs; 2]);
        assert_eq!([status(Some(true), true, false), status(None, false, false)], [Agrees; 2]);
    }

    #[test]
    fn published_figures_keep_their_printed_form() {
        let printed = [(0.5, 1e-4), (0.5461, 2e-4), (32.0, 1.0), (1515.0, 5.0), (3.0, 0.0)];
        assert_eq!(
            printed.map(|figure| as_printed(figure).text),
            ["0.5000(1)", "0.5461(2)", "32(1)", "1515(5)", "3"]
        );
    }

    #[test]
    fn one_high_value_in_three_is_a_pass() {
        assert!(!two_of_three([8.2, 4.7, 0.2], 7.815).0 && two_of_three([8.2, 9.0, 0.2], 7.815).0);
    }
}
