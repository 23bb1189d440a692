//! The Ising model in two to four dimensions, by heat bath or Metropolis. In two the energy is
//! known exactly.
//!
//! It catches dependence among numbers one sweep apart, above all the kind that a congruential
//! generator with a power-of-two modulus has when a sweep takes a power of two.

mod spin_rows;

use anyhow::{Result, ensure};
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::theory::ising::{self, CRITICAL_COUPLING};

use self::spin_rows::SpinRows;
use crate::framework::{
    CONTROLS, Context, Definition, Evidence, Exact, Finding, Group, Limits, Model, OMIT, Parameter,
    Params, Quantity, SAMPLES, STEPS, STRIDE, StateVisitor, Test, check_sweeps, heat_bath,
    start_sweeps, sweep_quantities,
};

const COUPLINGS: Limits = Limits::Real(0.05, 1.0);

pub const DEFINITION: Definition = Definition {
    name: "ising-sweep",
    group: Group::Simulation,
    summary: "the Ising model, updated site by site",
    parameters: &[
        Parameter {
            key: "dim",
            meaning: "the dimension",
            limits: Limits::Count(2, 4),
            defaults: &["2"],
        },
        Parameter {
            key: "size",
            meaning: "the side L of the lattice",
            limits: Limits::Count(4, 64),
            defaults: &["16"],
        },
        Parameter {
            key: "coupling",
            meaning: "K; the critical one unless given",
            limits: COUPLINGS,
            defaults: &[],
        },
        Parameter {
            key: "update",
            meaning: "heat-bath unless given",
            limits: Limits::Choice(&["heat-bath", "metropolis"]),
            defaults: &[],
        },
        STRIDE,
        OMIT,
        Parameter {
            key: "to",
            meaning: "the last K of a thermal sweep",
            limits: COUPLINGS,
            defaults: &[],
        },
        STEPS,
        CONTROLS,
        SAMPLES,
    ],
    usual_numbers: 1 << 30,
    at_risk: "lattices of that size that are swept in order",
    range: |params, _| {
        let (size, dim) = (params.count("size").ok()?, params.count("dim").ok()?);
        Some(format!("on a lattice of {size}^{dim} sites"))
    },
    evidence: Evidence::Quantities(quantities),
    check,
    start,
};

fn quantities(params: &Params, finding: &Finding) -> Vec<Quantity> {
    let [size, dim] = ["size", "dim"].map(|key| params.count(key).unwrap_or_default());
    sweep_quantities(finding, "energy", "Ising energy", &format!("sweeps, {size}^{dim} sites"))
}

const MAX_SITES: u64 = 1 << 21;

#[derive(Clone)]
struct Ising {
    spins: SpinRows,
    metropolis: bool,
    kernels: Kernels,
}

fn is_metropolis(params: &Params) -> bool {
    params.choice("update").ok() == Some("metropolis")
}

fn check(params: &Params) -> Result<()> {
    let size = params.count("size")?;
    let sites = size.pow(params.count("dim")? as u32);
    ensure!(sites <= MAX_SITES, "the lattice is too large: size^dim has a limit of 2^21");
    // Some striped states flip for ever under sequential Metropolis and cannot be reached from the
    // others. On a tiny lattice their missing weight would shift the energy.
    ensure!(!is_metropolis(params) || size >= 8, "update=metropolis needs a size of 8 or more");
    check_sweeps(sites, params)
}

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    let (dim, size) = (params.count("dim")? as usize, params.count("size")? as usize);
    let metropolis = is_metropolis(params);
    let coupling =
        params.real("coupling").unwrap_or([CRITICAL_COUPLING, 0.221_654_6, 0.1497][dim - 2]);
    let model = Ising { spins: SpinRows::new(dim, size), metropolis, kernels: context.kernels };
    let test = start_sweeps(model, size, coupling, params, context)?;
    Ok(context.too_coarse_for(256).unwrap_or(test))
}

impl Model for Ising {
    const MEASURES: [&'static str; 2] = ["energy", "specific_heat"];

    fn numbers_per_sweep(&self) -> usize {
        self.spins.sites()
    }

    fn set_coupling(&mut self, coupling: f64) {
        self.spins.set_flip_chances(&self.chances(coupling));
    }

    fn sweep(&mut self, words: &[u32]) -> f64 {
        match self.kernels {
            Kernels::Plain => self.spins.sweep_plain(words),
            Kernels::Tuned(level) => self.spins.sweep(level, words),
        }
        self.spins.bond_sum() as f64 / self.spins.sites() as f64
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep_slice("spins", &mut self.spins.rows)
    }

    fn fluctuation_factor(&self, coupling: f64) -> f64 {
        coupling * coupling * self.spins.sites() as f64
    }

    /// At the critical point, where it is longest. docs/tests/ising-sweep.md has the measurements.
    fn autocorrelation_time(&self) -> f64 {
        let heat_bath = [0.18, 0.35, 0.5][self.spins.dim - 2];
        if self.metropolis { heat_bath / 3.0 } else { heat_bath }
    }

    fn exact(&self, coupling: f64) -> Option<Exact> {
        let exact = (self.spins.dim == 2).then(|| ising::exact(self.spins.size, coupling))?;
        Some(Exact {
            mean: exact.energy,
            fluctuation: exact.specific_heat,
            chances: self.chances(coupling),
        })
    }
}

impl Ising {
    /// Of a flip, with 0, 1, ... neighbours alike.
    fn chances(&self, coupling: f64) -> Vec<f64> {
        let neighbours = 2 * self.spins.dim;
        let fields =
            (0..=neighbours).map(|alike| coupling * (2.0 * alike as f64 - neighbours as f64));
        fields
            .map(
                |field| {
                    if self.metropolis {
                        libm::exp(-2.0 * field).min(1.0)
                    } else {
                        heat_bath(field)
                    }
                },
            )
            .collect()
    }
}
