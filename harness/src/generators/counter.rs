//! What philox and chacha share: output is a function of a block counter, made many blocks at a
//! time, so any position can be reached at once.

/// The words that one call of a cipher makes.
pub const BATCH: usize = 256;

pub struct Counter {
    /// The index of the next word.
    position: u128,
    /// The last batch of which only a part was wanted, and its number.
    held: Option<(u128, [u32; BATCH])>,
}

impl Counter {
    pub const START: Self = Self { position: 0, held: None };

    /// `make(n, words)` must write batch number n of the stream.
    #[inline(always)]
    pub fn fill(&mut self, mut out: &mut [u32], make: impl Fn(u128, &mut [u32; BATCH])) {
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
                    let mut words = [0; BATCH];
                    make(number, &mut words);
                    (number, words)
                });
                now.copy_from_slice(&words[offset..][..count]);
            }
            self.position += count as u128;
            out = later;
        }
    }

    pub fn jump(&mut self, steps: u64) -> bool {
        self.position += u128::from(steps);
        true
    }
}
