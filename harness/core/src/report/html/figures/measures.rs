//! The plots of tests that have measures and no curve.

use indexmap::IndexMap;
use rngprobe_battery::{Drawing, Measure};

use super::figure::{CHI2_BAND, Figure, chi2_band};
use crate::report::html::axis::Scale;
use crate::report::html::dots::{Dots, Row};
use crate::report::html::groups::{Entry, names};

/// A row for each name in the group, with the named `values` of its tests.
fn rows<'a>(
    group: &[Entry<'a>],
    values: impl Fn(&Entry<'a>) -> Vec<(&'a str, f64)>,
) -> Vec<Row<'a>> {
    let mut rows: IndexMap<String, Row> = IndexMap::new();
    for (entry, name) in group.iter().zip(names(group)) {
        let new = || Row {
            name: name.clone(),
            style: entry.style,
            values: Vec::new(),
            note: String::new(),
        };
        rows.entry(name.clone()).or_insert_with(new).values.extend(values(entry));
    }
    rows.into_values().filter(|row| !row.values.is_empty()).collect()
}

/// The `value` of each of a test's measures that has one.
fn of_measures<'a>(
    entry: &Entry<'a>,
    value: impl Fn(&Measure) -> Option<f64>,
) -> Vec<(&'a str, f64)> {
    let measures = entry.test.finding.measures.iter();
    measures.filter_map(|(name, measure)| Some((name.as_str(), value(measure)?))).collect()
}

pub(super) fn dotted(title: &str, caption: &str, dots: Dots) -> Vec<Figure> {
    let figure =
        || Figure { title: title.to_owned(), caption: caption.to_owned(), drawing: dots.draw() };
    (!dots.rows.is_empty()).then(figure).into_iter().collect()
}

pub(super) fn measures(title: &str, group: &[Entry]) -> Vec<Figure> {
    let all = || group.iter().flat_map(|entry| entry.test.finding.measures.values());
    let judged = || all().filter(|measure| measure.log10_p.is_some());
    let deviation = |measure: &Measure| Some((measure.value - measure.expected?) / measure.error?);
    // The worst of many points would lie outside the band by chance alone.
    let is_plain =
        |measure: &Measure| measure.at.is_none() && deviation(measure).is_some_and(f64::is_finite);
    let has_searched = group
        .iter()
        .any(|entry| matches!(entry.drawing, Drawing::Measures { is_worst_of_many: true, .. }));
    if judged().next().is_none() {
        let rows = rows(group, |entry| match entry.drawing {
            Drawing::Measures { mean: Some(mean), .. } => vec![mean],
            _ => Vec::new(),
        });
        let middle = rows.last().map_or(0.0, |row| row.values[0].1);
        let caption = "No exact value is known, so the line marks the last row's.";
        dotted(title, caption, Dots { x: ("mean", Scale::Linear), band: [middle; 3], rows })
    } else if judged().all(is_plain) && !has_searched {
        let rows = rows(group, |entry| {
            of_measures(entry, |measure| measure.log10_p.and(deviation(measure)))
        });
        let scale = Scale::around(0.6, judged().filter_map(deviation));
        let caption =
            "How far each measure is from its expected value. The band is two standard errors.";
        dotted(title, caption, Dots { x: ("standard errors", scale), band: [-2.0, 0.0, 2.0], rows })
    } else {
        let rows = rows(group, |entry| of_measures(entry, |measure| Some(-measure.log10_p?)));
        let scale = Scale::around(0.6, judged().filter_map(|measure| measure.log10_p));
        let caption = format!("Each measure's own p at the last look. {CHI2_BAND}");
        dotted(
            title,
            &caption,
            Dots { x: ("−log10 p", scale), band: [0.0, 0.0, libm::log10(20.0)], rows },
        )
    }
}

pub(super) fn chi_square(title: &str, group: &[Entry]) -> Vec<Figure> {
    let Some(band) = group.iter().find_map(|entry| chi2_band(&entry.chi2()?.1)) else {
        return measures(title, group);
    };
    let rows = rows(group, |entry| match entry.chi2() {
        Some((_, chi2)) => vec![("chi2", chi2.value)],
        None => Vec::new(),
    });
    dotted(title, CHI2_BAND, Dots { x: ("chi-square", Scale::Signed(1.0)), band, rows })
}
