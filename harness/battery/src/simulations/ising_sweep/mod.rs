//! The Ising model in two to four dimensions, by heat bath or Metropolis. In two the energy is
//! known exactly.
//!
//! It catches dependence among numbers one sweep apart, above all the kind that a congruential
//! generator with a power-of-two modulus has when a sweep takes a power of two.

mod by_site;
mod spin_rows;

use anyhow::{Result, ensure};
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::theory::ising::{self, CRITICAL_COUPLING};

use self::by_site::BySite;
pub use self::by_site::Order;
use self::spin_rows::SpinRows;
use crate::framework::{
    CONTROLS, Context, Controls, Definition, Exact, Group, Model, OMIT, Parameter, Plot, Quantity,
    SAMPLES, STEPS, STRIDE, SelfCheck, StateVisitor, SweepSettings, Swept, Test, TestDefinition,
    detail, heat_bath, named, parameters, sweep_plot, sweep_quantities,
};

const LEAST_COUPLING: f64 = 0.05;

pub(crate) const DEFINITION: Definition = Definition::of::<IsingSweepParams>();

parameters! {
    /// The parameters of `ising-sweep`.
    pub struct IsingSweepParams {
        dim: u64 = Parameter::count("dim", "the dimension", 2, 4, &["2"]),
        size: u64 = Parameter::count("size", "the side L of the lattice", 4, 64, &["16"]),
        coupling: Option<f64> = Parameter::real(
            "coupling",
            "K; the critical one unless given",
            LEAST_COUPLING,
            1.0,
            &[],
        ),
        update: Option<Update> =
            Parameter::choice("update", "heat-bath unless given", Update::NAMES, &[]),
        order: Option<Order> =
            Parameter::choice("order", "the order of the sites; rows unless given", Order::NAMES, &[]),
        stride: Option<u64> = STRIDE,
        omit: Option<u64> = OMIT,
        to: Option<f64> =
            Parameter::real("to", "the last K of a thermal sweep", LEAST_COUPLING, 1.0, &[]),
        steps: Option<u64> = STEPS,
        controls: Option<Controls> = CONTROLS,
        samples: Option<u64> = SAMPLES,
    }
}

named! {
    /// How a spin is updated.
    pub enum Update {
        /// It flips with its chance in equilibrium with its neighbours.
        HeatBath = "heat-bath",
        /// It always flips if that lowers the energy, and otherwise by chance.
        Metropolis = "metropolis",
        /// The heat bath too, but a small number sets the spin up, whatever it was.
        Set = "set",
    }
}

detail! {
    /// What `ising-sweep` finds.
    pub struct IsingSweepDetail {
        /// The sum of the bonds per site.
        energy: Swept,
        /// The specific heat per site.
        specific_heat: Swept,
        /// The energy in the control that omits a number after each sweep.
        energy_omitting: Swept,
    }
}

impl TestDefinition for IsingSweepParams {
    type Detail = IsingSweepDetail;

    const NAME: &str = "ising-sweep";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str = "the Ising model, updated site by site";
    const USUAL_NUMBERS: u64 = 1 << 30;
    const AT_RISK: &str = "lattices of that size that are swept in order";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &[
            "size=5",
            "size=9,update=metropolis,stride=7,omit=3,coupling=0.3,to=0.2,steps=2,samples=3000",
            "dim=3,size=6,omit=1",
            "size=4,update=set,order=shuffled",
            "dim=4,size=4,samples=1000",
        ],
        rejects: "randu:every=256",
        ..SelfCheck::USUAL
    };

    fn check(&self) -> Result<()> {
        let size = self.size;
        let sites = size.pow(self.dim as u32);
        ensure!(sites <= MAX_SITES, "the lattice is too large: size^dim has a limit of 2^21");
        // Some striped states flip for ever under sequential Metropolis and cannot be reached from the
        // others. On a tiny lattice their missing weight would shift the energy.
        ensure!(
            self.update != Some(Update::Metropolis) || size >= 8,
            "update=metropolis needs a size of 8 or more"
        );
        self.sweeps().check(sites)
    }

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let (dim, size) = (self.dim as usize, self.size as usize);
        let metropolis = self.update == Some(Update::Metropolis);
        let coupling = self.coupling.unwrap_or([CRITICAL_COUPLING, 0.221_654_6, 0.1497][dim - 2]);
        let spins = SpinRows::new(dim, size);
        let (order, sets) = (self.order.unwrap_or(Order::Rows), self.update == Some(Update::Set));
        let by_site =
            (sets || order != Order::Rows).then(|| BySite::new(spins.sites(), order, sets));
        let model = Ising { spins, metropolis, by_site, kernels: context.kernels };
        let test = self.sweeps().start(model, size, coupling, context);
        Ok(context.too_coarse_for(256).unwrap_or(test))
    }

    fn needs_samples(&self) -> bool {
        self.to.is_some()
    }

    fn range(&self, _detail: &IsingSweepDetail) -> Option<String> {
        Some(format!("on a lattice of {}^{} sites", self.size, self.dim))
    }

    fn quantities(&self, detail: &IsingSweepDetail) -> Vec<Quantity> {
        let setting = format!("sweeps, {}^{} sites", self.size, self.dim);
        sweep_quantities(&detail.energy, &detail.energy_omitting, "Ising energy", &setting)
    }

    fn plot(&self, detail: &IsingSweepDetail) -> Plot {
        sweep_plot([
            ("energy", &detail.energy),
            ("specific_heat", &detail.specific_heat),
            ("energy_omitting", &detail.energy_omitting),
        ])
    }
}

impl IsingSweepParams {
    fn sweeps(&self) -> SweepSettings {
        let Self { stride, omit, to, steps, controls, samples, .. } = *self;
        SweepSettings { stride, omit, to, steps, controls, samples }
    }
}

const MAX_SITES: u64 = 1 << 21;

#[derive(Clone)]
struct Ising {
    spins: SpinRows,
    metropolis: bool,
    /// For the sweeps that cannot take a row at a time.
    by_site: Option<BySite>,
    kernels: Kernels,
}

impl Model for Ising {
    type Detail = IsingSweepDetail;

    fn detail(energy: Swept, specific_heat: Swept, energy_omitting: Swept) -> IsingSweepDetail {
        IsingSweepDetail { energy, specific_heat, energy_omitting }
    }

    fn numbers_per_sweep(&self) -> usize {
        self.spins.sites()
    }

    fn set_coupling(&mut self, coupling: f64) {
        self.spins.set_flip_chances(&self.chances(coupling));
    }

    fn sweep(&mut self, words: &[u32]) -> f64 {
        match (&mut self.by_site, self.kernels) {
            (Some(by_site), _) => by_site.sweep(&mut self.spins, words),
            (None, Kernels::Plain) => self.spins.sweep_plain(words),
            (None, Kernels::Tuned(level)) => self.spins.sweep(level, words),
        }
        self.spins.bond_sum() as f64 / self.spins.sites() as f64
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        if let Some(by_site) = &mut self.by_site {
            visitor.keep("orders", &mut by_site.sweeps)?;
        }
        visitor.keep_slice("spins", &mut self.spins.rows)
    }

    fn fluctuation_factor(&self, coupling: f64) -> f64 {
        coupling * coupling * self.spins.sites() as f64
    }

    /// At the critical point, where it is longest. docs/reference/tests/ising-sweep.md has the measurements.
    fn autocorrelation_time(&self) -> f64 {
        // Other orders were not measured, so they get the most that a model may claim.
        if self.by_site.as_ref().is_some_and(|by_site| !by_site.is_by_rows()) {
            return 0.5;
        }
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
