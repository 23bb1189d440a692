//! Values as compressed MessagePack with named fields. Reals keep every bit, a later release can add
//! fields, and the checksum shows a file that was cut short or damaged.

use std::io::{BufWriter, Read};

use anyhow::{Result, bail, ensure};
use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// The most that so many packed bytes may unpack to. A small file could otherwise fill the memory.
fn most_unpacked(packed: usize) -> u64 {
    (1 << 28) + 32 * packed as u64
}

pub(super) fn packed(value: &impl Serialize) -> Result<Vec<u8>> {
    let (bytes, plain_size) = packed_with(value, Compression::fast())?;
    if plain_size <= most_unpacked(bytes.len()) {
        return Ok(bytes);
    }
    // Huge tables of zeros shrink so well that they would be refused.
    Ok(packed_with(value, Compression::none())?.0)
}

/// The packed bytes, and the size that they unpack to.
fn packed_with(value: &impl Serialize, compression: Compression) -> Result<(Vec<u8>, u64)> {
    let mut out = BufWriter::with_capacity(1 << 16, ZlibEncoder::new(Vec::new(), compression));
    rmp_serde::encode::write_named(&mut out, value)?;
    let encoder = out.into_inner().map_err(|error| error.into_error())?;
    let plain_size = encoder.total_in();
    Ok((encoder.finish()?, plain_size))
}

pub(super) fn unpacked<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let most = most_unpacked(bytes.len());
    let mut decoder = ZlibDecoder::new(bytes);
    let mut plain = Vec::new();
    let is_read = decoder.by_ref().take(most + 1).read_to_end(&mut plain).is_ok();
    ensure!(plain.len() as u64 <= most, "it is damaged: it unpacks to far more than any run saves");
    let is_whole = is_read && decoder.total_in() == bytes.len() as u64;
    if is_whole && let Ok(value) = rmp_serde::from_slice(&plain) {
        return Ok(value);
    }
    bail!("it is cut short or damaged")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_keep_every_bit_and_any_cut_or_addition_is_noticed() {
        let reals = vec![0.1, f64::MIN_POSITIVE, -1.0 / 3.0];
        let bytes = packed(&reals).unwrap();
        assert_eq!(unpacked::<Vec<f64>>(&bytes).unwrap(), reals);
        for length in 0..bytes.len() {
            assert!(unpacked::<Vec<f64>>(&bytes[..length]).is_err(), "cut at {length}");
        }
        assert!(unpacked::<Vec<f64>>(&[&bytes[..], &[0]].concat()).is_err());
    }
}
