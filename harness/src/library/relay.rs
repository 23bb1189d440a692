//! The feed through which the caller's thread hands its numbers to the tests.

use std::sync::mpsc::Receiver;

use crate::values::feed::{Feed, Native};

pub struct Relay<T> {
    pub pieces: Receiver<Vec<T>>,
    pub piece: Vec<T>,
    pub taken: usize,
}

impl<T: Native> Feed<T> for Relay<T> {
    fn read(&mut self, out: &mut [T]) -> anyhow::Result<usize> {
        if self.taken == self.piece.len() {
            (self.piece, self.taken) = (self.pieces.recv().unwrap_or_default(), 0);
        }
        let count = out.len().min(self.piece.len() - self.taken);
        out[..count].copy_from_slice(&self.piece[self.taken..][..count]);
        self.taken += count;
        Ok(count)
    }
}
