//! The harness's side of abi_stable: the layout check of a plugin written in Rust.

use std::ffi::c_void;
use std::path::Path;

use abi_stable::library::{LibraryError, ROOT_MODULE_LOADER_NAME_WITH_NUL, lib_header_from_path};
use anyhow::{Result, bail};
use libloading::Library;
use rngprobe_sdk::abi::PluginTable;
use rngprobe_sdk::stable::ModuleRef;

/// Checks the layout of a library that describes its own, and returns its table. It returns None
/// for a library that does not.
pub(crate) fn checked_table(
    library: &Library,
    path: &Path,
) -> Result<Option<&'static PluginTable>> {
    // SAFETY: the symbol is looked up, never used.
    if unsafe { library.get::<*const c_void>(ROOT_MODULE_LOADER_NAME_WITH_NUL) }.is_err() {
        return Ok(None);
    }
    // `load_from_file` will not do, since it caches by type and would return the first plugin every
    // time.
    let module =
        lib_header_from_path(path).and_then(|header| header.init_root_module::<ModuleRef>());
    // abi_stable's own message runs to hundreds of lines.
    let cause = match module {
        Ok(module) => return Ok(Some(module.plugin())),
        Err(LibraryError::AbiInstability(_)) => "its tables have another layout",
        Err(LibraryError::IncompatibleVersionNumber { .. }) => "it has another ABI version",
        Err(_) => "its header cannot be read",
    };
    bail!("the plugin is not compatible: {cause}; rebuild it with rngprobe-sdk 1")
}
