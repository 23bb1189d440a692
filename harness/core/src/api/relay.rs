//! How the caller's thread hands its numbers to the tests.

use std::sync::mpsc::Receiver;

use super::source::{Number, Source};

/// The source of the values that come in `pieces`. It ends when their sender is gone.
pub(super) fn source<T: Number>(pieces: Receiver<Vec<T>>) -> Source {
    let mut piece = Vec::new();
    let mut taken = 0;
    Source::buffers(move |out: &mut [T]| {
        if taken == piece.len() {
            piece = pieces.recv().unwrap_or_default();
            taken = 0;
        }
        let count = out.len().min(piece.len() - taken);
        out[..count].copy_from_slice(&piece[taken..][..count]);
        taken += count;
        Ok(count)
    })
}
