//! The arithmetic of x <- (a x + c) mod m: stepping it quickly, and jumping ahead.

use rngprobe_base::os::simd::vectorized;

/// A generator that is one such sequence and nothing more.
pub(crate) trait Congruential {
    fn sequence(&self) -> &Sequence;

    /// Its multiplier and its modulus.
    fn congruence(&self) -> (u64, u128) {
        (self.sequence().step.a, self.sequence().step.m)
    }
}

pub(crate) const MERSENNE_31: u64 = (1 << 31) - 1;

/// The map x -> (a x + c) mod m, for m up to 2^64.
#[derive(Clone, Copy)]
pub(crate) struct Affine {
    pub a: u64,
    pub c: u64,
    pub m: u128,
}

impl Affine {
    pub(crate) fn apply(self, x: u64) -> u64 {
        ((u128::from(self.a) * u128::from(x) + u128::from(self.c)) % self.m) as u64
    }

    fn then(self, next: Self) -> Self {
        Self { a: Self { c: 0, ..next }.apply(self.a), c: next.apply(self.c), m: self.m }
    }

    pub(crate) fn repeated(self, times: u64) -> Self {
        let identity = Self { a: 1, c: 0, m: self.m };
        (0..64 - times.leading_zeros()).rev().fold(identity, |so_far, bit| {
            let doubled = so_far.then(so_far);
            if times >> bit & 1 == 1 { doubled.then(self) } else { doubled }
        })
    }
}

/// How many steps apart the independent multiplications of [`Sequence::fill`] are.
const STRIDE: usize = 64;

pub(crate) struct Sequence {
    pub step: Affine,
    stride: Affine,
    /// The next output.
    x: u64,
}

impl Sequence {
    pub(crate) fn starting_at(step: Affine, x: u64) -> Self {
        Self { step, stride: step.repeated(STRIDE as u64), x }
    }

    pub(crate) fn after(step: Affine, x: u64) -> Self {
        Self::starting_at(step, step.apply(x))
    }

    /// Beyond the first few, each output comes from the one `STRIDE` before, so that the
    /// multiplications overlap. `reduce` is a quick form of [`Affine::apply`].
    #[inline(always)]
    pub(crate) fn fill_by<T: Copy + Into<u64>>(
        &mut self,
        out: &mut [T],
        reduce: impl Fn(Affine, u64) -> T,
    ) {
        let (step, stride) = (self.step, self.stride);
        for value in out.iter_mut().take(STRIDE) {
            *value = reduce(Affine { a: 1, c: 0, ..step }, self.x);
            self.x = reduce(step, self.x).into();
        }
        vectorized(
            #[inline(always)]
            || {
                for n in STRIDE..out.len() {
                    out[n] = reduce(stride, out[n - STRIDE].into());
                }
            },
        );
        if let Some(&last) = out.last() {
            self.x = reduce(step, last.into()).into();
        }
    }

    pub(crate) fn fill(&mut self, out: &mut [u64]) {
        if self.step.m.is_power_of_two() {
            self.fill_by(out, modulo_power_of_two);
        } else {
            self.fill_by(out, Affine::apply);
        }
    }

    pub(crate) fn jump(&mut self, steps: u64) -> bool {
        self.x = self.step.repeated(steps).apply(self.x);
        true
    }
}

#[inline(always)]
pub(crate) fn modulo_power_of_two(map: Affine, x: u64) -> u64 {
    map.a.wrapping_mul(x).wrapping_add(map.c) & (map.m - 1) as u64
}

/// a x mod (2^31 - 1), for factors below the modulus.
#[inline(always)]
pub(crate) fn times_modulo_mersenne(a: u32, x: u32) -> u32 {
    let product = u64::from(a) * u64::from(x);
    let folded = ((product & MERSENNE_31) + (product >> 31)) as u32;
    folded.min(folded.wrapping_sub(MERSENNE_31 as u32))
}
