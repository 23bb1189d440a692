//! The bytes of an input, or of what it holds once unpacked. The first can be looked at before they
//! are read.

use std::io::{self, BufRead, Cursor, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::origin::OpenInput;

/// How many bytes it takes to tell the form of an input.
pub(crate) const PREVIEW: usize = 1 << 10;
/// How many of the first bytes are looked at, if they come at once.
pub(crate) const HEAD: usize = 1 << 16;

/// The most packed bytes that may give nothing, unless the wrapping has a limit of its own.
const LONGEST_BARREN: usize = 1 << 22;

/// A reader of an input's bytes, whose first bytes can be looked at and then still be read.
pub(crate) struct Bytes {
    supply: ByteSupply,
    /// What has been looked at, and is read first.
    head: Cursor<Vec<u8>>,
    has_ended: bool,
    /// How many of these bytes have been read since whatever unpacks them last gave any.
    barren: Option<Arc<AtomicUsize>>,
    longest_barren: usize,
}

enum ByteSupply {
    /// The bytes come straight from the input.
    Direct(OpenInput),
    /// The bytes come from a `reader` that unpacks others. The count of `barren` ones among those
    /// starts again whenever it gives any.
    Unpacked { reader: Box<dyn Read + Send>, barren: Arc<AtomicUsize> },
}

/// Makes the error for a fault in what the input holds.
pub(crate) fn damaged(message: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, message)
}

impl Bytes {
    pub(crate) fn of(input: OpenInput) -> Self {
        Self::new(ByteSupply::Direct(input))
    }

    fn new(supply: ByteSupply) -> Self {
        Self {
            supply,
            head: Cursor::default(),
            has_ended: false,
            barren: None,
            longest_barren: LONGEST_BARREN,
        }
    }

    /// Lets so many of these bytes give nothing when they are unpacked.
    pub(crate) fn with_longest_barren(self, longest_barren: usize) -> Self {
        Self { longest_barren, ..self }
    }

    /// Returns the bytes that `unpack` makes of these.
    pub(crate) fn through<R: Read + Send + 'static>(
        mut self,
        unpack: impl FnOnce(Self) -> R,
    ) -> Self {
        let barren = Arc::new(AtomicUsize::new(0));
        self.barren = Some(Arc::clone(&barren));
        Self::new(ByteSupply::Unpacked { reader: Box::new(unpack(self)), barren })
    }

    /// Returns the regular file that these bytes come straight from, if they do.
    pub(crate) fn file(&mut self) -> Option<&mut OpenInput> {
        match &mut self.supply {
            ByteSupply::Direct(input) if input.is_file() => Some(input),
            _ => None,
        }
    }

    /// Says whether all the bytes are among those that have been looked at.
    pub(crate) fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Returns the first bytes, which are still to be read: `least` of them unless the input ends,
    /// and up to `most` unless it pauses.
    pub(crate) fn peek(&mut self, least: usize, most: usize) -> io::Result<&[u8]> {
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
            ByteSupply::Direct(input) => input.is_ready_within(PAUSE),
            ByteSupply::Unpacked { .. } => Ok(true),
        }
    }

    fn read_more(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.has_ended || out.is_empty() {
            return Ok(0);
        }
        let count = match &mut self.supply {
            ByteSupply::Direct(input) => input.read(out)?,
            ByteSupply::Unpacked { reader, barren } => {
                let count = reader.read(out)?;
                barren.store(0, Ordering::Relaxed);
                count
            }
        };
        self.has_ended = count == 0;
        if let Some(barren) = &self.barren
            && barren.fetch_add(count, Ordering::Relaxed) >= self.longest_barren
        {
            return Err(damaged(format!(
                "{} bytes of the input held no value, so reading stopped at that limit",
                self.longest_barren
            )));
        }
        Ok(count)
    }
}

/// This reuses the head, so nothing can be peeked at afterwards.
impl BufRead for Bytes {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.head.fill_buf()?.is_empty() {
            let mut buffer = std::mem::take(&mut self.head).into_inner();
            buffer.resize(HEAD, 0);
            let count = self.read_more(&mut buffer)?;
            buffer.truncate(count);
            self.head = Cursor::new(buffer);
        }
        self.head.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.head.consume(count);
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
