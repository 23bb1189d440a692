//! Version 1 of the plugin ABI, as `include/rngprobe.h` declares it for C.
//!
//! These layouts are frozen, and so are the names of the types and fields, which abi_stable also
//! compares. Whatever comes later arrives through [`GeneratorTable::extension`] or a new flag.
//! Authors in Rust need none of this: [`export!`](crate::export) builds the tables.

#![allow(unsafe_code, non_local_definitions, clippy::undocumented_unsafe_blocks)]

use std::ffi::{CStr, c_char, c_void};

use abi_stable::StableAbi;

/// The only version there is.
pub const VERSION: u32 = 1;

/// The symbol of the function that returns a library's [`PluginTable`].
pub const ENTRY_SYMBOL: &CStr = c"rngprobe_plugin_entry";

/// `fill` writes `u32` values.
pub const VALUE_U32: u32 = 1;
/// `fill` writes `u64` values.
pub const VALUE_U64: u32 = 2;
/// `fill` writes `f64` values in [0, 1).
pub const VALUE_F64: u32 = 3;

/// Instances share state, so only one may be alive at a time.
pub const FLAG_GLOBAL_STATE: u32 = 1;

/// The call did its work.
pub const STATUS_OK: i32 = 0;
/// The call failed and wrote a message.
pub const STATUS_FAILED: i32 = 1;
/// The call is not supported, and changed nothing.
pub const STATUS_UNSUPPORTED: i32 = 2;

/// The bytes in every `error` buffer, its closing NUL included.
pub const ERROR_SIZE: usize = 256;

/// The name of the extension whose table is [`JumpTable`].
pub const EXTENSION_JUMP: &CStr = c"jump";

/// The name of the extension whose table is [`StateTable`].
pub const EXTENSION_STATE: &CStr = c"state";

/// The name of the extension whose table is [`SelfTestTable`].
pub const EXTENSION_SELF_TEST: &CStr = c"self-test";

/// One `key=value` of the user's.
#[repr(C)]
#[derive(StableAbi)]
pub struct Parameter {
    /// One of the generator's `keys`.
    pub key: *const c_char,
    /// The text after the equals sign.
    pub value: *const c_char,
}

/// What `create` is given. It lasts for that call only.
#[repr(C)]
#[derive(StableAbi)]
pub struct SetupTable {
    /// The generator asked for, so that one `create` can serve many.
    pub name: *const c_char,
    /// The user's seed, not hashed.
    pub seed: u64,
    /// Which of the generator's own streams to start.
    pub stream: u64,
    /// The length of `parameters`.
    pub parameter_count: usize,
    /// The user's parameters.
    pub parameters: *const Parameter,
}

/// One generator.
#[repr(C)]
#[derive(StableAbi)]
pub struct GeneratorTable {
    /// Selects this generator as `name=`.
    pub name: *const c_char,
    /// One line, or null.
    pub description: *const c_char,
    /// The keys that `create` reads, with commas between them, or null.
    pub keys: *const c_char,
    /// [`VALUE_U32`], [`VALUE_U64`] or [`VALUE_F64`].
    pub value_type: u32,
    /// [`FLAG_GLOBAL_STATE`] or 0.
    pub flags: u32,
    /// Returns a new instance, or null with a message in `error`.
    pub create:
        Option<unsafe extern "C" fn(setup: *const SetupTable, error: *mut c_char) -> *mut c_void>,
    /// Narrows the inclusive bounds, which start as those of the value type. May be null.
    pub range: Option<unsafe extern "C" fn(state: *mut c_void, min: *mut u64, max: *mut u64)>,
    /// Writes `count` values and returns a status.
    pub fill: Option<
        unsafe extern "C" fn(
            state: *mut c_void,
            out: *mut c_void,
            count: usize,
            error: *mut c_char,
        ) -> i32,
    >,
    /// Frees an instance. May be null.
    pub destroy: Option<unsafe extern "C" fn(state: *mut c_void)>,
    /// Returns the table of the named extension, or null. May itself be null.
    pub extension: Option<unsafe extern "C" fn(name: *const c_char) -> *const c_void>,
}

/// All that a library exports. It lasts as long as the library is loaded.
#[repr(C)]
#[derive(StableAbi)]
pub struct PluginTable {
    /// [`VERSION`].
    pub abi_version: u32,
    /// The length of `generators`.
    pub generator_count: u32,
    /// The generators.
    pub generators: *const GeneratorTable,
}

// SAFETY: a published table, and all that it points to, is never written again.
unsafe impl Sync for PluginTable {}
// SAFETY: as above.
unsafe impl Sync for GeneratorTable {}

/// The extension [`EXTENSION_JUMP`].
#[repr(C)]
pub struct JumpTable {
    /// Drops the next `steps` values and returns a status.
    pub jump:
        Option<unsafe extern "C" fn(state: *mut c_void, steps: u64, error: *mut c_char) -> i32>,
}

/// The extension [`EXTENSION_STATE`].
#[repr(C)]
pub struct StateTable {
    /// `size` comes in as the room at `out`, and goes out as the size of the state, which is written
    /// only if it fits. Returns a status.
    pub save: Option<
        unsafe extern "C" fn(
            state: *mut c_void,
            out: *mut c_void,
            size: *mut usize,
            error: *mut c_char,
        ) -> i32,
    >,
    /// Puts an instance with the same parameters into a saved state, and returns a status.
    pub restore: Option<
        unsafe extern "C" fn(
            state: *mut c_void,
            saved: *const c_void,
            size: usize,
            error: *mut c_char,
        ) -> i32,
    >,
}

/// The extension [`EXTENSION_SELF_TEST`].
#[repr(C)]
pub struct SelfTestTable {
    /// Checks the generator against known answers, and returns a status. The instance is not used again.
    pub run: Option<unsafe extern "C" fn(state: *mut c_void, error: *mut c_char) -> i32>,
}
