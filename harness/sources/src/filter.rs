//! Feeds that pass on another's values: checked against the declared range, or with some dropped.

use std::ops::DerefMut;

use anyhow::{Result, bail};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::values::feed::{Domain, Feed, Native};

use super::variates::guess;

/// The most values that a filter asks for at once: they should stay in the first-level cache.
pub(crate) const PIECE: usize = 4096;

/// Refuses a value outside `domain`, which would otherwise pass for a statistical defect.
pub(crate) fn checked<T: Native>(inner: Box<dyn Feed<T>>, domain: Domain) -> Box<dyn Feed<T>> {
    let (min, max) = match domain {
        Domain::Variates { .. } => return inner,
        _ if domain == Domain::of_bits(8 * size_of::<T>() as u32) => return inner,
        Domain::Integers { min, max } => (min, max),
        Domain::Reals { .. } => (0, 1),
    };
    let are_reals = matches!(domain, Domain::Reals { .. });
    Box::new(Checked { inner, min, max, are_reals, position: 0, stray: None })
}

/// A feed that ends with an error at the first value outside its range.
struct Checked<T> {
    inner: Box<dyn Feed<T>>,
    min: u64,
    max: u64,
    are_reals: bool,
    /// How many values have been delivered or jumped over.
    position: u128,
    /// A bad value and any advice, held back until the good ones before it have been delivered.
    stray: Option<(T, String)>,
}

impl<T: Native> Feed<T> for Checked<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let Self { min, max, .. } = *self;
        let mut count = 0;
        if self.stray.is_none() {
            count = self.inner.read(out)?;
            let values = &out[..count];
            // This goes on past a bad value, since a loop with no early exit can be vectorised.
            let all_within = vectorized(
                #[inline(always)]
                || values.iter().fold(true, |all, value| all & value.is_within(min, max)),
            );
            if !all_within {
                count = values.iter().take_while(|value| value.is_within(min, max)).count();
                let mut advice = String::new();
                if self.are_reals {
                    let reals: Vec<f64> = values.iter().map(|value| value.real()).collect();
                    advice = guess::advice_for_strays(&reals);
                }
                self.stray = Some((values[count], advice));
            }
            self.position += count as u128;
        }
        if count == 0
            && let Some((stray, advice)) = &self.stray
        {
            let number = self.position + 1;
            bail!(
                "number {number} is {stray:?}, outside the declared range {min} to {max}{advice}"
            );
        }
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        let jumped = self.stray.is_none() && self.inner.jump(steps)?;
        if jumped {
            self.position += u128::from(steps);
        }
        Ok(jumped)
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        if self.stray.is_some() {
            return Ok(None);
        }
        let Some(inner) = self.inner.save()? else { return Ok(None) };
        Ok(Some([&self.position.to_le_bytes()[..], &inner].concat()))
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        let Some((&position, inner)) = state.split_first_chunk() else { return Ok(false) };
        let is_restored = self.inner.restore(inner)?;
        if is_restored {
            self.position = u128::from_le_bytes(position);
        }
        Ok(is_restored)
    }
}

/// Drops the first values of a feed, once some later one is wanted.
pub(crate) struct Discarding<T> {
    inner: Box<dyn Feed<T>>,
    to_drop: u64,
    deadline: Deadline,
}

impl<T: Native> Discarding<T> {
    pub(crate) fn new(inner: Box<dyn Feed<T>>, to_drop: u64, deadline: Deadline) -> Self {
        Self { inner, to_drop, deadline }
    }

    /// Drops so many more values before the next that is read.
    pub(crate) fn drop_more(&mut self, count: u64) {
        self.to_drop += count;
    }

    fn drop_first(&mut self) -> Result<()> {
        if self.to_drop >= PIECE as u64 && self.inner.jump(self.to_drop)? {
            self.to_drop = 0;
        }
        let mut dropped = vec![T::zeroed(); self.to_drop.min(PIECE as u64) as usize];
        while self.to_drop > 0 {
            self.deadline.check()?;
            let most = self.to_drop.min(PIECE as u64) as usize;
            match self.inner.read(&mut dropped[..most])? {
                0 => break,
                count => self.to_drop -= count as u64,
            }
        }
        Ok(())
    }
}

impl<T: Native> Feed<T> for Discarding<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        self.drop_first()?;
        self.inner.read(out)
    }

    /// Jumps at once, even if the first values are still to be dropped, since the order makes no
    /// difference.
    fn jump(&mut self, steps: u64) -> Result<bool> {
        self.inner.jump(steps)
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        if self.to_drop == 0 { self.inner.save() } else { Ok(None) }
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        let is_restored = self.inner.restore(state)?;
        if is_restored {
            self.to_drop = 0;
        }
        Ok(is_restored)
    }
}

/// Keeps values number 1, 1 + `step`, 1 + 2 `step`, ... of a feed that it owns or borrows.
pub(crate) struct Every<T, F> {
    inner: F,
    step: u64,
    /// How many values come before the next one to keep.
    to_drop: u64,
    deadline: Deadline,
    scratch: Vec<T>,
}

impl<T: Native, F> Every<T, F> {
    pub(crate) fn new(inner: F, step: u64, deadline: Deadline) -> Self {
        Self { inner, step, to_drop: 0, deadline, scratch: vec![T::zeroed(); PIECE] }
    }
}

impl<T: Native, F: DerefMut<Target: Feed<T>> + Send> Feed<T> for Every<T, F> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        loop {
            if self.to_drop >= PIECE as u64 && self.inner.jump(self.to_drop)? {
                self.to_drop = 0;
            }
            // Read up to the last value to keep and no further, so that a jump can follow.
            let keep = out.len().min(PIECE.div_ceil(self.step as usize)) as u64;
            let wanted = (self.to_drop + (keep - 1) * self.step + 1).min(PIECE as u64);
            let count = self.inner.read(&mut self.scratch[..wanted as usize])?;
            let kept = self.scratch[..count].iter().skip(self.to_drop as usize);
            let mut written = 0;
            for (value, &kept) in out.iter_mut().zip(kept.step_by(self.step as usize)) {
                *value = kept;
                written += 1;
            }
            self.to_drop = self.to_drop + written * self.step - count as u64;
            if written > 0 || count == 0 {
                return Ok(written as usize);
            }
            // One long step may take seconds.
            self.deadline.check()?;
        }
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        match steps.checked_mul(self.step) {
            Some(inner_steps) => self.inner.jump(inner_steps),
            None => Ok(false),
        }
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        let Some(inner) = self.inner.save()? else { return Ok(None) };
        Ok(Some([&self.to_drop.to_le_bytes()[..], &inner].concat()))
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        let Some((&to_drop, inner)) = state.split_first_chunk() else { return Ok(false) };
        let is_restored = self.inner.restore(inner)?;
        if is_restored {
            self.to_drop = u64::from_le_bytes(to_drop);
        }
        Ok(is_restored)
    }
}
