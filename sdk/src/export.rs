//! From the [`Generator`] trait to the [`abi`] table, with every panic caught on this side.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::panic::{self, AssertUnwindSafe};
use std::{ptr, slice};

use crate::{Error, Generator, Setup, Value, abi};

/// Exports one or more [`Generator`] types from a `cdylib`: `export!(Mine, MyOther);`.
///
/// Call it once in a library. A panic in a generator reaches the user as a one-line error, as long
/// as the library is not built with `panic = "abort"`.
#[macro_export]
macro_rules! export {
    ($($generator:ty),+ $(,)?) => {
        const _: () = {
            #[unsafe(no_mangle)]
            extern "C" fn rngprobe_plugin_entry() -> &'static $crate::abi::PluginTable {
                static TABLE: ::std::sync::OnceLock<&$crate::abi::PluginTable> =
                    ::std::sync::OnceLock::new();
                TABLE.get_or_init(|| {
                    $crate::__private::Exports::default()$(.with::<$generator>())+.publish()
                })
            }

            extern "C" fn rngprobe_root_module() -> $crate::stable::RootModuleResult {
                $crate::stable::construct(|| $crate::stable::module(rngprobe_plugin_entry()))
            }

            // The name under which abi_stable looks for a library's header.
            #[unsafe(export_name = "_1as_0lib_1header_0root_bmodule_bloader")]
            static RNGPROBE_HEADER: $crate::stable::LibHeader =
                $crate::stable::header(rngprobe_root_module);
        };
    };
}

/// The tables of the generators that a library exports.
#[derive(Default)]
pub struct Exports(Vec<abi::GeneratorTable>);

impl Exports {
    /// Adds `G`.
    pub fn with<G: Generator>(mut self) -> Self {
        self.0.push(abi::GeneratorTable {
            name: leak_text(G::NAME),
            description: leak_text(G::DESCRIPTION),
            keys: leak_text(&G::KEYS.join(",")),
            value_type: G::Value::TYPE,
            flags: if G::GLOBAL_STATE { abi::FLAG_GLOBAL_STATE } else { 0 },
            create: Some(create::<G>),
            range: Some(range::<G>),
            fill: Some(fill::<G>),
            destroy: Some(destroy::<G>),
            extension: Some(extension::<G>),
        });
        self
    }

    /// Makes the table that the entry point returns.
    pub fn publish(self) -> &'static abi::PluginTable {
        // A cdylib has its own copy of the standard library, so this hook is the plugin's alone.
        let usual_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let noted = PANIC_PLACE.with_borrow_mut(|place| {
                let (place, location) = (place.as_mut()?, info.location()?);
                *place = format!(" at {}:{}", location.file(), location.line());
                Some(())
            });
            if noted.is_none() || cfg!(panic = "abort") {
                usual_hook(info);
            }
        }));
        let generators = self.0.leak();
        Box::leak(Box::new(abi::PluginTable {
            abi_version: abi::VERSION,
            generator_count: generators.len() as u32,
            generators: generators.as_ptr(),
        }))
    }
}

thread_local! {
    /// Where the panic happened; `Some` only inside [`catching`].
    static PANIC_PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Runs a generator's code. A panic that crossed the boundary would end the harness.
fn catching<T>(call: impl FnOnce() -> T) -> Result<T, String> {
    PANIC_PLACE.set(Some(String::new()));
    let outcome = panic::catch_unwind(AssertUnwindSafe(call));
    let place = PANIC_PLACE.take().unwrap_or_default();
    outcome.map_err(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let message = owned.or(payload.downcast_ref::<&str>().copied());
        format!("panicked{place}: {}", message.unwrap_or("no message"))
    })
}

fn leak_text(text: &str) -> *const c_char {
    let text = CString::new(text.replace('\0', " ")).unwrap_or_default();
    text.into_raw()
}

/// # Safety
/// `error` points to [`abi::ERROR_SIZE`] writable bytes.
unsafe fn fail(error: *mut c_char, message: &str) -> i32 {
    let length = message.len().min(abi::ERROR_SIZE - 1);
    // SAFETY: `length` bytes and the NUL fit in the buffer.
    unsafe {
        ptr::copy_nonoverlapping(message.as_ptr().cast(), error, length);
        error.add(length).write(0);
    }
    abi::STATUS_FAILED
}

/// The range is asked for in `create`, which can report a panic; `range` cannot.
struct Instance<G> {
    generator: G,
    range: (u64, u64),
}

unsafe extern "C" fn create<G: Generator>(
    table: *const abi::SetupTable,
    error: *mut c_char,
) -> *mut c_void {
    // SAFETY: the ABI promises a valid table, with `parameter_count` pairs of C strings.
    let setup = unsafe {
        let table = &*table;
        let plain = Setup::new(table.seed).with_stream(table.stream);
        (0..table.parameter_count).fold(plain, |setup, index| {
            let pair = &*table.parameters.add(index);
            let text = |text| CStr::from_ptr(text).to_string_lossy();
            setup.with(&text(pair.key), &text(pair.value))
        })
    };
    let started = catching(|| {
        let generator = G::new(&setup).map_err(|error| error.to_string())?;
        let range = generator.range().into_inner();
        Ok(Instance { generator, range })
    });
    match started.and_then(|instance| instance) {
        Ok(instance) => Box::into_raw(Box::new(instance)).cast(),
        Err(message) => {
            // SAFETY: the ABI promises the buffer.
            unsafe { fail(error, &message) };
            ptr::null_mut()
        }
    }
}

unsafe extern "C" fn range<G: Generator>(state: *mut c_void, min: *mut u64, max: *mut u64) {
    // SAFETY: `state` came from `create::<G>`, and the ABI promises the two bounds.
    unsafe { (*min, *max) = (*state.cast::<Instance<G>>()).range };
}

unsafe extern "C" fn fill<G: Generator>(
    state: *mut c_void,
    out: *mut c_void,
    count: usize,
    error: *mut c_char,
) -> i32 {
    // SAFETY: `state` came from `create::<G>` and one thread uses it at a time; the ABI promises
    // `count` initialised values of the declared type, and the error buffer.
    unsafe {
        let generator = &mut (*state.cast::<Instance<G>>()).generator;
        let out = slice::from_raw_parts_mut(out.cast::<G::Value>(), count);
        match catching(|| generator.fill(out)) {
            Ok(()) => abi::STATUS_OK,
            Err(message) => fail(error, &message),
        }
    }
}

/// The status of an optional call, which gives None if it is not supported.
///
/// # Safety
/// `state` came from `create::<G>` and no other thread is using it, and `error` is as for [`fail`].
unsafe fn optional<G>(
    state: *mut c_void,
    error: *mut c_char,
    call: impl FnOnce(&mut G) -> Option<Result<(), Error>>,
) -> i32 {
    // SAFETY: the caller's promise.
    unsafe {
        let generator = &mut (*state.cast::<Instance<G>>()).generator;
        match catching(|| call(generator)) {
            Ok(Some(Ok(()))) => abi::STATUS_OK,
            Ok(None) => abi::STATUS_UNSUPPORTED,
            Ok(Some(Err(cause))) => fail(error, &cause.to_string()),
            Err(message) => fail(error, &message),
        }
    }
}

unsafe extern "C" fn jump<G: Generator>(state: *mut c_void, steps: u64, error: *mut c_char) -> i32 {
    // SAFETY: as in `fill`.
    unsafe { optional(state, error, |generator: &mut G| generator.jump(steps).then_some(Ok(()))) }
}

unsafe extern "C" fn save<G: Generator>(
    state: *mut c_void,
    out: *mut c_void,
    size: *mut usize,
    error: *mut c_char,
) -> i32 {
    // SAFETY: as in `fill`, and the ABI promises room for `size` bytes at `out`.
    unsafe {
        optional(state, error, |generator: &mut G| {
            let saved = generator.save_state()?;
            if (1..=size.replace(saved.len())).contains(&saved.len()) {
                ptr::copy_nonoverlapping(saved.as_ptr(), out.cast(), saved.len());
            }
            Some(Ok(()))
        })
    }
}

unsafe extern "C" fn restore<G: Generator>(
    state: *mut c_void,
    saved: *const c_void,
    size: usize,
    error: *mut c_char,
) -> i32 {
    // SAFETY: as in `fill`, and the ABI promises `size` bytes at `saved`.
    unsafe {
        let saved = slice::from_raw_parts(saved.cast(), size);
        optional(state, error, |generator: &mut G| Some(generator.restore_state(saved)))
    }
}

unsafe extern "C" fn self_test<G: Generator>(state: *mut c_void, error: *mut c_char) -> i32 {
    // SAFETY: as in `fill`.
    unsafe { optional(state, error, |_: &mut G| G::self_test()) }
}

unsafe extern "C" fn destroy<G: Generator>(state: *mut c_void) {
    // SAFETY: `state` came from `create::<G>` and is not used again.
    let instance = unsafe { Box::from_raw(state.cast::<Instance<G>>()) };
    // The numbers are all delivered by now, so a panic in a destructor changes no result.
    let _ = catching(|| drop(instance));
}

unsafe extern "C" fn extension<G: Generator>(name: *const c_char) -> *const c_void {
    // SAFETY: the ABI promises a C string.
    match unsafe { CStr::from_ptr(name) } {
        name if name == abi::EXTENSION_JUMP => {
            table(&const { abi::JumpTable { jump: Some(jump::<G>) } })
        }
        name if name == abi::EXTENSION_STATE => {
            table(&const { abi::StateTable { save: Some(save::<G>), restore: Some(restore::<G>) } })
        }
        name if name == abi::EXTENSION_SELF_TEST => {
            table(&const { abi::SelfTestTable { run: Some(self_test::<G>) } })
        }
        _ => ptr::null(),
    }
}

fn table<T>(table: &'static T) -> *const c_void {
    ptr::from_ref(table).cast()
}
