//! Values as compressed MessagePack with named fields. Reals keep every bit, a later release can add
//! fields, and the checksum shows a file that was cut short or damaged.

use std::io::{BufWriter, Read};

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub fn packed(value: &impl Serialize) -> Result<Vec<u8>> {
    let mut out =
        BufWriter::with_capacity(1 << 16, ZlibEncoder::new(Vec::new(), Compression::fast()));
    rmp_serde::encode::write_named(&mut out, value)?;
    Ok(out.into_inner().map_err(|error| error.into_error())?.finish()?)
}

pub fn unpacked<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let (mut decoder, mut plain) = (ZlibDecoder::new(bytes), Vec::new());
    let is_whole =
        decoder.read_to_end(&mut plain).is_ok() && decoder.total_in() == bytes.len() as u64;
    is_whole
        .then(|| rmp_serde::from_slice(&plain).ok())
        .flatten()
        .context("it is cut short or damaged")
}
