//! A plugin in a fresh process, which sends its numbers through a pipe.
//!
//! On macOS a forked copy may not use the system's frameworks or libdispatch, on which both a
//! plugin's libraries and Rust's own threads rest; see fork(2) there. In another program that uses
//! the library, a copy could inherit a lock that some other thread holds. A fresh process is slower,
//! and safe.

mod client;
mod launch;
mod protocol;
mod server;

use rngprobe_base::os::own_command;

pub(crate) use self::client::Host;
pub use self::server::serve_plugin;

/// Says whether plugins run in a fresh process, and not in a fork.
pub(crate) fn is_hosted() -> bool {
    let is_wanted = match std::env::var("RNGPROBE_ISOLATION").as_deref() {
        Ok("process") => true,
        Ok("fork") => false,
        _ => cfg!(target_vendor = "apple") || !own_command::is_running(),
    };
    is_wanted && cfg!(unix) && launch::is_possible()
}
