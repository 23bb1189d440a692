//! A plugin in a fresh process, which sends its numbers through a pipe.
//!
//! On macOS a forked copy may not use the system's frameworks or libdispatch, on which both a plugin's
//! libraries and Rust's own threads rest; see fork(2) there. A fresh process is slower, and safe.

mod client;
mod protocol;
mod server;

use rngprobe_base::os::own_command;

pub use self::client::Host;
pub use self::server::serve_plugin;

/// Another program that uses the library cannot be started as a host, so it forks.
pub fn is_hosted() -> bool {
    let is_wanted = match std::env::var("RNGPROBE_ISOLATION").as_deref() {
        Ok("process") => true,
        Ok("fork") => false,
        _ => cfg!(target_vendor = "apple"),
    };
    is_wanted && cfg!(unix) && own_command::is_known()
}
