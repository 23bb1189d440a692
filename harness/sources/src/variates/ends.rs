//! Counts the reals that are exactly 0 or 1, or at an end of another range. They are too rare for a
//! test to object, and one is enough to break a program.

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::values::distribution::Continuous;
use rngprobe_base::values::feed::Feed;

use super::end_counts::EndCounts;
use crate::remarks::Remarks;

struct Counting {
    inner: Box<dyn Feed<f64>>,
    distribution: Continuous,
    remarks: Remarks,
}

/// Returns a feed of the same values that counts in `remarks` those at an end of the distribution's
/// range, if that has any.
pub(crate) fn counted(
    inner: Box<dyn Feed<f64>>,
    distribution: Continuous,
    remarks: &Remarks,
) -> Box<dyn Feed<f64>> {
    match distribution.bounds() {
        [None, None] => inner,
        _ => Box::new(Counting { inner, distribution, remarks: remarks.clone() }),
    }
}

impl Feed<f64> for Counting {
    fn read(&mut self, out: &mut [f64]) -> Result<usize> {
        let count = self.inner.read(out)?;
        let at_ends = self.distribution.bounds().map(|bound| {
            // No value equals NaN, which stands for an end that the range does not have.
            let bound = bound.unwrap_or(f64::NAN);
            vectorized(
                #[inline(always)]
                || out[..count].iter().map(|&x| u64::from(x == bound)).sum(),
            )
        });
        self.remarks.count(EndCounts {
            distribution: self.distribution,
            values: count as u64,
            at_ends,
        });
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        self.inner.jump(steps)
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        self.inner.save()
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        self.inner.restore(state)
    }
}
