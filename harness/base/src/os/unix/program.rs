//! The program that this code is part of.

/// Says whether starting this process's program again would run this code, with no more rights than
/// its caller has. That is not so in a library that the program has loaded.
#[cfg(target_os = "linux")]
pub fn is_linked_into_program() -> bool {
    let start_of_file_at = |address: *const libc::c_void| {
        // SAFETY: zeros are a valid `Dl_info`, and the address is only looked up.
        unsafe {
            let mut found: libc::Dl_info = std::mem::zeroed();
            if libc::dladdr(address, &mut found) == 0 { None } else { Some(found.dli_fbase) }
        }
    };
    // SAFETY: the call only reads.
    let [entry, is_privileged] =
        [libc::AT_ENTRY, libc::AT_SECURE].map(|key| unsafe { libc::getauxval(key) });
    let own = start_of_file_at(is_linked_into_program as *const libc::c_void);
    is_privileged == 0 && own.is_some() && own == start_of_file_at(entry as *const libc::c_void)
}
