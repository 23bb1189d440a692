//! One lattice, and the plain twin of its cluster growth.

use anyhow::Result;

use super::chain::{Chain, Sample};
use crate::framework::StateVisitor;

/// A site fits in a u16, so an array of this many needs no bounds checks.
pub(crate) const MAX_SITES: usize = 1 << 16;
pub(crate) const MAX_SIZE: usize = 256;

/// The most numbers that one step takes: one to start a cluster, and one for each neighbour. A
/// lattice leaves its stretch when no more are left, and goes on from there in its next one.
pub(crate) const STEP: usize = 5;

/// The neighbours of each site, in the order in which they are tried: +x, -x, +y, -y.
pub(crate) type Neighbours = [[u16; 4]; MAX_SITES];

pub(crate) struct SpinLattice {
    /// 0 or 1, row by row. The kernel uses the room after the last row.
    pub spins: [u8; MAX_SITES + MAX_SIZE + 64],
    /// The flipped sites whose neighbours are still to be tried.
    pub stack: [u16; MAX_SITES + 8],
    pub depth: u16,
    /// The spin that the growing cluster had before it was flipped.
    pub old_spin: u8,
    /// The sites that have left the stack since the cluster began.
    pub cluster: u32,
    /// How many spins are 1, apart from the growing cluster's change.
    ones: i64,
    pub chain: Chain,
}

impl SpinLattice {
    /// All spins alike: at the critical point that settles far sooner than a random start.
    pub(crate) fn new(chain: Chain) -> Self {
        Self { spins: [0; _], stack: [0; _], depth: 0, old_spin: 0, cluster: 0, ones: 0, chain }
    }

    pub(crate) fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep_slice("spins", &mut self.spins[..self.chain.size().pow(2)])?;
        visitor.keep("depth", &mut self.depth)?;
        visitor.keep_slice("stack", &mut self.stack[..self.depth.into()])?;
        visitor.keep("old spin", &mut self.old_spin)?;
        visitor.keep("cluster", &mut self.cluster)?;
        visitor.keep("ones", &mut self.ones)?;
        self.chain.visit_state(visitor)
    }

    /// Records the cluster that has just ended, if any, and gives the site at which `word` starts the next.
    #[inline(always)]
    pub(crate) fn end_cluster(
        &mut self,
        word: u32,
        unlike_bonds: impl FnOnce(&mut [u8]) -> u32,
    ) -> u16 {
        let sites = self.chain.size().pow(2) as i64;
        if self.cluster > 0 {
            let cluster = i64::from(self.cluster);
            self.ones += (1 - 2 * i64::from(self.old_spin)) * cluster;
            self.chain.record(
                #[inline(always)]
                || Sample {
                    bond_sum: 2 * (sites - i64::from(unlike_bonds(&mut self.spins))),
                    magnetisation: 2 * self.ones - sites,
                    cluster,
                },
            );
        }
        ((i64::from(word) * sites) >> 32) as u16
    }

    #[inline(always)]
    pub(crate) fn next_cluster(&mut self, word: u32, unlike_bonds: impl FnOnce(&mut [u8]) -> u32) {
        let site = self.end_cluster(word, unlike_bonds);
        self.old_spin = self.spins[usize::from(site)];
        self.spins[usize::from(site)] ^= 1;
        (self.stack[0], self.depth, self.cluster) = (site, 1, 0);
    }

    pub(crate) fn grow_plain(&mut self, words: &[u32], neighbours: &Neighbours, threshold: u32) {
        let sites = self.chain.size().pow(2);
        let mut next = 0;
        while next + STEP < words.len() {
            if self.depth == 0 {
                self.next_cluster(words[next], |spins| {
                    let unlike = |(&spin, &[right, _, up, _]): (&u8, &[u16; 4])| {
                        u32::from(spin ^ spins[usize::from(right)])
                            + u32::from(spin ^ spins[usize::from(up)])
                    };
                    spins[..sites].iter().zip(neighbours).map(unlike).sum()
                });
                next += 1;
            }
            self.depth -= 1;
            self.cluster += 1;
            for neighbour in neighbours[usize::from(self.stack[usize::from(self.depth)])] {
                if self.spins[usize::from(neighbour)] == self.old_spin {
                    if words[next] < threshold {
                        self.spins[usize::from(neighbour)] ^= 1;
                        self.stack[usize::from(self.depth)] = neighbour;
                        self.depth += 1;
                    }
                    next += 1;
                }
            }
        }
    }
}
