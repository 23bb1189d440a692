//! What a test of walkers found, and its words and plots.

use crate::framework::detail::Detail;
use crate::framework::evidence::Quantity;
use crate::framework::finding::{Curve, Finding, Measure};
use crate::framework::plot::{CurvePlot, Drawing, Plot};

/// A mean over many walks at each time, and what the paper derives from it.
pub struct WalkCurve {
    /// The least likely of the points that are judged.
    pub worst: Option<Measure>,
    /// The exponent over the later half of the curve.
    pub exponent: Option<Measure>,
    /// The paper's measure of the distance from the true curve.
    pub xi: Option<Measure>,
    /// The mean at each time.
    pub curve: Curve,
    /// The exponent over a short span from each time.
    pub running_exponent: Curve,
}

/// The curve and its worst point are both stored under the name of the field.
impl Detail for WalkCurve {
    fn store(self, name: &str, finding: &mut Finding) {
        self.worst.store(name, finding);
        self.exponent.store("exponent", finding);
        self.xi.store("xi", finding);
        self.curve.store(name, finding);
        self.running_exponent.store("running_exponent", finding);
    }

    fn load(name: &str, finding: &Finding) -> Option<Self> {
        Some(Self {
            worst: Measure::load(name, finding),
            exponent: Measure::load("exponent", finding),
            xi: Measure::load("xi", finding),
            curve: Curve::load(name, finding)?,
            running_exponent: Curve::load("running_exponent", finding)?,
        })
    }
}

impl WalkCurve {
    pub(crate) fn range(&self) -> Option<String> {
        Some(format!("after {} steps", self.worst?.at?))
    }

    /// The worst point and the last one, both called `name`.
    pub(crate) fn quantities(&self, name: &str) -> Vec<Quantity> {
        let after =
            |time: f64, point: Measure| Quantity::new(name, &format!("after {time} steps"), point);
        let worst = self.worst.and_then(|worst| after(worst.at?, worst));
        let last = self.curve.points().last().and_then(|(time, point)| after(time, point));
        worst.map(Quantity::worst_of_many).into_iter().chain(last).collect()
    }

    /// The relative departure of the curve, which is called `label`, and the running exponent.
    pub(crate) fn plot(&self, label: &str) -> Plot {
        let mut relative = Curve::default();
        for (time, point) in self.curve.points() {
            if let (Some(exact), Some(error)) = (point.expected, point.error)
                && exact != 0.0
            {
                let departure = Measure::estimate(point.value / exact - 1.0, error / exact.abs());
                relative.push(time, departure.expecting(0.0));
            }
        }
        let y = format!("{label} / expected − 1");
        let departure = CurvePlot::new(&relative, "time", &y, "The curve's relative departure.");
        let exponent =
            CurvePlot::new(&self.running_exponent, "time", "exponent", "The running exponent.");
        Drawing::Curves(vec![CurvePlot { is_log_x: true, ..departure }, exponent]).into()
    }
}
