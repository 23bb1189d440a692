//! A source's numbers as the bytes that a peer reads.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use anyhow::{Result, ensure};
use rngprobe_base::values::resolution::{Fit, Resolution};
use rngprobe_sources::{Encoder, Encoding, ResolvedSource, Stream};

use super::protocol::{Message, Opened, Order, Portion};

/// How many values the helper has read, and whether it is waiting for more. A process has one feed.
pub(super) static NUMBERS: AtomicU64 = AtomicU64::new(0);
pub(super) static IS_IN_SOURCE: AtomicBool = AtomicBool::new(false);

/// TestU01 uses no more than the leading 31 bits of a word.
const LEAST_WIDTH: u32 = 31;

pub(super) struct Feed {
    stream: Box<dyn Stream>,
    encoder: Encoder,
    /// The words for which bits the peer sees, until they have been sent.
    untold: Option<String>,
}

/// How a `portion` of such a source is written, and that in words.
fn encoding_of(portion: Portion, resolution: Resolution) -> (Encoding, String) {
    let bits = resolution.bits();
    let width = bits.width;
    match (portion, width) {
        (Portion::Low, _) => {
            (Encoding::LowWords, "the low 32 bits of each 64-bit value".to_owned())
        }
        (Portion::Leading, 33..) => {
            (Encoding::Words, format!("the high 32 bits of each {width}-bit value"))
        }
        (Portion::Leading, LEAST_WIDTH..) if bits.fit == Fit::Exact && width == 32 => {
            (Encoding::Words, "all 32 bits of each value".to_owned())
        }
        (Portion::Leading, LEAST_WIDTH..) => {
            (Encoding::Words, format!("each value of {width} bits, scaled to a 32-bit word"))
        }
        _ => {
            let mut words = format!("all {width} bits of each value");
            if width != 32 {
                words += ", packed into bytes from the lowest bit on";
            }
            if portion == Portion::Leading {
                words += &format!(", since TestU01 needs words with {LEAST_WIDTH} good bits");
            }
            if let Some(loss) = Encoding::Bits.loss(resolution) {
                words += &format!("; {loss}");
            }
            (Encoding::Bits, words)
        }
    }
}

/// The width of the words that a source of this `width` is packed into.
fn word_width(width: u32) -> u32 {
    if [8, 16, 64].contains(&width) { width } else { 32 }
}

impl Feed {
    pub(super) fn open(order: &Order) -> Result<Self> {
        IS_IN_SOURCE.store(true, Relaxed);
        let source = ResolvedSource::resolve_within(&order.spec, order.timeout, None)?;
        let stream = source.open(order.seed)?;
        let resolution = stream.resolution();
        ensure!(
            resolution.bits().width > 0,
            "these values are too coarse to give even one random bit"
        );
        IS_IN_SOURCE.store(false, Relaxed);
        let (encoding, words) = encoding_of(order.portion, resolution);
        Ok(Self { stream, encoder: Encoder::new(encoding), untold: Some(words) })
    }

    /// The width of the words that a program is given.
    pub(super) fn word_width(&self) -> u32 {
        word_width(self.stream.resolution().bits().width)
    }

    /// Returns the next bytes, which may be none, or None once the input has ended.
    pub(super) fn read(&mut self) -> Result<Option<&[u8]>> {
        IS_IN_SOURCE.store(true, Relaxed);
        let (count, bytes) = self.encoder.read(self.stream.as_mut(), u64::MAX)?;
        IS_IN_SOURCE.store(false, Relaxed);
        NUMBERS.fetch_add(count as u64, Relaxed);
        if let Some(bits) = self.untold.take() {
            let resolution = self.stream.resolution();
            let opened = Opened {
                bits,
                width: resolution.bits().width,
                log2_levels: libm::log2(resolution.levels() as f64),
                distribution: resolution.distribution().map(|law| law.in_brief()),
                reading: self.stream.remarks().get().reading.clone(),
                first_outputs: self.stream.first_outputs().to_vec(),
            };
            Message::Opened(opened).send()?;
        }
        if count == 0 {
            self.stream.remarks().conclude()?;
            return Ok(None);
        }
        Ok(Some(bytes))
    }
}
