//! The SDK's side of abi_stable, which lets the harness check a Rust plugin's layout as it loads.
//! Not part of the public interface.

#![allow(unsafe_code, non_local_definitions, missing_docs, clippy::undocumented_unsafe_blocks)]

use abi_stable::library::{CheckTypeLayout, RootModule};
pub use abi_stable::library::{LibHeader, RootModuleResult};
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::{StableAbi, declare_root_module_statics};

use crate::abi::PluginTable;

/// Frozen: abi_stable would refuse every compiled plugin if this gained a field.
#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = ModuleRef)))]
pub struct Module {
    #[sabi(last_prefix_field)]
    pub plugin: &'static PluginTable,
}

impl RootModule for ModuleRef {
    declare_root_module_statics! {ModuleRef}
    const BASE_NAME: &'static str = "rngprobe_plugin";
    const NAME: &'static str = "rngprobe_plugin";
    const VERSION_STRINGS: VersionStrings = VersionStrings::new("1.0.0");
}

/// Wraps `plugin` as a root module.
pub fn module(plugin: &'static PluginTable) -> ModuleRef {
    Module { plugin }.leak_into_prefix()
}

/// The body of the constructor that [`header`] takes.
pub fn construct(module: fn() -> ModuleRef) -> RootModuleResult {
    abi_stable::library::__call_root_module_loader(module)
}

/// What abi_stable's own export attribute makes. That attribute would oblige every plugin to
/// depend on abi_stable by name.
pub const fn header(constructor: extern "C" fn() -> RootModuleResult) -> LibHeader {
    // SAFETY: the one caller, `export!`, passes a constructor that goes through `construct`, whose
    // module is a `ModuleRef`.
    unsafe { LibHeader::from_constructor::<ModuleRef>(constructor, CheckTypeLayout::Yes) }
}
