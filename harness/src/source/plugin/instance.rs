//! The one adapter from a plugin's table, in whatever language, to a feed of values.

use std::ffi::{CString, c_char, c_void};
use std::marker::PhantomData;
use std::ptr::NonNull;

use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use rngprobe_sdk::{Setup, Value, abi};

use super::PluginGenerator;
use crate::feed::{Feed, Native, Values};

impl PluginGenerator {
    pub fn start(&self, setup: &Setup) -> Result<Values> {
        match self.table.value_type {
            abi::VALUE_U32 => Instance::<u32>::create(self.table, setup)?.into_values(),
            abi::VALUE_U64 => Instance::<u64>::create(self.table, setup)?.into_values(),
            abi::VALUE_F64 => Instance::<f64>::create(self.table, setup)?.into_values(),
            other => bail!("the plugin's value_type is {other}, which is none of u32, u64 and f64"),
        }
    }
}

struct Instance<T> {
    table: &'static abi::GeneratorTable,
    state: NonNull<c_void>,
    values: PhantomData<T>,
}

// SAFETY: the ABI lets an instance move between threads, and `&mut self` keeps it to one at a time.
unsafe impl<T> Send for Instance<T> {}

/// The buffer in which a plugin may say what went wrong.
struct Message([u8; abi::ERROR_SIZE]);

impl Message {
    const EMPTY: Self = Self([0; abi::ERROR_SIZE]);

    fn buffer(&mut self) -> *mut c_char {
        self.0.as_mut_ptr().cast()
    }

    fn into_error(self, call: &str) -> Error {
        match self.0.split(|&byte| byte == 0).next() {
            None | Some([]) => anyhow!("the plugin's {call} failed and gave no reason"),
            Some(text) => anyhow!("{}", String::from_utf8_lossy(text)),
        }
    }
}

impl<T: Native + Value> Instance<T> {
    fn create(table: &'static abi::GeneratorTable, setup: &Setup) -> Result<Self> {
        let create = table.create.context("the plugin's table has no create function")?;
        ensure!(table.fill.is_some(), "the plugin's table has no fill function");
        let texts =
            setup.parameters().map(|(key, value)| Ok((CString::new(key)?, CString::new(value)?)));
        let texts: Vec<(CString, CString)> = texts.collect::<Result<_>>()?;
        let parameters: Vec<abi::Parameter> = texts
            .iter()
            .map(|(key, value)| abi::Parameter { key: key.as_ptr(), value: value.as_ptr() })
            .collect();
        let setup = abi::SetupTable {
            name: table.name,
            seed: setup.seed(),
            stream: setup.stream(),
            parameter_count: parameters.len(),
            parameters: parameters.as_ptr(),
        };
        let mut message = Message::EMPTY;
        // SAFETY: the setup, its strings and the buffer all outlive the call.
        let state = NonNull::new(unsafe { create(&setup, message.buffer()) });
        Ok(Self {
            table,
            state: state.ok_or_else(|| message.into_error("create"))?,
            values: PhantomData,
        })
    }

    fn into_values(self) -> Result<Values> {
        let (mut min, mut max) = (0, T::MAX);
        if let Some(range) = self.table.range.filter(|_| T::TYPE != abi::VALUE_F64) {
            // SAFETY: `state` came from this table's `create`.
            unsafe { range(self.state.as_ptr(), &mut min, &mut max) };
        }
        ensure!(
            min < max && max <= T::MAX,
            "the plugin declares the range {min} to {max}; it must hold two or more values of its type"
        );
        Ok(Values { feed: T::erase(Box::new(self)), domain: T::domain(min, max) })
    }
}

impl<T: Native> Feed<T> for Instance<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let (state, mut message) = (self.state.as_ptr(), Message::EMPTY);
        // SAFETY: `state` came from this table's `create`, and `T` is the table's value type.
        let status = self.table.fill.map(|fill| unsafe {
            fill(state, out.as_mut_ptr().cast(), out.len(), message.buffer())
        });
        match status {
            Some(abi::STATUS_OK) => Ok(out.len()),
            _ => Err(message.into_error("fill")),
        }
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        let mut message = Message::EMPTY;
        // SAFETY: the extension of this name is null or a `JumpTable`, for this table's instances.
        let status = self.table.extension.and_then(|extension| unsafe {
            let table =
                extension(abi::EXTENSION_JUMP.as_ptr()).cast::<abi::JumpTable>().as_ref()?;
            Some(table.jump?(self.state.as_ptr(), steps, message.buffer()))
        });
        match status {
            Some(abi::STATUS_OK) => Ok(true),
            Some(abi::STATUS_UNSUPPORTED) | None => Ok(false),
            Some(_) => Err(message.into_error("jump")),
        }
    }
}

impl<T> Drop for Instance<T> {
    fn drop(&mut self) {
        if let Some(destroy) = self.table.destroy {
            // SAFETY: `state` came from this table's `create` and is not used again.
            unsafe { destroy(self.state.as_ptr()) };
        }
    }
}
