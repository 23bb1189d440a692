//! Memory that this process shares with its copies.

use std::io;
use std::sync::atomic::AtomicU64;

use rustix::mm::{MapFlags, ProtFlags, mmap_anonymous};

/// Counters, all 0, that every later copy of this process shares with it.
pub fn shared_counters<const N: usize>() -> io::Result<&'static [AtomicU64; N]> {
    let (size, access) = (size_of::<[AtomicU64; N]>(), ProtFlags::READ | ProtFlags::WRITE);
    // SAFETY: a new mapping is aligned and filled with zeros, and this one is never removed.
    unsafe { Ok(&*mmap_anonymous(std::ptr::null_mut(), size, access, MapFlags::SHARED)?.cast()) }
}
