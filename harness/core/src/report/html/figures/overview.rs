//! The plots that open the page, and show why the answer is what it is.

use indexmap::IndexMap;
use rngprobe_base::text::numbers::{magnitude, percent_at_most};
use rngprobe_battery::{LOG10_REACH, Quantity};

use super::figure::Figure;
use super::measures::dotted;
use crate::report::html::axis::Scale;
use crate::report::html::dots::{Dots, Row};
use crate::report::matrix::Column;
use crate::results::evidence::{how_far_off, quantities, telling_quantity};
use crate::results::{Run, TestReport, Verdict};

/// A rule that needs more samples is drawn here, to leave room for those that matter.
const LOG10_FURTHEST: f64 = 60.0;

/// The quantity that is off, or else the first that gives a bound.
fn shown(test: &TestReport) -> Option<(Quantity, String)> {
    if test.verdict > Verdict::Pass {
        return telling_quantity(test).map(|worst| (worst.clone(), how_far_off(&worst)));
    }
    let with_bound = |quantity: Quantity| {
        let note = format!("right to {}", percent_at_most(quantity.bound()?));
        Some((quantity, note))
    };
    quantities(test).into_iter().filter(|_| test.verdict == Verdict::Pass).find_map(with_bound)
}

/// A row for each kind of simulation.
pub(crate) fn simulations(run: &Run) -> Vec<Figure> {
    let mut worst: IndexMap<&str, &TestReport> = IndexMap::new();
    for test in &run.tests {
        let kept = worst.entry(&test.name).or_insert(test);
        *kept = if test.verdict > kept.verdict { test } else { kept };
    }
    let row = |test: &TestReport| {
        let (quantity, note) = shown(test)?;
        let (name, style) = (test.name.clone(), usize::from(test.verdict > Verdict::Pass));
        Some(Row { name, style, values: vec![("", quantity.standard_errors())], note })
    };
    let rows: Vec<Row> = worst.into_values().filter_map(row).collect();
    let scale = Scale::around(0.6, rows.iter().map(|row| row.values[0].1));
    dotted(
        "The simulations against their true answers",
        "How far each result is from the true one. With a perfect generator, nearly all lie in the grey band or close to it.",
        Dots { x: ("standard errors", scale), band: [-2.0, 0.0, 2.0], rows },
    )
}

pub(crate) fn rules(columns: &[Column]) -> Vec<Figure> {
    let power = |log10: f64| libm::pow(10.0, log10.min(LOG10_FURTHEST));
    let row = |(style, Column { title, run }): (usize, &Column)| {
        let samples = run.simulations.log10_samples;
        let values = samples.map(|log10| ("", power(log10))).into_iter().collect();
        Row {
            name: title.clone(),
            style,
            values,
            note: samples.map_or("none found".to_owned(), magnitude),
        }
    };
    let has_rule = columns.iter().any(|column| column.run.simulations.log10_samples.is_some());
    let rows = columns.iter().enumerate().filter(|_| has_rule).map(row).collect();
    let reach = power(LOG10_REACH);
    dotted(
        "How soon a simulation could notice the rule",
        "A rule in the grey band is within a simulation's reach. The scale is for the strongest rule that was found, and a shorter one may exist.",
        Dots { x: ("samples needed", Scale::Log), band: [1.0, reach, reach], rows },
    )
}
