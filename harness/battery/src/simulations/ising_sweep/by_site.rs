//! Sweeps that take the sites in another order, or that set a spin and do not flip it.

use rngprobe_base::cipher::ChaCha20;
use rngprobe_sdk::{Generator, Setup};

use super::spin_rows::SpinRows;
use crate::framework::named;

named! {
    /// The order in which the sites are updated.
    pub enum Order {
        /// Row by row.
        Rows = "rows",
        /// A random order, which is the same in every sweep.
        Permuted = "permuted",
        /// A new random order in each sweep.
        Shuffled = "shuffled",
    }
}

#[derive(Clone)]
pub(super) struct BySite {
    order: Order,
    sets: bool,
    sites: Vec<u32>,
    pub sweeps: u64,
}

/// Returns a random order that depends only on `index`, so that it costs none of the source's numbers.
fn permutation(length: usize, index: u64) -> Vec<u32> {
    /// Far from any seed that a user would try.
    const SEED: u64 = 0x0DE2_0000_0000_0000;
    let (mut sites, mut words): (Vec<u32>, _) = ((0..length as u32).collect(), vec![0; length]);
    if let Ok(mut cipher) = ChaCha20::new(&Setup::new(SEED + index)) {
        cipher.fill(&mut words);
    }
    for (last, word) in words.into_iter().enumerate() {
        sites.swap(last, ((u64::from(word) * (last as u64 + 1)) >> 32) as usize);
    }
    sites
}

impl BySite {
    pub(super) fn new(length: usize, order: Order, sets: bool) -> Self {
        let sites = match order {
            Order::Rows => (0..length as u32).collect(),
            Order::Permuted | Order::Shuffled => permutation(length, 0),
        };
        Self { order, sets, sites, sweeps: 0 }
    }

    pub(super) fn is_by_rows(&self) -> bool {
        self.order == Order::Rows
    }

    pub(super) fn sweep(&mut self, spins: &mut SpinRows, words: &[u32]) {
        if self.order == Order::Shuffled {
            self.sites = permutation(self.sites.len(), self.sweeps);
        }
        self.sweeps += 1;
        let size = spins.size as u32;
        for (&site, &word) in self.sites.iter().zip(words) {
            let (row, x) = ((site / size) as usize, (site % size) as usize);
            if self.sets {
                // A spin that is down flips with just the chance that it should be up.
                spins.rows[row] &= !(1 << x);
            }
            spins.update(row, x, word);
        }
    }
}
