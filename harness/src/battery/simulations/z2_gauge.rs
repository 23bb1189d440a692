//! The Z2 gauge theory with matter in four dimensions, by heat bath: each site and then its four
//! links. The weight is exp(bg sum of plaquettes + bh sum of s U s), and the mean of s U s is measured.
//!
//! This is the model in which the paper's authors met their wrong results, at L = 16 alone.

use anyhow::Result;

use crate::battery::framework::{
    CONTROLS, Context, Definition, Evidence, Finding, Group, Limits, Model, OMIT, Parameter,
    Params, Quantity, SAMPLES, STEPS, STRIDE, StateVisitor, Test, check_sweeps, heat_bath,
    start_sweeps, sweep_quantities,
};
use crate::values::resolution::threshold;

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

/// In a cell, bits 0 to 3 are the links that leave a site, and this is its spin. 1 stands for -1.
const SPIN: usize = 4;

#[derive(Clone)]
struct Z2Gauge {
    size: usize,
    gauge: f64,
    cells: Vec<u8>,
    /// The words below which a spin flips, by how many of its eight terms are -1.
    spin_flips: [u32; 9],
    /// The same for a link, by its six plaquettes and then its one matter term.
    link_flips: [[u32; 2]; 8],
}

fn check(params: &Params) -> Result<()> {
    check_sweeps(5 * params.count("size")?.pow(4), params)
}

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    let size = params.count("size")? as usize;
    let model = Z2Gauge {
        size,
        gauge: params.real("bg")?,
        cells: vec![0; size.pow(4)],
        spin_flips: [0; _],
        link_flips: [[0; 2]; _],
    };
    let test = start_sweeps(model, size, params.real("bh")?, params, context)?;
    Ok(context.too_coarse_for(256).unwrap_or(test))
}

impl Z2Gauge {
    /// What to add to `place` along an axis to go one step forward, and one back.
    #[inline(always)]
    fn steps(&self, place: usize, axis: u32) -> (isize, isize) {
        let (step, round) = (self.size.pow(axis) as isize, self.size as isize - 1);
        (
            if place == self.size - 1 { -round * step } else { step },
            if place == 0 { round * step } else { -step },
        )
    }

    /// Calls `visit` for each site in order, with the steps to its neighbours.
    #[inline(always)]
    fn for_each_site(&mut self, mut visit: impl FnMut(&mut Self, usize, [(isize, isize); 4])) {
        let size = self.size;
        for row in 0..size.pow(3) {
            let [y, z, t] = [1, 2, 3].map(|axis| self.steps(row / size.pow(axis - 1) % size, axis));
            for x in 0..size {
                visit(self, row * size + x, [self.steps(x, 0), y, z, t]);
            }
        }
    }

    #[inline(always)]
    fn update(&mut self, site: usize, steps: [(isize, isize); 4], words: &[u32; 5]) {
        let cell = |offset: isize| self.cells[site.wrapping_add_signed(offset)];
        let bit = |cell: u8, index: usize| cell >> index & 1;
        let (ahead, behind) =
            (steps.map(|(forward, _)| cell(forward)), steps.map(|(_, back)| cell(back)));
        let mut here = cell(0);
        let matter = |here: u8, mu: usize| bit(here, SPIN) ^ bit(here, mu) ^ bit(ahead[mu], SPIN);

        let mut negative = 0;
        for (mu, behind) in behind.into_iter().enumerate() {
            negative += matter(here, mu) + (bit(here, SPIN) ^ bit(behind, mu) ^ bit(behind, SPIN));
        }
        here ^= u8::from(words[0] < self.spin_flips[usize::from(negative)]) << SPIN;
        for mu in 0..4 {
            let mut negative = 0;
            for nu in [(mu + 1) % 4, (mu + 2) % 4, (mu + 3) % 4] {
                let corner = cell(steps[mu].0 + steps[nu].1);
                negative += bit(here ^ ahead[nu], mu) ^ bit(here ^ ahead[mu], nu);
                negative += bit(here ^ behind[nu], mu) ^ bit(behind[nu] ^ corner, nu);
            }
            here ^= u8::from(
                words[1 + mu]
                    < self.link_flips[usize::from(negative)][usize::from(matter(here, mu))],
            ) << mu;
        }
        self.cells[site] = here;
    }
}

impl Model for Z2Gauge {
    const MEASURES: [&'static str; 2] = ["link", "susceptibility"];

    fn numbers_per_sweep(&self) -> usize {
        5 * self.cells.len()
    }

    fn set_coupling(&mut self, matter: f64) {
        let sum = |terms: f64, negative: usize| terms - 2.0 * negative as f64;
        self.spin_flips =
            std::array::from_fn(|negative| threshold(heat_bath(matter * sum(8.0, negative))));
        self.link_flips = std::array::from_fn(|plaquettes| {
            [0, 1].map(|negative| {
                threshold(heat_bath(
                    self.gauge * sum(6.0, plaquettes) + matter * sum(1.0, negative),
                ))
            })
        });
    }

    fn sweep(&mut self, words: &[u32]) -> f64 {
        let words = words.as_chunks::<5>().0;
        self.for_each_site(|lattice, site, steps| lattice.update(site, steps, &words[site]));
        let mut negative = 0_u32;
        self.for_each_site(|lattice, site, steps| {
            let here = lattice.cells[site];
            for (mu, (forward, _)) in steps.into_iter().enumerate() {
                negative += u32::from(
                    ((here ^ lattice.cells[site.wrapping_add_signed(forward)]) >> SPIN
                        ^ here >> mu)
                        & 1,
                );
            }
        });
        1.0 - 2.0 * f64::from(negative) / self.fluctuation_factor(0.0)
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep_slice("cells", &mut self.cells)
    }

    /// It measures 0.44 at the usual couplings.
    fn autocorrelation_time(&self) -> f64 {
        0.5
    }

    /// The number of links.
    fn fluctuation_factor(&self, _matter: f64) -> f64 {
        4.0 * self.cells.len() as f64
    }
}
