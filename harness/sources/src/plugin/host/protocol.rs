//! What the harness asks of a host. Each message is its length and then MessagePack. Each request
//! gets one `Result` in reply, and the values of a fill follow that as they lie in memory.

use std::io::{Read, Write};

use anyhow::{Result, ensure};
use rngprobe_sdk::Setup;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::plugin::checks::Check;

/// The most bytes in a message, which is more than any saved state has.
const LONGEST: u64 = 1 << 29;

/// A request to a host. Those after `Create` begin with the number that it gave the instance.
#[derive(Serialize, Deserialize)]
pub(crate) enum Request {
    Check(Order, Check),
    Create(Order),
    Fill(u64, usize),
    Jump(u64, u64),
    Save(u64),
    Restore(u64, ByteBuf),
    Destroy(u64),
}

/// The type of an instance's values, which the reply to `Create` names.
#[derive(Serialize, Deserialize)]
pub(crate) enum ValueType {
    U32,
    U64,
    F64,
}

/// The number of a generator in its plugin, and the setup to start it with.
#[derive(Serialize, Deserialize)]
pub(crate) struct Order {
    pub generator: usize,
    seed: u64,
    stream: u64,
    parameters: Vec<(String, String)>,
}

impl Order {
    pub(crate) fn new(generator: usize, setup: &Setup) -> Self {
        let parameters =
            setup.parameters().map(|(key, value)| (key.into(), value.into())).collect();
        Self { generator, seed: setup.seed(), stream: setup.stream(), parameters }
    }

    pub(crate) fn setup(&self) -> Setup {
        let mut setup = Setup::new(self.seed).with_stream(self.stream);
        for (key, value) in &self.parameters {
            setup = setup.with(key, value);
        }
        setup
    }
}

/// Writes a message, followed by the raw bytes of any `values`.
pub(crate) fn send(to: &mut impl Write, message: &impl Serialize, values: &[u8]) -> Result<()> {
    let bytes = rmp_serde::to_vec_named(message)?;
    let length = (bytes.len() as u64).to_le_bytes();
    to.write_all(&[&length[..], &bytes, values].concat())?;
    Ok(())
}

pub(crate) fn receive<T: DeserializeOwned>(from: &mut impl Read) -> Result<T> {
    let mut length = [0; 8];
    from.read_exact(&mut length)?;
    let length = u64::from_le_bytes(length);
    ensure!(length <= LONGEST, "the plugin garbled a message");
    let mut bytes = vec![0; length as usize];
    from.read_exact(&mut bytes)?;
    Ok(rmp_serde::from_slice(&bytes)?)
}
