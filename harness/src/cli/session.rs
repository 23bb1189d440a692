//! What every command that runs tests does: check everything first, and report at the end.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::forms::Writer;
use super::options::Common;
use super::output::print_source_errors;
use super::progress::Bar;
use super::status::Status;
use crate::engine::{self, OnProgress};
use crate::results::{Report, Run, Verdict};
use crate::source::Source;

pub struct Session {
    pub sources: Vec<Source>,
    pub threads: usize,
    pub writer: Writer,
    /// What the report says that it was made by.
    pub command: String,
    strict: bool,
}

/// With quotes only where a shell needs them.
fn command_line() -> String {
    let quoted = |word: std::ffi::OsString| {
        let word = word.to_string_lossy();
        let is_plain = !word.is_empty()
            && word.chars().all(|c| c.is_ascii_alphanumeric() || "+-./:=,_@%".contains(c));
        if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    let words = std::env::args_os().skip(1).map(quoted);
    ["rngprobe".to_owned()].into_iter().chain(words).collect::<Vec<_>>().join(" ")
}

impl Session {
    pub fn start(specs: &[String], common: &Common, time: Option<Duration>) -> Result<Self> {
        let resolve = |spec: &String| {
            Ok(Source::resolve(spec)?.with_timeout(common.opening.timeout).with_time(time))
        };
        let sources = specs.iter().map(resolve).collect::<Result<Vec<_>>>()?;
        let piped = sources.iter().filter(|source| source.is_standard_input()).count();
        ensure!(piped <= 1, "standard input can be only one of the sources");
        // A bad seed or key in the last source should not wait for the others to finish.
        for source in &sources {
            source.check(common.opening.seed).with_context(|| source.spec.clone())?;
        }
        Self::of(sources, common)
    }

    /// For sources that are only reported on.
    pub fn of_record(specs: &[String], common: &Common) -> Result<Self> {
        Self::of(specs.iter().map(|spec| Source::of_record(spec)).collect(), common)
    }

    fn of(sources: Vec<Source>, common: &Common) -> Result<Self> {
        let inputs: Vec<&Path> = sources.iter().filter_map(Source::path).collect();
        let (writer, threads) = (common.forms.check(&inputs)?, common.threads.count());
        Ok(Self { sources, threads, writer, command: command_line(), strict: common.strict })
    }

    /// Does `work` on `source` with this session's threads, where no plugin can do harm.
    pub fn attempt(
        &self,
        source: &Source,
        seed: u64,
        time: Option<Duration>,
        work: impl FnOnce(OnProgress) -> Result<Run> + Send,
    ) -> Run {
        let bar = Bar::new(&source.label, time);
        let done = source.guarded(|| {
            engine::with_threads(self.threads, || work(&|progress| bar.show(progress)))?
        });
        done.unwrap_or_else(|error| engine::broken(source, seed, &error))
    }

    /// Writes the report in each form asked for, and the errors of the sources that broke.
    pub fn finish(&self, mut report: Report) -> Result<()> {
        report.command = Some(self.command.clone());
        let written = self.writer.write(std::slice::from_ref(&report));
        print_source_errors(&report);
        written
    }

    /// `fails_from` is the mildest verdict that gives status 1 without `--strict`.
    pub fn status(&self, run: &Run, fails_from: Option<Verdict>, length_asked: bool) -> Status {
        Status::of(run, if self.strict { Some(Verdict::Suspect) } else { fails_from }, length_asked)
    }
}
