//! Runs a generator library that was compiled for SmokeRand, which comes with some 400 of them.

#![allow(unsafe_code, reason = "all that it does is to call another library")]

mod interface;

use std::ffi::{CString, c_void};
use std::ops::RangeInclusive;
use std::path;

use libloading::Library;
use rngprobe_sdk::{Error, Generator, Setup};

use self::interface::{Description, ENTRY, Entry, SERVICES};

struct Foreign {
    /// Boxed, since the generator may keep its address.
    description: Box<Description>,
    next: unsafe extern "C" fn(*mut c_void) -> u64,
    state: *mut c_void,
    _library: Library,
}

// SAFETY: SmokeRand too gives each state to a thread other than the one that made it.
unsafe impl Send for Foreign {}

fn describe(library: &Library) -> Result<Box<Description>, String> {
    // SAFETY: this is the type that the interface gives that name.
    let entry = unsafe { library.get::<Entry>(ENTRY) };
    let entry =
        entry.map_err(|_| "it is no generator for SmokeRand, since it has no gen_getinfo")?;
    let mut description = Box::<Description>::default();
    // SAFETY: both tables have the interface's layout, and outlive the call.
    match unsafe { entry(&mut description, &SERVICES) } {
        0 => Err("it refused to start; check param=".to_owned()),
        _ => Ok(description),
    }
}

fn start(file: &str) -> Result<Foreign, String> {
    // A bare name would be sought among the system's libraries.
    let path =
        path::absolute(file).ok().filter(|path| path.is_file()).ok_or("there is no such file")?;
    // SAFETY: the user has asked for this library to be run.
    let library =
        unsafe { Library::new(&path) }.map_err(|error| format!("it does not load: {error}"))?;
    let description = describe(&library)?;
    let (Some(create), Some(next), 32 | 64) =
        (description.create, description.next, description.bits)
    else {
        return Err("it has no generator of 32 or 64 bits; check param=".to_owned());
    };
    // SAFETY: the library gave this function for these two tables.
    let state = unsafe { create(&description, &SERVICES) };
    if state.is_null() {
        return Err("it could not make its generator; check param=".to_owned());
    }
    Ok(Foreign { description, next, state, _library: library })
}

impl Generator for Foreign {
    type Value = u64;
    const NAME: &str = "smokerand";
    const DESCRIPTION: &str =
        "the generator in `library`, a file compiled for SmokeRand, with its `param`";
    const KEYS: &[&str] = &["library", "param"];

    fn new(setup: &Setup) -> Result<Self, Error> {
        let file =
            setup.text("library").ok_or("name the generator, as in library=generators/sfc8.so")?;
        let parameter = CString::new(setup.text("param").unwrap_or_default());
        interface::prepare(setup.seed(), setup.stream(), parameter.unwrap_or_default());
        start(file).map_err(|cause| format!("{file}: {cause}").into())
    }

    fn fill(&mut self, out: &mut [u64]) {
        // Some leave other bits above their 32, which SmokeRand never looks at.
        let (next, state, mask) = (self.next, self.state, *self.range().end());
        // SAFETY: the state is the library's own, and the library is still loaded.
        out.fill_with(|| unsafe { next(state) } & mask);
    }

    fn range(&self) -> RangeInclusive<u64> {
        0..=u64::MAX >> (64 - self.description.bits)
    }
}

impl Drop for Foreign {
    fn drop(&mut self) {
        if let Some(destroy) = self.description.destroy {
            // SAFETY: the state came from this library, and is not used again.
            unsafe { destroy(self.state, &self.description, &SERVICES) };
        }
    }
}

rngprobe_sdk::export!(Foreign);
