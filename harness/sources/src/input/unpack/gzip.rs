//! gzip, in one member or in many.

use std::io::{self, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

use crate::input::bytes::{Bytes, damaged};

/// A user who has named a format may mean bytes that only begin like this, so those must inflate.
pub fn is_in(head: &[u8], must_inflate: bool) -> bool {
    let inflates = || {
        let read = io::copy(&mut MultiGzDecoder::new(head).take(1 << 16), &mut io::sink());
        read.is_ok() || read.is_err_and(|error| error.kind() == ErrorKind::UnexpectedEof)
    };
    match head {
        [0x1F, 0x8B, 8, 0 | 8, ..] if !must_inflate => true,
        [0x1F, 0x8B, 8, ..32, ..] => inflates(),
        _ => false,
    }
}

/// Says what the errors of inflating are about.
pub struct Inflating<R>(pub R, pub &'static str);

impl<R: Read> Read for Inflating<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).map_err(|error| {
            let fault = match error.kind() {
                ErrorKind::UnexpectedEof => "is cut short".to_owned(),
                ErrorKind::InvalidInput => format!("is damaged: {error}"),
                _ => return error,
            };
            damaged(format!("the input is compressed with {}, and {fault}", self.1))
        })
    }
}

pub fn bytes(packed: Bytes) -> impl Read + Send {
    Inflating(MultiGzDecoder::new(packed), "gzip")
}
