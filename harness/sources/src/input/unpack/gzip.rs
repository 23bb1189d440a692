//! gzip, in one member or in many.

use std::io::{self, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

use crate::input::bytes::{Bytes, damaged};

/// Says whether `head` begins a gzip file. A user who has named a format may mean bytes that only
/// begin like one, so then it `must_inflate` too.
pub(crate) fn is_in(head: &[u8], must_inflate: bool) -> bool {
    let inflates = || match io::copy(&mut MultiGzDecoder::new(head).take(1 << 16), &mut io::sink())
    {
        Ok(_) => true,
        Err(error) => error.kind() == ErrorKind::UnexpectedEof,
    };
    // The fourth byte has five flags, of which the usual programs set only that for a name.
    match head {
        [0x1F, 0x8B, 8, 0 | 8, ..] if !must_inflate => true,
        [0x1F, 0x8B, 8, ..32, ..] => inflates(),
        _ => false,
    }
}

/// A decoder whose errors say what the input is compressed with.
pub(crate) struct Inflating<R> {
    pub decoder: R,
    pub format: &'static str,
}

impl<R: Read> Read for Inflating<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(out).map_err(|error| {
            let fault = match error.kind() {
                ErrorKind::UnexpectedEof => "is cut short".to_owned(),
                ErrorKind::InvalidInput => format!("is damaged: {error}"),
                _ => return error,
            };
            damaged(format!("the input is compressed with {}, and {fault}", self.format))
        })
    }
}

pub(crate) fn bytes(packed: Bytes) -> impl Read + Send {
    Inflating { decoder: MultiGzDecoder::new(packed), format: "gzip" }
}
