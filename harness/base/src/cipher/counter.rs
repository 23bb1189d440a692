//! What philox, threefry and chacha share: output is a function of a block counter, made many
//! blocks at a time, so any position can be reached at once.

/// The words that one call of a cipher makes.
pub const BATCH: usize = 256;

/// The position in a cipher's stream, which lets batches of words be read in pieces of any length.
pub struct Counter<T = u32> {
    /// The index of the next word.
    position: u128,
    /// The last batch of which only a part was wanted, and its number.
    held: Option<(u128, [T; BATCH])>,
}

impl<T: Copy + Default> Counter<T> {
    /// The position of the stream's first word.
    pub const START: Self = Self { position: 0, held: None };

    /// Fills `out` with the next words. `make(n, words)` must write batch number n of the stream.
    #[inline(always)]
    pub fn fill(&mut self, mut out: &mut [T], make: impl Fn(u128, &mut [T; BATCH])) {
        while !out.is_empty() {
            let number = self.position / BATCH as u128;
            let offset = (self.position % BATCH as u128) as usize;
            let count = out.len().min(BATCH - offset);
            let (now, later) = out.split_at_mut(count);
            if let Ok(whole) = now.try_into() {
                make(number, whole);
            } else {
                self.held.take_if(|(held, _)| *held != number);
                let (_, words) = self.held.get_or_insert_with(|| {
                    let mut words = [T::default(); BATCH];
                    make(number, &mut words);
                    (number, words)
                });
                now.copy_from_slice(&words[offset..][..count]);
            }
            self.position += count as u128;
            out = later;
        }
    }

    /// Moves on by `steps` words, and returns true as a generator does that has jumped.
    #[inline]
    pub fn jump(&mut self, steps: u64) -> bool {
        self.position += u128::from(steps);
        true
    }
}
