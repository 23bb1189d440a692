//! The lattice as a byte for each site, and the plain twin of its sweep.

/// In a cell, bits 0 to 3 are the links that leave a site, and this is its spin. 1 stands for -1.
pub(crate) const SPIN: usize = 4;

/// The words below which something flips. They never fall as more of its terms are -1.
#[derive(Clone, Default)]
pub(crate) struct Flips {
    /// By how many of a spin's eight terms are -1.
    pub spin: [u32; 9],
    /// The same for a link, by its six plaquettes and then its one matter term.
    pub link: [[u32; 2]; 8],
}

#[derive(Clone)]
pub(crate) struct Cells {
    pub size: usize,
    pub cells: Vec<u8>,
}

impl Cells {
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
    fn update(&mut self, site: usize, steps: [(isize, isize); 4], words: &[u32; 5], flips: &Flips) {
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
        here ^= u8::from(words[0] < flips.spin[usize::from(negative)]) << SPIN;
        for mu in 0..4 {
            let mut negative = 0;
            for nu in [(mu + 1) % 4, (mu + 2) % 4, (mu + 3) % 4] {
                let corner = cell(steps[mu].0 + steps[nu].1);
                negative += bit(here ^ ahead[nu], mu) ^ bit(here ^ ahead[mu], nu);
                negative += bit(here ^ behind[nu], mu) ^ bit(behind[nu] ^ corner, nu);
            }
            here ^= u8::from(
                words[1 + mu] < flips.link[usize::from(negative)][usize::from(matter(here, mu))],
            ) << mu;
        }
        self.cells[site] = here;
    }

    /// Gives how many matter terms are -1 afterwards.
    pub(crate) fn sweep(&mut self, words: &[u32], flips: &Flips) -> u32 {
        let words = words.as_chunks::<5>().0;
        self.for_each_site(|lattice, site, steps| lattice.update(site, steps, &words[site], flips));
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
        negative
    }
}
