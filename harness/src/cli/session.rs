//! What every command that runs tests does: check everything first, and report at the end.

use anyhow::{Context, Result, ensure};

use super::options::Common;
use super::output::{Destination, complain, print};
use super::progress::Bar;
use super::status::Status;
use crate::engine::{self, Watcher};
use crate::report::{Report, Run, Verdict, json};
use crate::source::Source;

pub struct Session {
    pub sources: Vec<Source>,
    pub threads: usize,
    destination: Option<Destination>,
    strict: bool,
}

impl Session {
    pub fn start(specs: &[String], common: &Common) -> Result<Self> {
        let resolve =
            |spec: &String| Ok(Source::resolve(spec)?.with_timeout(common.opening.timeout));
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
        let inputs = sources.iter().filter_map(Source::path);
        let destination =
            common.json.as_deref().map(|path| Destination::check(path, inputs)).transpose()?;
        let threads = common.threads.count();
        Ok(Self { sources, threads, destination, strict: common.strict })
    }

    /// Does `work` on `source` with this session's threads, where no plugin can do harm.
    pub fn attempt(
        &self,
        source: &Source,
        seed: u64,
        work: impl FnOnce(Watcher) -> Result<Run> + Send,
    ) -> Run {
        let bar = Bar::new(&source.label);
        let done = source.guarded(|| {
            engine::with_threads(self.threads, || work(&|progress| bar.show(progress)))?
        });
        done.unwrap_or_else(|error| engine::broken(source, seed, &error))
    }

    pub fn writes_to(&self, destination: &Destination) -> bool {
        self.destination.as_ref() == Some(destination)
    }

    /// Saves what there is so far, if it goes to a file, so that a late crash loses nothing.
    pub fn save_draft(&self, report: &Report) {
        if let Some(file @ Destination::File(_)) = &self.destination {
            // A cause that lasts is reported by the final save.
            let _ = file.write(|out| json::write(report, out));
        }
    }

    /// Writes the JSON, the text and the errors of the sources that broke.
    pub fn finish(&self, report: &Report, text: &str) -> Result<()> {
        let saved =
            self.destination.iter().try_for_each(|to| to.write(|out| json::write(report, out)));
        if !matches!(self.destination, Some(Destination::StandardOutput)) {
            print(text)?;
        }
        let mut errors: Vec<String> = report
            .runs
            .iter()
            .filter_map(|run| Some(format!("{}: {}", run.source, run.error.as_ref()?)))
            .collect();
        // One source may serve many runs.
        errors.dedup();
        errors.iter().for_each(|error| complain(error));
        saved
    }

    /// `fails_from` is the mildest verdict that gives status 1 without `--strict`.
    pub fn status(&self, run: &Run, fails_from: Option<Verdict>, length_asked: bool) -> Status {
        Status::of(run, if self.strict { Some(Verdict::Suspect) } else { fails_from }, length_asked)
    }
}
