//! The one adapter from a plugin's table, in whatever language, to a feed of values.

use std::ffi::{CStr, CString, c_char, c_void};
use std::marker::PhantomData;
use std::ptr::NonNull;

use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use rngprobe_base::values::feed::{Feed, Native, Values};
use rngprobe_sdk::{Setup, Value, abi};

use super::calls::Call;
use super::load::PluginGenerator;

impl PluginGenerator {
    pub(crate) fn start(&self, setup: &Setup) -> Result<Values> {
        match self.table.value_type {
            abi::VALUE_U32 => Instance::<u32>::create(self.table, setup)?.into_values(),
            abi::VALUE_U64 => Instance::<u64>::create(self.table, setup)?.into_values(),
            abi::VALUE_F64 => Instance::<f64>::create(self.table, setup)?.into_values(),
            other => bail!("the plugin's value_type is {other}, which is none of u32, u64 and f64"),
        }
    }
}

/// A started generator of a plugin, whose values have the type `T`.
pub(crate) struct Instance<T> {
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
    pub(crate) fn create(table: &'static abi::GeneratorTable, setup: &Setup) -> Result<Self> {
        let create = table.create.context("the plugin's table has no create function")?;
        ensure!(table.fill.is_some(), "the plugin's table has no fill function");
        let mut texts = Vec::new();
        for (key, value) in setup.parameters() {
            texts.push((CString::new(key)?, CString::new(value)?));
        }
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
        let state = Call::Create.watched(|| unsafe { create(&setup, message.buffer()) });
        match NonNull::new(state) {
            Some(state) => Ok(Self { table, state, values: PhantomData }),
            None => Err(message.into_error("create")),
        }
    }

    /// Returns the least and the greatest value that the generator declares.
    pub(crate) fn range(&self) -> Result<(u64, u64)> {
        let mut min = 0;
        let mut max = T::MAX;
        if T::TYPE != abi::VALUE_F64
            && let Some(range) = self.table.range
        {
            // SAFETY: `state` came from this table's `create`.
            Call::Create.watched(|| unsafe { range(self.state.as_ptr(), &mut min, &mut max) });
        }
        ensure!(
            min < max && max <= T::MAX,
            "the plugin declares the range {min} to {max}; it must hold two or more values of its type"
        );
        Ok((min, max))
    }

    fn into_values(self) -> Result<Values> {
        let (min, max) = self.range()?;
        Ok(Values { feed: T::erase(Box::new(self)), domain: T::domain(min, max) })
    }
}

impl<T> Instance<T> {
    /// Calls into the extension `name` with its table, the state and the error buffer, and says
    /// whether the plugin offers it.
    ///
    /// # Safety
    /// `E` is the table that the ABI gives that name.
    unsafe fn extension<E>(
        &mut self,
        name: &CStr,
        call: impl FnOnce(&E, *mut c_void, *mut c_char) -> Option<i32>,
    ) -> Result<bool> {
        let mut message = Message::EMPTY;
        let status = Call::Extension.watched(|| {
            // SAFETY: the caller's promise, and the ABI's that the table is null or lasts.
            let table = unsafe { self.table.extension?(name.as_ptr()).cast::<E>().as_ref() };
            call(table?, self.state.as_ptr(), message.buffer())
        });
        match status {
            Some(abi::STATUS_OK) => Ok(true),
            Some(abi::STATUS_UNSUPPORTED) | None => Ok(false),
            Some(_) => Err(message.into_error(&name.to_string_lossy())),
        }
    }

    /// Runs the plugin's own test, and says whether it has one. A test that fails is an error.
    pub(crate) fn self_test(&mut self) -> Result<bool> {
        // SAFETY: the table of that name, and a state from this table's `create`.
        unsafe {
            self.extension(abi::EXTENSION_SELF_TEST, |table: &abi::SelfTestTable, state, error| {
                Some(table.run?(state, error))
            })
        }
    }
}

impl<T: Native> Feed<T> for Instance<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let state = self.state.as_ptr();
        let mut message = Message::EMPTY;
        // SAFETY: `state` came from this table's `create`, and `T` is the table's value type.
        let fill = || unsafe {
            Some(self.table.fill?(state, out.as_mut_ptr().cast(), out.len(), message.buffer()))
        };
        match Call::Fill.watched(fill) {
            Some(abi::STATUS_OK) => Ok(out.len()),
            _ => Err(message.into_error("fill")),
        }
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        // SAFETY: the table of that name, and a state from this table's `create`.
        unsafe {
            self.extension(abi::EXTENSION_JUMP, |table: &abi::JumpTable, state, error| {
                Some(table.jump?(state, steps, error))
            })
        }
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        /// This is past any generator's state, and short of what a garbled size would ask for.
        const LARGEST: usize = 1 << 28;
        let mut saved = Vec::<u8>::new();
        let mut size = 0;
        // The first call only asks for the size.
        for _ in 0..2 {
            saved.resize(size, 0);
            // SAFETY: the table is of that name, the state came from `create`, and `saved` has room
            // for `size` bytes.
            let is_offered = unsafe {
                self.extension(abi::EXTENSION_STATE, |table: &abi::StateTable, state, error| {
                    Some(table.save?(state, saved.as_mut_ptr().cast(), &mut size, error))
                })
            };
            if !is_offered? {
                return Ok(None);
            }
            ensure!(
                size <= LARGEST,
                "the plugin's state has {size} bytes, above the limit of {LARGEST}"
            );
        }
        ensure!(size == saved.len(), "the size of the plugin's state changed as it was saved");
        Ok(Some(saved))
    }

    fn restore(&mut self, saved: &[u8]) -> Result<bool> {
        // SAFETY: the table of that name, and a state from this table's `create`.
        unsafe {
            self.extension(abi::EXTENSION_STATE, |table: &abi::StateTable, state, error| {
                Some(table.restore?(state, saved.as_ptr().cast(), saved.len(), error))
            })
        }
    }
}

impl<T> Drop for Instance<T> {
    fn drop(&mut self) {
        if let Some(destroy) = self.table.destroy {
            // SAFETY: `state` came from this table's `create` and is not used again.
            Call::Destroy.watched(|| unsafe { destroy(self.state.as_ptr()) });
        }
    }
}
