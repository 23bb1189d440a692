//! What the harness asks of a host. Each message is its length and then MessagePack. Each request gets
//! one `Result` in reply, and the values of a fill follow that as they lie in memory.

use std::io::{Read, Write};

use anyhow::{Result, ensure};
use rngprobe_sdk::Setup;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::plugin::checks::Check;

/// Past any saved state.
const LONGEST: u64 = 1 << 29;

#[derive(Serialize, Deserialize)]
pub enum Request {
    Check(Order, Check),
    Create(Order),
    /// These begin with the number that `Create` gave the instance.
    Fill(u64, usize),
    Jump(u64, u64),
    Save(u64),
    Restore(u64, ByteBuf),
    Destroy(u64),
}

#[derive(Serialize, Deserialize)]
pub enum ValueType {
    U32,
    U64,
    F64,
}

/// A generator and its setup.
#[derive(Serialize, Deserialize)]
pub struct Order {
    pub generator: usize,
    seed: u64,
    stream: u64,
    parameters: Vec<(String, String)>,
}

impl Order {
    pub fn new(generator: usize, setup: &Setup) -> Self {
        let parameters =
            setup.parameters().map(|(key, value)| (key.into(), value.into())).collect();
        Self { generator, seed: setup.seed(), stream: setup.stream(), parameters }
    }

    pub fn setup(&self) -> Setup {
        let bare = Setup::new(self.seed).with_stream(self.stream);
        self.parameters.iter().fold(bare, |setup, (key, value)| setup.with(key, value))
    }
}

pub fn send(to: &mut impl Write, message: &impl Serialize, values: &[u8]) -> Result<()> {
    let bytes = rmp_serde::to_vec_named(message)?;
    Ok(to.write_all(&[&(bytes.len() as u64).to_le_bytes(), &bytes[..], values].concat())?)
}

pub fn receive<T: DeserializeOwned>(from: &mut impl Read) -> Result<T> {
    let mut length = [0; 8];
    from.read_exact(&mut length)?;
    let length = u64::from_le_bytes(length);
    ensure!(length <= LONGEST, "the plugin garbled a message");
    let mut bytes = vec![0; length as usize];
    from.read_exact(&mut bytes)?;
    Ok(rmp_serde::from_slice(&bytes)?)
}
