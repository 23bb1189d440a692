//! The tests beside this build the manual's lines for `rand_core`, as `build.rs` finds them there.
//! A plugin's symbols can be exported only once, so each version has a test program of its own.
