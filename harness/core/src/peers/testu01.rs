//! TestU01's own library, loaded at run time. It draws its words through a function of ours.

#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Result, anyhow, ensure};
use libloading::Library;

use super::feed::{Feed, NUMBERS};
use super::kind::{Crush, PeerKind};
use super::protocol::Message;

/// The length of the library's arrays of results, and more than any battery has tests.
const MOST_RESULTS: usize = 200;

type Create = unsafe extern "C" fn(*const c_char, extern "C" fn() -> c_uint) -> *mut c_void;
type Repeat = unsafe extern "C" fn(*mut c_void, *mut c_int);

/// The source, and the bytes that were read from it last.
struct Supply {
    feed: Feed,
    bytes: Vec<u8>,
}

thread_local! {
    static SUPPLY: RefCell<Option<Supply>> = const { RefCell::new(None) };
    /// The next word within the supply's bytes, and the end of its whole words.
    static NEXT: Cell<*const [u8; 4]> = const { Cell::new(std::ptr::null()) };
    static END: Cell<*const [u8; 4]> = const { Cell::new(std::ptr::null()) };
    /// How many words have been handed to the library or are waiting for it.
    static WORDS: Cell<u64> = const { Cell::new(0) };
}

impl Supply {
    /// Reads on until there is a whole word, and says whether there was one.
    fn refill(&mut self) -> Result<bool> {
        self.bytes.drain(..self.bytes.len() / 4 * 4);
        while self.bytes.len() < 4 {
            let Some(more) = self.feed.read()? else { return Ok(false) };
            self.bytes.extend_from_slice(more);
        }
        let words = self.bytes.as_chunks().0;
        NEXT.set(words.as_ptr_range().start);
        END.set(words.as_ptr_range().end);
        WORDS.set(WORDS.get() + words.len() as u64);
        Ok(true)
    }
}

/// The library has no way to hear of an end or an error, so either ends this process.
#[cold]
#[inline(never)]
fn refill() {
    let last_words = SUPPLY.with_borrow_mut(|supply| {
        let message = match supply.as_mut().map_or(Ok(false), Supply::refill) {
            Ok(true) => return None,
            Ok(false) => Message::Done {
                numbers: NUMBERS.load(Relaxed),
                status: None,
                ending: String::new(),
                has_input_ended: true,
            },
            Err(error) => Message::Failed(format!("{error:#}")),
        };
        // This ends any program behind the source.
        *supply = None;
        Some(message)
    });
    if let Some(message) = last_words {
        let _ = message.send();
        std::process::exit(0);
    }
}

extern "C" fn next_word() -> c_uint {
    if NEXT.get() == END.get() {
        refill();
    }
    let next = NEXT.get();
    NEXT.set(next.wrapping_add(1));
    // SAFETY: `next` lies before the end of the supply's bytes, which only `refill` changes.
    u32::from_le_bytes(unsafe { *next })
}

/// Passes over so many words.
pub(super) fn skip_words(count: u64) {
    while WORDS.get() < count {
        refill();
    }
    NEXT.set(END.get().wrapping_sub((WORDS.get() - count) as usize));
}

/// How many words the library has drawn, with those that were passed over.
pub(super) fn words_drawn() -> u64 {
    WORDS.get() - ((END.get().addr() - NEXT.get().addr()) / 4) as u64
}

/// The loaded library, with its one generator.
pub(super) struct TestU01 {
    library: Library,
    generator: *mut c_void,
}

impl TestU01 {
    pub(super) fn load() -> Result<Self> {
        let kind = PeerKind::TestU01(Crush::Small);
        let missing = |error: libloading::Error| {
            let cause =
                std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
            anyhow!(kind.missing(&cause))
        };
        // SAFETY: this is the library that the user asked for, and the function has this type there.
        unsafe {
            let library = Library::new(kind.path()).map_err(missing)?;
            let create = library.get::<Create>("unif01_CreateExternGenBits").map_err(missing)?;
            let generator = create(c"rngprobe".as_ptr(), next_word);
            Ok(Self { library, generator })
        }
    }

    /// Has the library's words come from `feed`, or from nowhere, which closes the source.
    pub(super) fn draw_from(&self, feed: Option<Feed>) {
        NEXT.set(END.get());
        SUPPLY.set(feed.map(|feed| Supply { feed, bytes: Vec::new() }));
    }

    /// Runs the test with this `number`, and returns the name and the p-value of each statistic.
    pub(super) fn run(&self, battery: Crush, number: u32) -> Result<Vec<(String, f64)>> {
        let function = match battery {
            Crush::Small => "bbattery_RepeatSmallCrush",
            Crush::Medium => "bbattery_RepeatCrush",
            Crush::Big => "bbattery_RepeatBigCrush",
        };
        let mut repeats: [c_int; MOST_RESULTS + 1] = [0; _];
        repeats[number as usize] = 1;
        let mut results = Vec::new();
        let mut names_so_far = Vec::new();
        // SAFETY: these symbols have these types in TestU01, whose arrays hold `count` results.
        unsafe {
            self.library.get::<Repeat>(function)?(self.generator, repeats.as_mut_ptr());
            let count = **self.library.get::<*const c_int>("bbattery_NTests")?;
            let names = *self.library.get::<*const *const c_char>("bbattery_TestNames")?;
            let p_values = *self.library.get::<*const f64>("bbattery_pVal")?;
            for index in 0..(count.max(0) as usize).min(MOST_RESULTS) {
                let (name, p_value) = (*names.add(index), *p_values.add(index));
                ensure!(
                    !name.is_null() && !p_value.is_nan(),
                    "TestU01 gave no number for test {number}"
                );
                let name = CStr::from_ptr(name).to_string_lossy().trim().to_owned();
                let namesakes = names_so_far.iter().filter(|&earlier| *earlier == name).count();
                names_so_far.push(name.clone());
                // A statistic that it could not compute has -1.
                if p_value >= 0.0 {
                    results.push((distinct_name(name, namesakes), p_value));
                }
            }
        }
        rngprobe_base::os::flush_c_streams();
        ensure!(!results.is_empty(), "TestU01 gave no result for test {number}");
        Ok(results)
    }
}

/// Some tests, such as LinearComp, give two statistics the same name. Results are told apart by their
/// names, so one would take the place of the other.
fn distinct_name(name: String, earlier_namesakes: usize) -> String {
    match earlier_namesakes {
        0 => name,
        count => format!("{name}, statistic {}", count + 1),
    }
}

/// The name and the version, from the heading that each battery prints.
pub(super) fn version(log: &[String]) -> Option<String> {
    log.iter().find_map(|line| Some(line.trim().strip_prefix("Version:")?.trim().to_owned()))
}
