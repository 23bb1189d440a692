//! The two tables through which SmokeRand 0.49 and a generator library meet, and our side of them.

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char, c_int, c_uint, c_void};

/// What the library may call. It is built without a C library of its own.
#[repr(C)]
pub struct Services {
    seed_of_32_bits: extern "C" fn() -> u32,
    seed_of_64_bits: extern "C" fn() -> u64,
    parameter: extern "C" fn() -> *const c_char,
    allocate: unsafe extern "C" fn(usize) -> *mut c_void,
    free: unsafe extern "C" fn(*mut c_void),
    printf: unsafe extern "C" fn(*const c_char, ...) -> c_int,
    snprintf: unsafe extern "C" fn(*mut c_char, usize, *const c_char, ...) -> c_int,
    strcmp: unsafe extern "C" fn(*const c_char, *const c_char) -> c_int,
    memory_sizes: extern "C" fn(*mut c_void) -> c_int,
}

/// What the library fills in.
#[repr(C)]
#[derive(Default)]
pub struct Description {
    name_and_summary: [usize; 2],
    pub bits: c_uint,
    pub create: Option<unsafe extern "C" fn(&Self, &Services) -> *mut c_void>,
    pub destroy: Option<unsafe extern "C" fn(*mut c_void, &Self, &Services)>,
    pub next: Option<unsafe extern "C" fn(*mut c_void) -> u64>,
    /// Entries that are of no use here, and room for any that a later version adds.
    rest: [usize; 16],
}

pub const ENTRY: &[u8] = b"gen_getinfo\0";

pub type Entry = unsafe extern "C" fn(&mut Description, &Services) -> c_int;

thread_local! {
    // The library's calls carry no context, so these stand for the generator that is being made.
    static SEEDS: Cell<u64> = const { Cell::new(0) };
    static PARAMETER: RefCell<CString> = RefCell::default();
}

pub static SERVICES: Services = Services {
    seed_of_32_bits,
    seed_of_64_bits,
    parameter,
    allocate,
    free: libc::free,
    printf: libc::printf,
    snprintf: libc::snprintf,
    strcmp: libc::strcmp,
    memory_sizes,
};

/// Sets what the library is told from now on, on this thread.
pub fn prepare(seed: u64, stream: u64, parameter: CString) {
    SEEDS.set(mixed(mixed(seed) ^ stream));
    PARAMETER.set(parameter);
}

/// The finaliser of Steele, Lea and Flood 2014, "Fast splittable pseudorandom number generators".
fn mixed(word: u64) -> u64 {
    let word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ word >> 31
}

/// The libraries take random words for granted, and fill their states straight from them.
extern "C" fn seed_of_64_bits() -> u64 {
    SEEDS.set(SEEDS.get().wrapping_add(0x9E37_79B9_7F4A_7C15));
    mixed(SEEDS.get())
}

extern "C" fn seed_of_32_bits() -> u32 {
    (seed_of_64_bits() >> 32) as u32
}

extern "C" fn parameter() -> *const c_char {
    PARAMETER.with_borrow(|text| text.as_ptr())
}

/// Zeroed, so that a generator that leaves part of its state unset still repeats its stream.
extern "C" fn allocate(size: usize) -> *mut c_void {
    // SAFETY: any size may be asked for, and the library checks for null or not at its own risk.
    unsafe { libc::calloc(1, size) }
}

/// They are not known.
extern "C" fn memory_sizes(_: *mut c_void) -> c_int {
    0
}
