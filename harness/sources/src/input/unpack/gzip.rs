//! gzip, in one member or in many.

use std::io::{self, BufRead, ErrorKind, Read};

use flate2::bufread::GzDecoder;

use crate::input::bytes::{Bytes, damaged};
use crate::remarks::Remarks;

/// Says whether `head` begins a gzip file. A user who has named a format may mean bytes that only
/// begin like one, so then it `must_inflate` too.
pub(crate) fn is_in(head: &[u8], must_inflate: bool) -> bool {
    let inflates = || match io::copy(&mut GzDecoder::new(head).take(1 << 16), &mut io::sink()) {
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

/// Reads one member after another. Tapes and some copying programs fill a file up with zeros.
struct Members {
    /// This is None once the last member has ended.
    current: Option<GzDecoder<Bytes>>,
    remarks: Remarks,
}

/// Passes over any zeros, and returns the byte that follows them without reading it.
fn after_padding(packed: &mut Bytes) -> io::Result<Option<u8>> {
    loop {
        let bytes = packed.fill_buf()?;
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(bytes.first().copied());
        }
        packed.consume(zeros);
    }
}

impl Read for Members {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.current {
            let count = member.read(out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            let next = after_padding(member.get_mut())?;
            let ended = self.current.take();
            match next {
                Some(0x1F) => self.current = ended.map(|ended| GzDecoder::new(ended.into_inner())),
                Some(_) => self
                    .remarks
                    .note("other bytes follow the gzip data, and were left out".to_owned()),
                None => {}
            }
        }
        Ok(0)
    }
}

pub(crate) fn bytes(packed: Bytes, remarks: Remarks) -> impl Read + Send {
    let decoder = Members { current: Some(GzDecoder::new(packed)), remarks };
    Inflating { decoder, format: "gzip" }
}
