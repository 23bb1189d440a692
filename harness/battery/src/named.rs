//! The battery that a name on the command line stands for.

use anyhow::{Context as _, Result};
use rngprobe_base::text::suggest::unknown;

use super::selection::Selection;
use super::{file, presets};

impl Selection {
    /// Returns the built-in battery of this name, or else the one in the file of this name.
    pub fn named(name: &str) -> Result<Self> {
        if let Some(preset) = presets::ALL.iter().find(|preset| preset.name == name) {
            return Ok(preset.into());
        }
        if name.contains(['.', '/']) || std::path::Path::new(name).is_file() {
            return file::read(name.as_ref()).with_context(|| name.to_owned());
        }
        Err(unknown("battery", name, &presets::ALL.map(|preset| preset.name)))
    }
}
