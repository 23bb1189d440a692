//! How a host is started: as the `rngprobe` command if that is known, and otherwise as the program
//! that uses the library, such as the binary of `cargo test`.

use std::path::Path;
use std::process::Command;

use rngprobe_base::os::own_command;

pub(super) fn is_possible() -> bool {
    own_command::is_known() || own_program::can_serve()
}

/// Returns the command that serves the plugin at `path`.
pub(super) fn command(path: &Path) -> Option<Command> {
    let Some(mut command) = own_command::new() else { return own_program::command(path) };
    command.args(["serve-plugin", "--"]).arg(path);
    Some(command)
}

/// The program is started again with the plugin's path in a variable. It then serves the plugin
/// before its `main`, which never runs.
#[cfg(target_os = "linux")]
mod own_program {
    use std::path::Path;
    use std::process::{self, Command};
    use std::{env, hint};

    use rngprobe_base::os;

    use crate::plugin::host::server::serve_plugin;

    const VARIABLE: &str = "RNGPROBE_SERVED_PLUGIN";

    // SAFETY: the loader calls each entry of this section as a C function, before `main`.
    #[unsafe(link_section = ".init_array")]
    #[used]
    static BEFORE_MAIN: extern "C" fn() = serve_if_asked;

    extern "C" fn serve_if_asked() {
        let Some(path) = env::var_os(VARIABLE) else { return };
        if os::is_linked_into_program() {
            // SAFETY: there is no other thread before `main`.
            unsafe { env::remove_var(VARIABLE) };
            process::exit(if serve_plugin(Path::new(&path)).is_ok() { 0 } else { 2 });
        }
    }

    pub(super) fn can_serve() -> bool {
        // Naming the entry keeps the linker from leaving it out.
        hint::black_box(&BEFORE_MAIN);
        os::is_linked_into_program()
    }

    pub(super) fn command(path: &Path) -> Option<Command> {
        if !can_serve() {
            return None;
        }
        // This name holds even if the program's file has been replaced since it was started.
        let mut command = Command::new("/proc/self/exe");
        command.env(VARIABLE, path);
        Some(command)
    }
}

#[cfg(not(target_os = "linux"))]
mod own_program {
    pub(super) fn can_serve() -> bool {
        false
    }

    pub(super) fn command(_path: &std::path::Path) -> Option<std::process::Command> {
        None
    }
}
