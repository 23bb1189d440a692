//! Has a program load `preload.c`, and reads what that counted.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, ensure};
use rngprobe_base::os::own_command;
use rngprobe_base::text::shell::quoted;
use tempfile::TempDir;

use crate::results::trial::{AS_IT_STANDS, Calls};

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));

/// The counters in the file that the library maps.
const CELLS: usize = 512;

/// The library as a file, which is removed when this is dropped.
pub(super) struct Preload {
    _folder: TempDir,
    library: PathBuf,
    /// The beginning of a line for the shell that writes a source's numbers.
    emit: String,
}

impl Preload {
    pub(super) fn new() -> Result<Self> {
        const REMEDY: &str = "put {generator} in the command, and let the program choose by it";
        ensure!(
            LIBRARY.starts_with(b"\x7fELF"),
            "the C library's generators can be replaced only on Linux, by an rngprobe that was built \
             with a C compiler; {REMEDY}"
        );
        let own = own_command::new().with_context(|| {
            format!("only the rngprobe command can replace the C library's generators; {REMEDY}")
        })?;
        let words = [own.get_program()].into_iter().chain(own.get_args());
        let words: Vec<String> = words.map(|word| quoted(&word.to_string_lossy())).collect();
        let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
        let library = folder.path().join("preload.so");
        fs::write(&library, LIBRARY).context("cannot write to a temporary folder")?;
        // The program may have changed its folder, and a plugin may call the C library itself.
        let here = quoted(&std::env::current_dir()?.to_string_lossy());
        let emit = format!("cd {here} && RNGPROBE_CALLS= exec {} emit", words.join(" "));
        Ok(Self { _folder: folder, library, emit })
    }

    /// Makes `command` draw from `generator`, and count its calls in a new file at `counters`.
    pub(super) fn apply(
        &self,
        command: &mut Command,
        generator: &str,
        counters: &Path,
    ) -> Result<()> {
        fs::write(counters, [0; 8 * CELLS]).context("cannot write to a temporary folder")?;
        // What is loaded already, such as a sanitizer, may have to come first.
        let mut libraries = std::env::var_os("LD_PRELOAD").unwrap_or_default();
        libraries.extend([OsString::from(" "), self.library.clone().into()]);
        command.env("LD_PRELOAD", libraries).env("RNGPROBE_CALLS", counters);
        if generator == AS_IT_STANDS {
            command.env_remove("RNGPROBE_EMIT");
        } else {
            command.env("RNGPROBE_EMIT", format!("{} {}", self.emit, quoted(generator)));
        }
        Ok(())
    }
}

/// Returns what was counted in a run that began at `began`, or None if the library was never loaded.
pub(super) fn calls(counters: &Path, began: SystemTime) -> Option<Calls> {
    let bytes = fs::read(counters).ok()?;
    let cells: Vec<u64> = bytes.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect();
    let [1, families, seedings, same_seedings, brief_seedings, first_seed, hash, twins, ..] =
        cells[..]
    else {
        return None;
    };
    let names = ["rand", "random", "drand48"].into_iter().enumerate();
    let used = names.filter(|(bit, _)| families >> bit & 1 == 1);
    let now = began.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    Some(Calls {
        functions: used.map(|(_, name)| name.to_owned()).collect(),
        seedings,
        same_seedings,
        brief_seedings,
        first_seed,
        clock_seed: first_seed.abs_diff(now) <= 60,
        first_numbers: hash as u32,
        twins,
    })
}
