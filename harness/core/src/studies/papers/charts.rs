//! A paper's figures, as data for the page to draw.

use std::ops::RangeBounds;

use rngprobe_battery::Curve;

use crate::results::{Chart, Series};

/// A figure on linear axes with these titles. A curve that was not measured is left out.
pub(super) fn chart(
    title: &str,
    caption: &str,
    [x, y]: [&str; 2],
    curves: impl IntoIterator<Item = (String, Option<Curve>)>,
) -> Chart {
    let series =
        curves.into_iter().filter_map(|(name, curve)| Some(Series { name, curve: curve? }));
    Chart {
        title: title.to_owned(),
        caption: caption.to_owned(),
        x: x.to_owned(),
        y: y.to_owned(),
        is_log_x: false,
        is_log_y: false,
        level: None,
        series: series.collect(),
    }
}

/// The points of a curve that lie within these limits of x and y.
pub(super) fn within(curve: &Curve, xs: impl RangeBounds<f64>, ys: impl RangeBounds<f64>) -> Curve {
    let mut kept = Curve::default();
    for (x, point) in
        curve.points().filter(|(x, point)| xs.contains(x) && ys.contains(&point.value))
    {
        kept.push(x, point);
    }
    kept
}
