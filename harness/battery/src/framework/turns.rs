//! How the parts of a test divide its words: they take turns, and each passes over the others'.

use anyhow::Result;

use super::visitor::StateVisitor;

/// One part's view of the words, which come in slices of any length.
pub(crate) struct Turns {
    part: u64,
    parts: u64,
    /// How many words have gone by.
    position: u64,
    /// The start of a unit that the slices so far have left unfinished.
    carry: Vec<u32>,
}

impl Turns {
    pub(crate) fn new(part: usize, parts: usize) -> Self {
        Self { part: part as u64, parts: parts as u64, position: 0, carry: Vec::new() }
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    pub(crate) fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("position", &mut self.position)?;
        visitor.keep("carry", &mut self.carry)
    }

    /// Holds `words` as if they had begun the unfinished unit.
    pub(crate) fn put_back(&mut self, words: Vec<u32>) {
        self.carry.splice(..0, words);
    }

    /// Gives up the whole `unit`s that it holds.
    pub(crate) fn take_whole(&mut self, unit: usize) -> Vec<u32> {
        self.carry.drain(..self.carry.len() / unit * unit).collect()
    }

    /// Lists the views of all the parts as one, so that their number may change.
    pub(crate) fn visit_all(
        all: &mut [&mut Self],
        turn: u64,
        visitor: &mut StateVisitor,
    ) -> Result<()> {
        let mut position = all[0].position;
        let mut carry: Vec<u32> = all.iter_mut().flat_map(|turns| turns.carry.drain(..)).collect();
        visitor.keep("position", &mut position)?;
        visitor.keep("carry", &mut carry)?;
        all.iter_mut().for_each(|turns| turns.position = position);
        all[(position / turn) as usize % all.len()].carry = carry;
        Ok(())
    }

    /// Takes words from the front of `words` and says how many. A `turn` is a whole number of
    /// `unit`s. If it is this part's, `visit` gets any units that are complete; only one that spans
    /// two slices is copied.
    pub(crate) fn take(
        &mut self,
        words: &[u32],
        turn: usize,
        unit: usize,
        visit: impl FnOnce(&[u32]),
    ) -> usize {
        let left_of_turn = turn - (self.position % turn as u64) as usize;
        let mut words = &words[..words.len().min(left_of_turn)];
        if self.position / turn as u64 % self.parts != self.part {
            // Another part's words.
        } else if self.carry.is_empty() && words.len() >= unit {
            words = &words[..words.len() / unit * unit];
            visit(words);
        } else {
            words = &words[..words.len().min(unit - self.carry.len())];
            self.carry.reserve_exact(unit - self.carry.len());
            self.carry.extend_from_slice(words);
            if self.carry.len() == unit {
                visit(&self.carry);
                self.carry.clear();
            }
        }
        self.position += words.len() as u64;
        words.len()
    }
}
