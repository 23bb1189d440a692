//! What height and sites-visited share. A sample is a path of whole numbers, one for each time, and
//! the mean path is known exactly.

use rngprobe_base::os::simd::Kernels;

use super::curve::spans;
use super::model::Walkers;

pub(crate) struct Paths<W> {
    pub walkers: W,
    pub omega: usize,
    pub spans: Vec<(usize, usize)>,
    pub kernels: Kernels,
}

impl<W: Walkers> Paths<W> {
    pub(crate) fn new(walkers: W, omega: usize, kernels: Kernels) -> Self {
        Self { walkers, omega, spans: spans(omega), kernels }
    }
}
