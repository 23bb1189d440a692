//! Loading a plugin and reading its tables. Nothing in them is trusted further than it must be.

use std::error::Error;
use std::ffi::{CStr, c_char};
use std::path::{self, Path};
use std::slice;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, anyhow, ensure};
use libloading::Library;
use rngprobe_sdk::abi;
use serde::{Deserialize, Serialize};

use super::calls::Call;
use super::stable;

/// The libraries that have been loaded. Each stays so to the end of the work, so that its tables
/// last as long.
static LOADED: Mutex<Vec<Library>> = Mutex::new(Vec::new());

/// Has the plugins, and their languages' runtimes, write out what they hold. Nothing of a plugin
/// may be used afterwards.
pub(crate) fn unload_all() {
    LOADED.lock().unwrap_or_else(PoisonError::into_inner).clear();
}

/// A plugin that has been loaded into this process.
pub(crate) struct Plugin {
    pub generators: Vec<PluginGenerator>,
}

/// One generator of a loaded plugin, with the table of its functions.
pub(crate) struct PluginGenerator {
    pub listing: Listing,
    pub table: &'static abi::GeneratorTable,
}

/// What a plugin says of one of its generators.
#[derive(Clone, Serialize, Deserialize)]
pub struct Listing {
    /// The name that `name=` selects the generator by.
    pub name: String,
    /// One line that says what the generator is, which may be empty.
    pub description: String,
    /// The keys that the generator takes.
    pub keys: Vec<String>,
    /// Whether the generator's instances share their state, so that only one may be open at a time.
    pub has_global_state: bool,
}

impl Plugin {
    /// Loads the plugin at `path`. That runs the library's own code, so call this only within a
    /// copy of this process.
    pub(crate) fn load(path: &Path) -> Result<Self> {
        Call::Load.watched(|| Self::load_unwatched(path))
    }

    fn load_unwatched(path: &Path) -> Result<Self> {
        // The loader would search the system's folders for a bare name.
        let path = path::absolute(path)?;
        // SAFETY: none can be given. A plugin is native code that the user chose to run.
        let library = unsafe { Library::new(&path) }.map_err(|error| {
            let cause = error.source().map_or(error.to_string(), ToString::to_string);
            let cause = cause.replace(&format!("{}: ", path.display()), "");
            anyhow!("cannot be loaded as a plugin: {cause}")
        })?;
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        loaded.push(library);
        let library = &loaded[loaded.len() - 1];

        type Entry = unsafe extern "C" fn() -> *const abi::PluginTable;
        let symbol = abi::ENTRY_SYMBOL.to_string_lossy();
        // SAFETY: the ABI gives this symbol this type.
        let entry = unsafe { library.get::<Entry>(abi::ENTRY_SYMBOL) }.map_err(|_| {
            anyhow!("this library is not an rngprobe plugin: it does not export {symbol}")
        })?;
        // SAFETY: the ABI gives `entry` its type, and every version's table starts with its version
        // number.
        let (table, version) = unsafe {
            let table = entry();
            ensure!(!table.is_null(), "the plugin's {symbol} returned null");
            (table, table.cast::<u32>().read())
        };
        ensure!(
            version == abi::VERSION,
            "the plugin has ABI version {version}, and this rngprobe reads version {}",
            abi::VERSION
        );
        let checked = stable::checked_table(library, &path)?;
        // SAFETY: a table of version 1, which lasts as long as its library.
        Self::read(checked.unwrap_or(unsafe { &*table }))
    }

    fn read(table: &'static abi::PluginTable) -> Result<Self> {
        let count = table.generator_count as usize;
        ensure!(count > 0 && !table.generators.is_null(), "the plugin holds no generator");
        // SAFETY: the ABI promises `generator_count` tables.
        let tables = unsafe { slice::from_raw_parts(table.generators, count) };
        Ok(Self { generators: tables.iter().map(PluginGenerator::read).collect::<Result<_>>()? })
    }
}

impl PluginGenerator {
    fn read(table: &'static abi::GeneratorTable) -> Result<Self> {
        let text = |text: *const c_char| {
            if text.is_null() {
                return None;
            }
            // SAFETY: the ABI promises a C string wherever the pointer is not null.
            let text = unsafe { CStr::from_ptr(text) };
            Some(text.to_string_lossy().into_owned())
        };
        let keys = text(table.keys).unwrap_or_default();
        let keys = keys.split(',').map(str::trim).filter(|key| !key.is_empty());
        let listing = Listing {
            name: text(table.name).context("one of the plugin's generators has no name")?,
            description: text(table.description).unwrap_or_default(),
            keys: keys.map(str::to_owned).collect(),
            has_global_state: table.flags & abi::FLAG_GLOBAL_STATE != 0,
        };
        Ok(Self { listing, table })
    }
}
