//! Building the binary and the plugins, and running the binary.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, fs, thread};

use serde_json::Value;

use crate::waiting::{DEADLINE, Running};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The folder that holds the binary and the Rust plugins, freshly built.
static BUILT: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(root()).args(["build", "--workspace", "--message-format=json"]);
    cargo.args((!cfg!(debug_assertions)).then_some("--release"));
    cargo.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let output = Running::start(&mut cargo).wait(10 * DEADLINE);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let mut binaries = messages
        .map(Result::unwrap)
        .filter_map(|message| message["executable"].as_str().map(PathBuf::from));
    binaries.next().unwrap().parent().unwrap().to_owned()
});

pub fn rust_plugin(name: &str) -> String {
    BUILT.join(format!("{DLL_PREFIX}{name}{DLL_SUFFIX}")).display().to_string()
}

/// Compiles a library called `name`, and gives its path.
pub fn library(compiler: &str, name: &str, arguments: &[&str]) -> String {
    let library = BUILT.join(format!("{DLL_PREFIX}{name}{DLL_SUFFIX}"));
    // Another test may be loading the same library, so it is replaced whole.
    let folder = tempfile::tempdir_in(&*BUILT).unwrap();
    let draft = folder.path().join("draft");
    let mut compiler = Command::new(compiler);
    compiler.current_dir(root()).args(["-O2", "-Wall", "-Werror", "-shared", "-fPIC"]);
    succeed(compiler.args(arguments).arg("-o").arg(&draft));
    fs::rename(draft, &library).unwrap();
    library.display().to_string()
}

/// With `define` defined.
pub fn c_plugin(source: &str, define: &str) -> String {
    let arguments = ["-std=c99", "-Isdk/include", &format!("-D{define}"), source];
    library(&env::var("CC").unwrap_or("cc".into()), &format!("c-{define}"), &arguments)
}

pub fn classics() -> String {
    c_plugin("plugins/classics/classics.c", "CLASSICS")
}

/// `line` is split at spaces, and each `{}` in it is the next of `paths`.
pub fn command(line: &str, paths: &[&str]) -> Command {
    let mut paths = paths.iter();
    let mut command = Command::new(BUILT.join("rngprobe"));
    for word in line.split_whitespace() {
        command.arg(if word.contains("{}") {
            word.replace("{}", paths.next().unwrap())
        } else {
            word.to_owned()
        });
    }
    command
        .env_remove("RNGPROBE_SIMD")
        .env_remove("COLUMNS")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub struct Outcome {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

/// Runs `command` on `input` until it exits.
pub fn finish(command: &mut Command, input: &[u8]) -> Outcome {
    let mut running = Running::start(command.stdin(Stdio::piped()));
    let mut stdin = running.take_stdin();
    let output = thread::scope(|scope| {
        // The binary may well stop reading first.
        scope.spawn(move || stdin.write_all(input).is_ok());
        running.wait(DEADLINE)
    });
    let stderr = String::from_utf8(output.stderr).unwrap();
    let Some(status) = output.status.code() else {
        panic!("{command:?} ended with {}. It said: {stderr}", output.status);
    };
    Outcome { status, stdout: output.stdout, stderr }
}

/// Runs any program, which must exit with status 0.
#[track_caller]
pub fn succeed(command: &mut Command) -> Outcome {
    finish(command.stdout(Stdio::piped()).stderr(Stdio::piped()), &[]).exits(0)
}

pub fn rngprobe(line: &str) -> Outcome {
    with_paths(line, &[])
}

pub fn with_paths(line: &str, paths: &[&str]) -> Outcome {
    finish(&mut command(line, paths), &[])
}

pub fn with_input(line: &str, input: &[u8]) -> Outcome {
    finish(&mut command(line, &[]), input)
}

/// A folder that goes when this does.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn file(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }
}

/// `{}` in the line for the shell is the binary itself.
pub fn exec(line: &str) -> String {
    format!("exec:{}", line.replace("{}", BUILT.join("rngprobe").to_str().unwrap()))
}

pub fn unruly(fault: &str) -> String {
    format!("{}:fault={fault}", c_plugin("tests/fixtures/unruly.c", "UNRULY"))
}

/// A plugin whose variants have a known order.
pub fn family() -> String {
    c_plugin("tests/fixtures/family.c", "FAMILY")
}

/// A run's answer for simulations, in its one word.
pub fn answer(run: &Value) -> &str {
    run["simulations"]["verdict"].as_str().unwrap()
}

/// Good reals between 0 and 1, with all the digits of doubles.
pub fn uniforms(count: usize) -> Vec<f64> {
    let bytes = rngprobe(&format!("emit pcg64 --numbers {count} --as u64")).stdout;
    let real = |bytes: &[u8; 8]| ((u64::from_le_bytes(*bytes) >> 12) as f64 + 0.5) / 2_f64.powi(52);
    bytes.as_chunks().0.iter().map(real).collect()
}

pub fn of_each_run<'a>(report: &'a Value, field: &str) -> Vec<&'a Value> {
    report["runs"].as_array().unwrap().iter().map(|run| &run[field]).collect()
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}", self.stderr);
        self
    }

    pub fn text(&self) -> &str {
        std::str::from_utf8(&self.stdout).unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }

    pub fn first_run(&self) -> Value {
        self.json()["runs"][0].take()
    }

    /// Status 2, and one line that holds `cause`.
    #[track_caller]
    pub fn refuses(self, cause: &str) -> Self {
        assert!(self.stderr.contains(cause), "expected '{cause}' in: {}", self.stderr);
        // On a slow machine, a run tells of its progress too.
        let errors = self.stderr.lines().filter(|line| !line.contains(" s: "));
        assert_eq!(errors.count(), 1, "{}", self.stderr);
        self.exits(2)
    }
}
