//! Memory that this process shares with its copies, or wants in huge pages.

use std::io;
use std::sync::atomic::AtomicU64;

use rustix::mm::{MapFlags, ProtFlags, mmap_anonymous};

/// Counters, all 0, that every later copy of this process shares with it.
pub fn shared_counters<const N: usize>() -> io::Result<&'static [AtomicU64; N]> {
    let (size, access) = (size_of::<[AtomicU64; N]>(), ProtFlags::READ | ProtFlags::WRITE);
    // SAFETY: a new mapping is aligned and filled with zeros, and this one is never removed.
    unsafe { Ok(&*mmap_anonymous(std::ptr::null_mut(), size, access, MapFlags::SHARED)?.cast()) }
}

/// Asks Linux for huge pages behind `memory`. It may refuse, which costs only speed.
#[cfg(target_os = "linux")]
pub(crate) fn prefer_huge_pages<T>(memory: &mut [T]) {
    let (start, size) = (memory.as_mut_ptr().cast::<u8>(), size_of_val(memory));
    // The advice must begin at a page, and no page is larger than this.
    let skipped = start.align_offset(1 << 16).min(size);
    let advice = rustix::mm::Advice::LinuxHugepage;
    // SAFETY: the range lies within the slice, and this advice changes none of its contents.
    let _ = unsafe { rustix::mm::madvise(start.add(skipped).cast(), size - skipped, advice) };
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge_pages<T>(_memory: &mut [T]) {}
