//! `rngprobe new-plugin`.

use std::fs;
use std::path::{self, PathBuf};

use anyhow::{Context, Result, ensure};
use rngprobe_sdk::files::{C_HEADER, CRATE};

use crate::Status;
use crate::tools::{print, shell_quoted};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder to make; the plugin gets its name
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// The language of your generator
    #[arg(long)]
    language: Language,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    C,
    #[value(alias = "c++")]
    Cpp,
    Fortran,
    Rust,
}

macro_rules! templates {
    ($folder:literal: $($file:literal),*) => {
        vec![$(($file.to_owned(), include_str!(concat!("../../templates/", $folder, "/", $file)))),*]
    };
}

impl Language {
    /// The name and the text of each file of a new plugin. The first is the one to edit.
    fn files(self) -> Vec<(String, &'static str)> {
        let header = vec![("rngprobe.h".to_owned(), C_HEADER)];
        match self {
            Self::C => [templates!("c": "generator.c", "Makefile"), header].concat(),
            Self::Cpp => {
                [templates!("cpp": "generator.cpp", "plugin.hpp", "Makefile"), header].concat()
            }
            Self::Fortran => templates!("fortran": "generator.f90", "binding.f90", "Makefile"),
            // Cargo would leave a folder with a Cargo.toml out of this package.
            Self::Rust => {
                let sdk = CRATE.iter().map(|&(file, text)| (format!("rngprobe-sdk/{file}"), text));
                templates!("rust": "src/lib.rs", "Cargo.toml.in", "Makefile")
                    .into_iter()
                    .chain(sdk)
                    .collect()
            }
        }
    }
}

pub(super) fn execute(args: Args) -> Result<Status> {
    let Args { folder, language } = &args;
    let whole = path::absolute(folder)?;
    let name = whole.file_name().map(|name| name.to_string_lossy()).unwrap_or_default();
    ensure!(
        name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter)),
        "'{name}' cannot name a plugin; begin with a letter, and go on with letters, digits, - and _"
    );
    let files: Vec<_> = language.files();
    let path_of = |file: &str| folder.join(file.trim_end_matches(".in"));
    for (file, _) in &files {
        let path = path_of(file);
        ensure!(
            path.symlink_metadata().is_err(),
            "{} is there already, so nothing was written; choose another name",
            path.display()
        );
    }
    for (file, template) in &files {
        let path = path_of(file);
        let text =
            template.replace("{{name}}", &name).replace("{{crate}}", &name.replace('-', "_"));
        let written = fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::write(&path, text));
        written.with_context(|| format!("cannot write {}", path.display()))?;
    }
    let shown = |path: PathBuf| shell_quoted(&path.to_string_lossy());
    print(&format!(
        "Put your generator in {}, in place of the example there. Then:\n\n  make -C {}\n  rngprobe run {} --battery quick\n",
        shown(path_of(&files[0].0)),
        shown(folder.clone()),
        shown(folder.join(format!("lib{name}.so"))),
    ))?;
    Ok(Status::Clean)
}
