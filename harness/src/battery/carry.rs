//! Regrouping a stream that comes in slices of any length into units of a fixed length.

/// The start of a unit that the slices so far have left unfinished.
#[derive(Default)]
pub struct Carry(Vec<u32>);

impl Carry {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Takes words from the front of `words` and says how many. If they complete any units, at
    /// most `most` of them, `visit` gets those. Only a unit that spans two slices is copied.
    pub fn take(
        &mut self,
        words: &[u32],
        unit: usize,
        most: u64,
        visit: impl FnOnce(&[u32]),
    ) -> usize {
        if self.0.is_empty() && words.len() >= unit {
            let taken = ((words.len() / unit) as u64).min(most) as usize * unit;
            visit(&words[..taken]);
            return taken;
        }
        let taken = words.len().min(unit - self.0.len());
        self.0.extend_from_slice(&words[..taken]);
        if self.0.len() == unit {
            visit(&self.0);
            self.0.clear();
        }
        taken
    }
}
