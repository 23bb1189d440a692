//! A reader of bytes that are made a piece at a time.

use std::io::{self, Cursor, Read};

/// `next` appends a piece, and says whether there may be more.
pub fn reader(next: impl FnMut(&mut Vec<u8>) -> io::Result<bool> + Send) -> impl Read + Send {
    Pieces { next, piece: Cursor::default(), has_more: true, error: None }
}

struct Pieces<F> {
    next: F,
    piece: Cursor<Vec<u8>>,
    has_more: bool,
    /// Held back until the bytes before it have been delivered.
    error: Option<io::Error>,
}

impl<F: FnMut(&mut Vec<u8>) -> io::Result<bool>> Read for Pieces<F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.piece.read(out)?;
            if count > 0 || !self.has_more {
                return self.error.take_if(|_| count == 0).map_or(Ok(count), Err);
            }
            self.piece.set_position(0);
            self.piece.get_mut().clear();
            let has_more = (self.next)(self.piece.get_mut());
            self.has_more = has_more.map_err(|error| self.error = Some(error)).unwrap_or(false);
        }
    }
}
