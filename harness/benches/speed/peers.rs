//! Other programs that do the same work, where they are installed.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

/// Each says which of its programs, generators or tests does the work.
#[derive(Clone, Copy)]
pub enum Peer {
    Gsl(&'static str),
    TestU01(&'static str),
    /// One of its two Ising tests, whose unit is a cluster or a sweep.
    Sprng(&'static str),
}

pub struct Installed {
    gsl: Option<PathBuf>,
    testu01: Option<PathBuf>,
    sprng: Option<PathBuf>,
}

/// Compiles a driver in this folder, if the compiler finds the library that it calls.
fn driver(name: &str, libraries: &[&str]) -> Option<PathBuf> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/speed/{name}.c"));
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let mut compiler = Command::new("cc");
    compiler.arg("-O2").arg(source).arg("-o").arg(&program).args(libraries).stderr(Stdio::null());
    compiler.status().ok()?.success().then_some(program)
}

impl Peer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gsl(_) => "GSL",
            Self::TestU01(_) => "TestU01",
            Self::Sprng(_) => "SPRNG",
        }
    }
}

impl Installed {
    pub fn find() -> Self {
        Self {
            gsl: driver("gsl", &["-lgsl", "-lgslcblas", "-lm"]),
            testu01: driver("testu01", &["-ltestu01", "-lprobdist", "-lmylib", "-lm"]),
            sprng: env::var_os("SPRNG_TESTS").map(PathBuf::from),
        }
    }

    /// The nanoseconds that it takes for one unit of the work, or None if it is not installed.
    pub fn time(&self, peer: Peer) -> Result<Option<f64>> {
        let (program, arguments, units) = match peer {
            Peer::Gsl(name @ "ranlux389") => (self.gsl.clone(), format!("{name} 4000000"), 4e6),
            Peer::Gsl(name) => (self.gsl.clone(), format!("{name} 64000000"), 64e6),
            Peer::TestU01(test) => (self.testu01.clone(), format!("{test} 64000000"), 64e6),
            // Its 48-bit LCG, which is its quickest, on a lattice of side 16, in 101 blocks of 1000.
            Peer::Sprng(test) => (
                self.sprng.as_ref().map(|folder| folder.join(test)),
                "1 1 0 16 1000 1 100".into(),
                101e3,
            ),
        };
        let Some(program) = program else { return Ok(None) };
        let began = Instant::now();
        let output = Command::new(&program).args(arguments.split(' ')).output()?;
        // SPRNG's tests set a status only when they refuse their arguments.
        let ran = match peer {
            Peer::Sprng(_) => output.status.code().is_some_and(|status| status != 255),
            _ => output.status.success(),
        };
        ensure!(ran, "{} did not run", program.display());
        Ok(Some(began.elapsed().as_nanos() as f64 / units))
    }
}
