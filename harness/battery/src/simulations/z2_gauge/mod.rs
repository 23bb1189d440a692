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
    CONTROLS, Context, Definition, Evidence, Finding, Group, Limits, Model, OMIT, Parameter,
    Params, Quantity, SAMPLES, STEPS, STRIDE, StateVisitor, Test, check_sweeps, heat_bath,
    start_sweeps, sweep_quantities,
};

const COUPLINGS: Limits = Limits::Real(0.0, 1.0);

pub const DEFINITION: Definition = Definition {
    name: "z2-gauge",
    group: Group::Simulation,
    summary: "the four-dimensional Z2 gauge theory with matter",
    parameters: &[
        Parameter {
            key: "size",
            meaning: "the side L of the lattice",
            limits: Limits::Count(3, 24),
            defaults: &["16"],
        },
        Parameter {
            key: "bg",
            meaning: "the coupling of the plaquettes",
            limits: COUPLINGS,
            defaults: &["0.5"],
        },
        Parameter {
            key: "bh",
            meaning: "the coupling of the matter",
            limits: COUPLINGS,
            defaults: &["0.155"],
        },
        STRIDE,
        OMIT,
        Parameter {
            key: "to",
            meaning: "the last bh of a thermal sweep",
            limits: COUPLINGS,
            defaults: &[],
        },
        STEPS,
        CONTROLS,
        SAMPLES,
    ],
    usual_numbers: 1 << 30,
    at_risk: "gauge theories on lattices of that size",
    range: |params, _| Some(format!("on a lattice of {}^4 sites", params.count("size").ok()?)),
    evidence: Evidence::Quantities(quantities),
    check,
    start,
};

fn quantities(params: &Params, finding: &Finding) -> Vec<Quantity> {
    let setting = format!("sweeps, {}^4 sites", params.count("size").unwrap_or_default());
    sweep_quantities(finding, "link", "mean link of a gauge theory", &setting)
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

fn check(params: &Params) -> Result<()> {
    check_sweeps(5 * params.count("size")?.pow(4), params)
}

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    let size = params.count("size")? as usize;
    let (gauge, cells) = (params.real("bg")?, Cells { size, cells: vec![0; size.pow(4)] });
    let rows = match context.kernels {
        Kernels::Tuned(level) if gauge >= ORDERED => Some((Rows::of(&cells), level)),
        _ => None,
    };
    let model = Z2Gauge { gauge, flips: Flips::default(), cells, rows };
    let test = start_sweeps(model, size, params.real("bh")?, params, context)?;
    Ok(context.too_coarse_for(256).unwrap_or(test))
}

impl Model for Z2Gauge {
    const MEASURES: [&'static str; 2] = ["link", "susceptibility"];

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
