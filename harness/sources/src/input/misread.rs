//! Raw bytes that are certainly not what they would be read as. Any verdict on them would be wrong,
//! so they are refused.

use anyhow::{Result, bail};
use rngprobe_base::values::distribution::Family;

use super::layout::{Layout, Raw};
use crate::variates::guess::{self, MOST_VALUES};

pub fn values(head: &[u8], size: usize, big_endian: bool) -> impl Iterator<Item = u64> + Clone {
    head.chunks_exact(size).map(move |bytes| {
        let value = bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte));
        if big_endian { value } else { value.swap_bytes() >> (64 - 8 * size) }
    })
}

/// A way of reading bytes that makes sensible reals of them.
pub struct RealForm {
    pub raw: Raw,
    pub big_endian: bool,
    /// Unless they are uniform from 0 to 1: their family, and the keys that declare it.
    distribution: Option<(Family, String)>,
}

impl RealForm {
    pub fn read_as(head: &[u8], raw: Raw, big_endian: bool) -> Option<Self> {
        let real = |bits: u64| match raw {
            Raw::F64 => f64::from_bits(bits),
            _ => f32::from_bits(bits as u32).into(),
        };
        let reals: Vec<f64> =
            values(head, raw.size(), big_endian).map(real).take(MOST_VALUES).collect();
        let most_are = |sizes: std::ops::Range<f64>| {
            10 * reals.iter().filter(|x| sizes.contains(&x.abs())).count() >= 9 * reals.len()
        };
        let distribution = guess::keys_for(&reals).and_then(|(family, keys)| Some((family, keys?)));
        let is_unit = reals.iter().all(|u| (0.0..=1.0).contains(u)) && most_are(1e-3..2.0);
        // Small integers make tiny reals, and those are evenly spread too.
        let distribution = distribution.filter(|_| most_are(1e-30..1e30));
        let is_sensible = reals.len() >= 16 && (is_unit || distribution.is_some());
        is_sensible.then_some(Self { raw, big_endian, distribution })
    }

    pub fn of(head: &[u8]) -> Option<Self> {
        let forms = [(Raw::F64, false), (Raw::F64, true), (Raw::F32, false), (Raw::F32, true)];
        forms.into_iter().find_map(|(raw, big_endian)| Self::read_as(head, raw, big_endian))
    }

    pub fn kind(&self) -> String {
        match &self.distribution {
            None => "reals between 0 and 1".to_owned(),
            Some((family, _)) => format!("reals, with the {} distribution", family.name()),
        }
    }

    fn format_keys(&self) -> String {
        format!("format={}{}", self.raw.name(), if self.big_endian { ",endian=big" } else { "" })
    }

    pub fn keys(&self) -> String {
        let keys = self.distribution.iter().map(|(_, keys)| keys.clone());
        [self.format_keys()].into_iter().chain(keys).collect::<Vec<_>>().join(",")
    }
}

/// Reals of the wrong width or byte order often lie between 0 and 1 all the same.
pub fn refuse_wrong_reals(head: &[u8], raw: Raw, layout: &Layout) -> Result<()> {
    let big_endian = layout.big_endian == Some(true);
    if !raw.is_real() || layout.is_literal || RealForm::read_as(head, raw, big_endian).is_some() {
        return Ok(());
    }
    let Some(form) = RealForm::of(head) else { return Ok(()) };
    let keys = if layout.has_variates() { form.format_keys() } else { form.keys() };
    let order = if big_endian { "big" } else { "little" };
    bail!("these bytes make no sense as {order}-endian {}, but they do with {keys}", raw.name())
}

/// The encoding, if the head is text that was made of random bytes, a character for each.
fn encoding_of_bytes(head: &[u8]) -> Option<&'static str> {
    let head = head.get(..head.len().min(4096)).filter(|head| head.len() >= 256)?;
    let share = |start: usize, step: usize, is: fn(&u8) -> bool| {
        let bytes = head[start..].iter().step_by(step);
        bytes.clone().filter(|byte| is(byte)).count() as f64 / bytes.count() as f64
    };
    let is_utf8 = str::from_utf8(head).map_or_else(|error| error.error_len().is_none(), |_| true);
    // The characters of every code page lie in the first 2^14, but for the mark of a lost byte.
    let is_utf16 = |high: usize| {
        share(high, 2, |&byte| byte < 0x26 || byte == 0xFF) > 0.99
            && share(high, 2, |&byte| byte == 0) > 0.4
            && share(1 - high, 2, |&byte| byte == 0) < 0.1
    };
    match () {
        () if is_utf8 && (0.3..0.95).contains(&share(0, 1, |byte| !byte.is_ascii())) => {
            Some("UTF-8")
        }
        () if is_utf16(0) || is_utf16(1) => Some("UTF-16"),
        () => None,
    }
}

/// For a head that does not look like text.
pub fn refuse_reencoded(head: &[u8], raw: Raw, layout: &Layout) -> Result<()> {
    // Bytes that are stored in 16 bits each look the same, and the user may have said so.
    let is_padded = raw == Raw::U16 || layout.has_range() || layout.shift > 0;
    let varies = head.chunks(8).any(|value| !head.starts_with(value));
    match encoding_of_bytes(head).filter(|&name| varies && !(is_padded && name == "UTF-16")) {
        Some(encoding) if !layout.is_literal => bail!(
            "these bytes were taken for text and re-encoded as {encoding} on their way here, as print, \
             PowerShell's pipes and files in text mode do. That changes them, so write them in binary \
             mode, or let rngprobe start the program with exec:"
        ),
        _ => Ok(()),
    }
}
