//! The Z2 gauge theory with matter in four dimensions, by heat bath: each site and then its four
//! links. The weight is exp(bg sum of plaquettes + bh sum of s U s), and the mean of s U s is measured.
//!
//! This is the model in which the paper's authors met their wrong results, at L = 16 alone.

mod cells;
mod rows;

use anyhow::Result;
use fearless_simd::Level;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::values::resolution::threshold;

use self::cells::{Cells, Flips};
use self::rows::Rows;
use crate::framework::{
    CONTROLS, Context, Controls, Definition, Group, Model, OMIT, Parameter, Plot, Quantity,
    SAMPLES, STEPS, STRIDE, SelfCheck, StateVisitor, SweepSettings, Swept, Test, TestDefinition,
    detail, heat_bath, parameters, sweep_plot, sweep_quantities,
};

pub(crate) const DEFINITION: Definition = Definition::of::<Z2GaugeParams>();

parameters! {
    /// The parameters of `z2-gauge`.
    pub struct Z2GaugeParams {
        size: u64 = Parameter::count("size", "the side L of the lattice", 3, 24, &["16"]),
        bg: f64 = Parameter::real("bg", "the coupling of the plaquettes", 0.0, 1.0, &["0.5"]),
        bh: f64 = Parameter::real("bh", "the coupling of the matter", 0.0, 1.0, &["0.155"]),
        stride: Option<u64> = STRIDE,
        omit: Option<u64> = OMIT,
        to: Option<f64> = Parameter::real("to", "the last bh of a thermal sweep", 0.0, 1.0, &[]),
        steps: Option<u64> = STEPS,
        controls: Option<Controls> = CONTROLS,
        samples: Option<u64> = SAMPLES,
    }
}

detail! {
    /// What `z2-gauge` finds.
    pub struct Z2GaugeDetail {
        /// The mean of s U s over the links.
        link: Swept,
        /// The variance of that mean, times the number of links.
        susceptibility: Swept,
        /// The link in the control that omits a number after each sweep.
        link_omitting: Swept,
    }
}

impl TestDefinition for Z2GaugeParams {
    type Detail = Z2GaugeDetail;

    const NAME: &str = "z2-gauge";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str = "the four-dimensional Z2 gauge theory with matter";
    const USUAL_NUMBERS: u64 = 1 << 30;
    const AT_RISK: &str = "gauge theories on lattices of that size";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["size=3,samples=2000", "size=3,to=0.2,steps=2,samples=1100"],
        rejects: "randu:every=256",
        rejects_with: "size=4",
        ..SelfCheck::USUAL
    };

    fn check(&self) -> Result<()> {
        self.sweeps().check(5 * self.size.pow(4))
    }

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let size = self.size as usize;
        let (gauge, cells) = (self.bg, Cells { size, cells: vec![0; size.pow(4)] });
        let rows = match context.kernels {
            Kernels::Tuned(level) if gauge >= ORDERED => Some((Rows::of(&cells), level)),
            _ => None,
        };
        let model = Z2Gauge { gauge, flips: Flips::default(), cells, rows };
        let test = self.sweeps().start(model, size, self.bh, context);
        Ok(context.too_coarse_for(256).unwrap_or(test))
    }

    fn needs_samples(&self) -> bool {
        self.to.is_some()
    }

    fn range(&self, _detail: &Z2GaugeDetail) -> Option<String> {
        Some(format!("on a lattice of {}^4 sites", self.size))
    }

    fn quantities(&self, detail: &Z2GaugeDetail) -> Vec<Quantity> {
        let setting = format!("sweeps, {}^4 sites", self.size);
        sweep_quantities(
            &detail.link,
            &detail.link_omitting,
            "mean link of a gauge theory",
            &setting,
        )
    }

    fn plot(&self, detail: &Z2GaugeDetail) -> Plot {
        sweep_plot([
            ("link", &detail.link),
            ("susceptibility", &detail.susceptibility),
            ("link_omitting", &detail.link_omitting),
        ])
    }
}

impl Z2GaugeParams {
    fn sweeps(&self) -> SweepSettings {
        let Self { stride, omit, to, steps, controls, samples, .. } = *self;
        SweepSettings { stride, omit, to, steps, controls, samples }
    }
}

/// With a weaker coupling of the plaquettes the links are disordered, and so many flip that the plain
/// sweep is the quicker.
const ORDERED: f64 = 0.43;

#[derive(Clone)]
struct Z2Gauge {
    gauge: f64,
    flips: Flips,
    /// Out of date while there are `rows`.
    cells: Cells,
    rows: Option<(Rows, Level)>,
}

impl Model for Z2Gauge {
    type Detail = Z2GaugeDetail;

    fn detail(link: Swept, susceptibility: Swept, link_omitting: Swept) -> Z2GaugeDetail {
        Z2GaugeDetail { link, susceptibility, link_omitting }
    }

    fn numbers_per_sweep(&self) -> usize {
        5 * self.cells.cells.len()
    }

    fn set_coupling(&mut self, matter: f64) {
        let sum = |terms: f64, negative: usize| terms - 2.0 * negative as f64;
        self.flips.spin =
            std::array::from_fn(|negative| threshold(heat_bath(matter * sum(8.0, negative))));
        self.flips.link = std::array::from_fn(|plaquettes| {
            [0, 1].map(|negative| {
                threshold(heat_bath(
                    self.gauge * sum(6.0, plaquettes) + matter * sum(1.0, negative),
                ))
            })
        });
        self.rows.iter_mut().for_each(|(rows, _)| rows.set_flips(&self.flips));
    }

    fn sweep(&mut self, words: &[u32]) -> f64 {
        let negative = match &mut self.rows {
            Some((rows, level)) => rows.sweep(*level, words),
            None => self.cells.sweep(words, &self.flips),
        };
        1.0 - 2.0 * f64::from(negative) / self.fluctuation_factor(0.0)
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        self.rows.iter().for_each(|(rows, _)| rows.store(&mut self.cells));
        visitor.keep_slice("cells", &mut self.cells.cells)?;
        if let (StateVisitor::Restoring(_), Some((rows, _))) = (visitor, &mut self.rows) {
            *rows = Rows::of(&self.cells);
            rows.set_flips(&self.flips);
        }
        Ok(())
    }

    /// It measures 0.44 at the usual couplings.
    fn autocorrelation_time(&self) -> f64 {
        0.5
    }

    /// A box around the line of first-order transitions, which runs from bg = 0.44 at bh = 0 to about
    /// bg = 0.35 at bh = 0.3. Its margins allow for hysteresis and for small lattices.
    fn may_change_phase(&self, matter: f64) -> bool {
        (0.3..0.48).contains(&self.gauge) && matter < 0.35
    }

    /// The number of links.
    fn fluctuation_factor(&self, _matter: f64) -> f64 {
        4.0 * self.cells.cells.len() as f64
    }
}
