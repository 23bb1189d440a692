//! What a lattice model must provide.

use anyhow::Result;

use super::swept::Swept;
use crate::framework::detail::Detail;
use crate::framework::visitor::StateVisitor;

pub(crate) trait Model: Clone + Send + 'static {
    /// What the test finds.
    type Detail: Detail;

    /// Names the mean, its fluctuation, and the mean in the control that omits a number.
    fn detail(mean: Swept, fluctuation: Swept, omitting: Swept) -> Self::Detail;

    fn numbers_per_sweep(&self) -> usize;

    /// Sets the coupling that a thermal sweep varies.
    fn set_coupling(&mut self, coupling: f64);

    /// Updates everything once, and gives the quantity measured.
    fn sweep(&mut self, words: &[u32]) -> f64;

    /// Lists the state of its sites.
    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()>;

    /// What the variance of that quantity is multiplied by.
    fn fluctuation_factor(&self, coupling: f64) -> f64;

    /// The most sweeps that its slowest mode takes to decay, as a multiple of L^2. It is at most 1/2.
    fn autocorrelation_time(&self) -> f64;

    /// Whether the lattice can stay in a metastable phase and then leave it. Batches cannot give the
    /// error of such a run.
    fn may_change_phase(&self, _coupling: f64) -> bool {
        false
    }

    fn exact(&self, _coupling: f64) -> Option<Exact> {
        None
    }
}

/// What is known of a model that has been solved.
pub(crate) struct Exact {
    pub mean: f64,
    pub fluctuation: f64,
    /// Every chance that u is compared with.
    pub chances: Vec<f64>,
}

/// The heat bath, as the chance of a flip that would lower the exponent of the weight by 2 `field`.
///
/// Setting the spin up with a given chance is the same Markov chain, but it does not tie the flips
/// at a site to the size of the numbers there, and so hides the paper's effect.
pub(crate) fn heat_bath(field: f64) -> f64 {
    (1.0 + libm::exp(2.0 * field)).recip()
}
