//! Feeds that pass on another's values: checked against the declared range, or with some dropped.

use std::ops::DerefMut;

use anyhow::{Result, bail};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::values::feed::{Domain, Feed, Native};

use super::variates::guess;

/// The most values that a filter asks for at once: they should stay in the first-level cache.
pub const PIECE: usize = 4096;

/// Refuses a value outside `domain`, which would otherwise pass for a statistical defect.
pub fn checked<T: Native>(inner: Box<dyn Feed<T>>, domain: Domain) -> Box<dyn Feed<T>> {
    let (min, max) = match domain {
        Domain::Variates { .. } => return inner,
        _ if domain == Domain::of_bits(8 * size_of::<T>() as u32) => return inner,
        Domain::Integers { min, max } => (min, max),
        Domain::Reals { .. } => (0, 1),
    };
    let are_reals = matches!(domain, Domain::Reals { .. });
    Box::new(Checked { inner, min, max, are_reals, position: 0, stray: None })
}

struct Checked<T> {
    inner: Box<dyn Feed<T>>,
    min: u64,
    max: u64,
    are_reals: bool,
    position: u128,
    /// A bad value and any advice, held back until the good ones before it have been delivered.
    stray: Option<(T, String)>,
}

impl<T: Native> Feed<T> for Checked<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let (min, max) = (self.min, self.max);
        let mut count = 0;
        if self.stray.is_none() {
            count = self.inner.read(out)?;
            let values = &out[..count];
            let all_within = vectorized(
                #[inline(always)]
                || values.iter().fold(true, |all, value| all & value.is_within(min, max)),
            );
            if !all_within {
                count = values.iter().take_while(|value| value.is_within(min, max)).count();
                let reals = values.iter().filter(|_| self.are_reals).map(|value| value.real());
                let advice = guess::advice_for_strays(&reals.collect::<Vec<_>>());
                self.stray = values.get(count).map(|&stray| (stray, advice));
            }
            self.position += count as u128;
        }
        if let (0, Some((stray, advice))) = (count, &self.stray) {
            let number = self.position + 1;
            bail!(
                "number {number} is {stray:?}, outside the declared range {min} to {max}{advice}"
            );
        }
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        let jumped = self.stray.is_none() && self.inner.jump(steps)?;
        self.position += if jumped { steps.into() } else { 0 };
        Ok(jumped)
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        let state = if self.stray.is_none() { self.inner.save()? } else { None };
        Ok(state.map(|state| [&self.position.to_le_bytes()[..], &state].concat()))
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        let Some((&position, inner)) = state.split_first_chunk() else { return Ok(false) };
        Ok(self
            .inner
            .restore(inner)?
            .then(|| self.position = u128::from_le_bytes(position))
            .is_some())
    }
}

/// Drops the first values of a feed, once some later one is wanted.
pub struct Discarding<T> {
    inner: Box<dyn Feed<T>>,
    to_drop: u64,
    deadline: Deadline,
}

impl<T: Native> Discarding<T> {
    pub fn new(inner: Box<dyn Feed<T>>, to_drop: u64, deadline: Deadline) -> Self {
        Self { inner, to_drop, deadline }
    }

    fn drop_first(&mut self) -> Result<()> {
        if self.to_drop >= PIECE as u64 && self.inner.jump(self.to_drop)? {
            self.to_drop = 0;
        }
        let mut dropped = vec![T::zeroed(); self.to_drop.min(PIECE as u64) as usize];
        while self.to_drop > 0 {
            self.deadline.check()?;
            match self.inner.read(&mut dropped[..self.to_drop.min(PIECE as u64) as usize])? {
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

    /// The order of dropping and jumping makes no difference.
    fn jump(&mut self, steps: u64) -> Result<bool> {
        self.inner.jump(steps)
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        if self.to_drop == 0 { self.inner.save() } else { Ok(None) }
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        Ok(self.inner.restore(state)?.then(|| self.to_drop = 0).is_some())
    }
}

/// Keeps values number 1, 1 + `step`, 1 + 2 `step`, ... of a feed that it owns or borrows.
pub struct Every<T, F> {
    inner: F,
    step: u64,
    /// The values before the next one to keep.
    to_drop: u64,
    deadline: Deadline,
    scratch: Vec<T>,
}

impl<T: Native, F> Every<T, F> {
    pub fn new(inner: F, step: u64, deadline: Deadline) -> Self {
        Self { inner, step, to_drop: 0, deadline, scratch: vec![T::zeroed(); PIECE] }
    }
}

impl<T: Native, F: DerefMut<Target: Feed<T>> + Send> Feed<T> for Every<T, F> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        loop {
            if self.to_drop >= PIECE as u64 && self.inner.jump(self.to_drop)? {
                self.to_drop = 0;
            }
            // Up to the last value to keep and no further, so that a jump can follow.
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
        steps.checked_mul(self.step).map_or(Ok(false), |steps| self.inner.jump(steps))
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        Ok(self.inner.save()?.map(|state| [&self.to_drop.to_le_bytes()[..], &state].concat()))
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        let Some((&to_drop, inner)) = state.split_first_chunk() else { return Ok(false) };
        Ok(self.inner.restore(inner)?.then(|| self.to_drop = u64::from_le_bytes(to_drop)).is_some())
    }
}
