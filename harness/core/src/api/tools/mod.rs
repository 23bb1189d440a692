//! The commands that make no report, and what a program needs to be the `rngprobe` command.

mod check_plugin;
mod emit;
mod lists;
mod process;
mod reference;

pub use rngprobe_sources::hint_for_discrete;

pub use self::check_plugin::check_plugin;
pub use self::emit::{EmitForm, emit};
pub use self::lists::{Catalogue, plugin_generators};
pub use self::process::{
    abort_ranks, claim_process, ctrl_c_count, is_panic_handled, overhear_ctrl_c, own_rank, print,
    printable, serve_peer, serve_plugin, set_own_command, shell_quoted,
};
pub use self::reference::{ReferenceTable, reference_table};

/// The JSON Schema of a report.
pub const REPORT_SCHEMA: &str = crate::results::json::SCHEMA;
