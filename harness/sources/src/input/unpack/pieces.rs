//! A reader of bytes that are made a piece at a time.

use std::io::{self, Cursor, Read};

/// Returns a reader of the pieces that `next` makes. That appends one piece at each call, and says
/// whether there may be more.
pub(crate) fn reader(
    next: impl FnMut(&mut Vec<u8>) -> io::Result<bool> + Send,
) -> impl Read + Send {
    Pieces { next, piece: Cursor::default(), has_more: true, error: None }
}

struct Pieces<F> {
    next: F,
    piece: Cursor<Vec<u8>>,
    has_more: bool,
    /// An error that is held back until the bytes before it have been delivered.
    error: Option<io::Error>,
}

impl<F: FnMut(&mut Vec<u8>) -> io::Result<bool>> Read for Pieces<F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.piece.read(out)?;
            if count > 0 {
                return Ok(count);
            }
            if !self.has_more {
                return match self.error.take() {
                    Some(error) => Err(error),
                    None => Ok(0),
                };
            }
            self.piece.set_position(0);
            self.piece.get_mut().clear();
            match (self.next)(self.piece.get_mut()) {
                Ok(has_more) => self.has_more = has_more,
                Err(error) => {
                    self.has_more = false;
                    self.error = Some(error);
                }
            }
        }
    }
}
