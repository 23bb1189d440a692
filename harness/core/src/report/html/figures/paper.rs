//! A figure of a paper, from our own runs.

use super::curves::{drawn, point};
use super::figure::Figure;
use crate::report::html::axis::Scale;
use crate::report::html::lines::{Lines, Series};
use crate::results::Chart;

pub(crate) fn of(chart: &Chart) -> Vec<Figure> {
    let scale = |is_log| if is_log { Scale::Log } else { Scale::Linear };
    let whole = || chart.series.iter().filter(|series| series.curve.is_whole());
    let series = whole().enumerate().map(|(style, series)| Series {
        name: series.name.clone(),
        style,
        is_telling: true,
        points: series.curve.points().map(point).collect(),
        labelled: Vec::new(),
    });
    let of_first = whole().take(1).flat_map(|series| series.curve.points());
    let lines = Lines {
        x: (&chart.x, scale(chart.is_log_x)),
        y: (chart.y.clone(), scale(chart.is_log_y)),
        band: of_first.filter_map(|(x, point)| Some((x, [point.expected?; 3]))).collect(),
        series: series.collect(),
        levels: chart.level.iter().map(|&level| (level, "")).collect(),
    };
    drawn(&chart.title, &chart.caption, lines)
}
