//! How the caller's thread hands its numbers to the tests.

use std::sync::mpsc::Receiver;

use super::source::{Number, Source};

pub fn source<T: Number>(pieces: Receiver<Vec<T>>) -> Source {
    let (mut piece, mut taken) = (Vec::new(), 0);
    Source::buffers(move |out: &mut [T]| {
        if taken == piece.len() {
            (piece, taken) = (pieces.recv().unwrap_or_default(), 0);
        }
        let count = out.len().min(piece.len() - taken);
        out[..count].copy_from_slice(&piece[taken..][..count]);
        taken += count;
        Ok(count)
    })
}
