//! The bytes of an input, or of what it holds once unpacked. The first can be looked at before they
//! are read.

use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::origin::Origin;

/// How many bytes it takes to tell the form, and how many are looked at if they come at once.
pub const PREVIEW: usize = 1 << 10;
pub const HEAD: usize = 1 << 16;

/// The most packed bytes that may give nothing.
const LONGEST_BARREN: usize = 1 << 22;

pub struct Bytes {
    supply: Supply,
    /// What has been looked at, and is read first.
    head: Cursor<Vec<u8>>,
    has_ended: bool,
    /// The bytes read since whatever unpacks them last gave any.
    barren: Option<Arc<AtomicUsize>>,
}

enum Supply {
    Origin(Origin),
    Unpacked(Box<dyn Read + Send>, Arc<AtomicUsize>),
}

/// An error in what the input holds.
pub fn damaged(message: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, message)
}

impl Bytes {
    pub fn of(origin: Origin) -> Self {
        Self::new(Supply::Origin(origin))
    }

    fn new(supply: Supply) -> Self {
        Self { supply, head: Cursor::default(), has_ended: false, barren: None }
    }

    /// What `unpack` makes of these bytes.
    pub fn through<R: Read + Send + 'static>(mut self, unpack: impl FnOnce(Self) -> R) -> Self {
        let barren = Arc::clone(self.barren.insert(Arc::default()));
        Self::new(Supply::Unpacked(Box::new(unpack(self)), barren))
    }

    /// The regular file that these are the bytes of, if they are.
    pub fn file(&mut self) -> Option<&mut Origin> {
        match &mut self.supply {
            Supply::Origin(origin) if origin.is_file() => Some(origin),
            _ => None,
        }
    }

    /// Whether all the bytes are among those that have been looked at.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// The first bytes, which are still to be read: `least` of them unless the input ends, and up to
    /// `most` unless it pauses.
    pub fn peek(&mut self, least: usize, most: usize) -> io::Result<&[u8]> {
        let mut head = std::mem::take(self.head.get_mut());
        let mut filled = head.len();
        head.resize(most.max(filled), 0);
        while filled < most && !self.has_ended && (filled < least || self.comes_soon()?) {
            filled += self.read_more(&mut head[filled..])?;
        }
        head.truncate(filled);
        *self.head.get_mut() = head;
        Ok(self.head.get_ref())
    }

    fn comes_soon(&mut self) -> io::Result<bool> {
        const PAUSE: Duration = Duration::from_millis(300);
        match &mut self.supply {
            Supply::Origin(origin) => origin.is_ready_within(PAUSE),
            Supply::Unpacked(..) => Ok(true),
        }
    }

    fn read_more(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.supply {
            _ if self.has_ended || out.is_empty() => return Ok(0),
            Supply::Origin(origin) => origin.read(out)?,
            Supply::Unpacked(reader, barren) => {
                let count = reader.read(out)?;
                barren.store(0, Ordering::Relaxed);
                count
            }
        };
        self.has_ended = count == 0;
        match self.barren.as_ref().map(|barren| barren.fetch_add(count, Ordering::Relaxed)) {
            Some(LONGEST_BARREN..) => Err(damaged(format!(
                "{LONGEST_BARREN} bytes of the input held no value, so reading stopped at that limit"
            ))),
            _ => Ok(count),
        }
    }
}

impl Read for Bytes {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.head.read(out)? {
            0 => self.read_more(out),
            count => Ok(count),
        }
    }
}
