//! What a caller can ask for.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::calibration::{self, Calibration};
use super::files::ReportFiles;
use super::observer::{Observer, Unobserved};
use super::perform::{Question, perform};
use super::report::Report;
use super::settings::{MOST_THREADS, Settings};
use super::source::Source;
use super::sweep::Sweep;
use crate::error::Error;
use crate::jobs::{MOST_REPLICAS, Shard};
use crate::results::FailOn;
use crate::studies::streams::SchemeKind;

/// A question about some sources of random numbers, and how to go about it.
///
/// There is a constructor for each command that makes a report, and a method for each of its flags.
/// Nothing is checked or done until [`perform`](Self::perform). A setting that the command does not
/// have, such as replicas for `locate`, is then an error.
#[must_use = "a request does nothing until it is performed"]
pub struct Request {
    question: Question,
    sources: Vec<Source>,
    settings: Settings,
}

/// The questions.
impl Request {
    fn new(question: Question, sources: impl IntoIterator<Item = impl Into<Source>>) -> Self {
        let sources = sources.into_iter().map(Into::into).collect();
        Self { question, sources, settings: Settings::default() }
    }

    fn without_sources(question: Question) -> Self {
        Self::new(question, Vec::<Source>::new())
    }

    /// Tests one source, as `rngprobe run` does.
    pub fn run(source: impl Into<Source>) -> Self {
        Self::new(Question::Run, [source])
    }

    /// Runs the same tests on several sources, as `rngprobe compare` does. They are tested side by
    /// side, unless you supply the numbers of one yourself.
    pub fn compare(sources: impl IntoIterator<Item = impl Into<Source>>) -> Self {
        Self::new(Question::Compare, sources)
    }

    /// Finds how far apart the correlated numbers are, as `rngprobe locate` does.
    pub fn locate(source: impl Into<Source>) -> Self {
        Self::new(Question::Locate, [source])
    }

    /// Draws the numbers of a source, as `rngprobe plot` does.
    pub fn plot(source: impl Into<Source>) -> Self {
        Self::new(Question::Plot, [source])
    }

    /// Tests whether parallel jobs get independent numbers, as `rngprobe streams` does. Give one
    /// generator to make the streams from, or one file or program for each stream.
    pub fn streams(sources: impl IntoIterator<Item = impl Into<Source>>) -> Self {
        Self::new(Question::Streams, sources)
    }

    /// Tests the streams that a function of yours starts. It is called several times for each number
    /// from 0 to `count` - 1. It may start the stream anew each time, or go on with one generator.
    pub fn streams_from(
        count: u64,
        start: impl Fn(u64) -> Result<Source, Error> + Send + Sync + 'static,
    ) -> Self {
        Self::without_sources(Question::StreamsFrom { count, start: Box::new(start) })
    }

    /// Repeats the experiments of a paper, as `rngprobe reproduce` does. Any `sources` go through the
    /// same experiments as the paper's generators.
    pub fn reproduce(paper: &str, sources: impl IntoIterator<Item = impl Into<Source>>) -> Self {
        Self::new(Question::Reproduce { paper: paper.to_owned() }, sources)
    }

    /// Runs a program of yours with many seeds and several generators, as `rngprobe trial` does. In a
    /// program other than that command, `command` must have `{generator}` as well as `{seed}`.
    pub fn trial(command: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let command = command.into_iter().map(Into::into).collect();
        Self::without_sources(Question::Trial { command })
    }

    /// Continues a run from its checkpoint, as `rngprobe resume` does.
    pub fn resume(checkpoint: impl Into<PathBuf>) -> Self {
        Self::without_sources(Question::Resume { checkpoint: checkpoint.into() })
    }

    /// Continues a run whose numbers you supplied. Give all its sources again, in their order, each
    /// from its start. The numbers that were tested already are passed over.
    pub fn resume_with(
        checkpoint: impl Into<PathBuf>,
        sources: impl IntoIterator<Item = impl Into<Source>>,
    ) -> Self {
        Self::new(Question::Resume { checkpoint: checkpoint.into() }, sources)
    }

    /// Joins the partial results of all the shards of a run, as `rngprobe merge` does.
    pub fn merge(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let files = files.into_iter().map(Into::into).collect();
        Self::without_sources(Question::Merge { files })
    }

    /// Reads saved reports or checkpoints into one report, as `rngprobe report` does. A file called
    /// `-` is standard input.
    pub fn report(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let files = files.into_iter().map(Into::into).collect();
        Self::without_sources(Question::Report { files })
    }
}

/// The settings.
impl Request {
    /// The most threads that a request can use.
    pub const MOST_THREADS: usize = MOST_THREADS;

    /// The most replicas that a run can be split into.
    pub const MOST_REPLICAS: u64 = MOST_REPLICAS;

    /// How long a source may give no numbers, unless [`timeout`](Self::timeout) says otherwise.
    pub const USUAL_TIMEOUT: Duration = rngprobe_sources::TIMEOUT;

    /// The battery: `quick`, `standard`, `deep`, `bits` or the path of a TOML file. The default is `standard`,
    /// or `quick` for streams and for a calibration. There is none if you name [`tests`](Self::tests).
    pub fn battery(mut self, name: &str) -> Self {
        self.settings.battery = Some(name.to_owned());
        self
    }

    /// Adds tests, each written as `--test` takes it, such as `random-walk:n=500`.
    pub fn tests(mut self, tests: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.settings.tests.get_or_insert_default().extend(tests.into_iter().map(Into::into));
        self
    }

    /// For `run` and `compare`: adds another project's battery, as `--peer` takes it, such as `crush`.
    /// Like a test, it stands alone unless a [`battery`](Self::battery) is named too. It is run by the
    /// `rngprobe` command, which must be on the `PATH`.
    pub fn peer(mut self, name: &str) -> Self {
        self.settings.peers.names.push(name.to_owned());
        self
    }

    /// Whether TestU01's tests take their numbers in turn from one stream, as is customary, and do not
    /// run side by side.
    pub fn one_stream(mut self, is_one_stream: bool) -> Self {
        self.settings.peers.is_one_stream = is_one_stream;
        self
    }

    /// Reads this many numbers, in place of the battery's own length.
    pub fn numbers(mut self, numbers: u64) -> Self {
        self.settings.numbers = Some(numbers);
        self
    }

    /// Reads this many bytes of the source's own bits, in place of the battery's own length.
    pub fn bytes(mut self, bytes: u64) -> Self {
        self.settings.bytes = Some(bytes);
        self
    }

    /// Stops testing each source after this time.
    pub fn time(mut self, time: Duration) -> Self {
        self.settings.time = Some(time);
        self
    }

    /// Whether to stop soon after the first test fails.
    pub fn fail_fast(mut self, fail_fast: bool) -> Self {
        self.settings.fail_fast = fail_fast;
        self
    }

    /// For `compare` and `streams`: makes a variant of each source for each of these `values` of `key`.
    /// Several sweeps give every combination.
    pub fn sweep(mut self, key: &str, values: impl IntoIterator<Item = impl ToString>) -> Self {
        let values = values.into_iter().map(|value| value.to_string()).collect();
        self.settings.sweeps.push(Sweep { key: key.to_owned(), values });
        self
    }

    /// For `compare`: tests each source with so many seeds in a row, and ranks it by its median score.
    pub fn repeat(mut self, seeds: u64) -> Self {
        self.settings.repeat = Some(seeds);
        self
    }

    /// For `compare`: races the sources for this time in all. Those that fail drop out, and the rest
    /// go on to a greater length.
    pub fn budget(mut self, time: Duration) -> Self {
        self.settings.budget = Some(time);
        self
    }

    /// Takes the failures in this saved report as known. Only a new one, or a worse answer, then makes
    /// the status a failure.
    pub fn baseline(mut self, path: impl Into<PathBuf>) -> Self {
        self.settings.baseline = Some(path.into());
        self
    }

    /// How many numbers one job of your own simulation will draw. The answer is then for that run.
    pub fn draws(mut self, draws: u128) -> Self {
        self.settings.size.draws = Some(draws as f64);
        self
    }

    /// How many jobs your own simulation has, each with a stream of its own.
    pub fn jobs(mut self, jobs: u64) -> Self {
        self.settings.size.jobs = Some(jobs);
        self
    }

    /// For `trial`: how many seeds each generator gets, in place of 32.
    pub fn runs(mut self, runs: u64) -> Self {
        self.settings.trial.runs = Some(runs);
        self
    }

    /// For `trial`: adds a generator to those that the program is run with.
    pub fn generator(mut self, name: &str) -> Self {
        self.settings.trial.generators.push(name.to_owned());
        self
    }

    /// For `trial`: gives the true value of one of the program's results.
    pub fn expect(mut self, result: &str, value: f64) -> Self {
        self.settings.trial.expected.push((result.to_owned(), value));
        self
    }

    /// For `trial`: a regular expression whose groups are the results in the program's output.
    pub fn result_pattern(mut self, pattern: &str) -> Self {
        self.settings.trial.pattern = Some(pattern.to_owned());
        self
    }

    /// The seed of each source that is a spec, in place of 1.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = Some(seed);
        self
    }

    /// A pipe, a program or a plugin that gives no numbers for this time is taken to have broken.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = Some(timeout);
        self
    }

    /// Uses this many threads, in place of one for each core. No result depends on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = Some(threads);
        self
    }

    /// Whether the verdicts `suspect` and `structure` count as failures too, for the status.
    pub fn strict(mut self, strict: bool) -> Self {
        self.settings.strict = strict;
        self
    }

    /// Chooses what makes the status a failure. Unless this says otherwise, that is any flaw for `run`
    /// and `streams`, and nothing for the requests that are often made of bad generators.
    pub fn fail_on(mut self, fail_on: FailOn) -> Self {
        self.settings.fail_on = Some(fail_on);
        self
    }

    /// Writes the report to these files, both while the run goes on and at its end. They are checked
    /// before any work is done.
    pub fn files(mut self, files: ReportFiles) -> Self {
        self.settings.files = files;
        self
    }

    /// Splits the run over this many copies of the generator, each with its own seed, and judges them
    /// together.
    pub fn replicas(mut self, replicas: u64) -> Self {
        self.settings.replicas = Some(replicas);
        self
    }

    /// Does only part `index` of `count` equal parts of the replicas, counting from 1. The report's
    /// JSON is then a partial result, for [`merge`](Self::merge).
    pub fn shard(mut self, index: u64, count: u64) -> Self {
        self.settings.shard = Some(Shard { index, count });
        self
    }

    /// Saves the run in this file from time to time, so that it can be [resumed](Self::resume).
    pub fn checkpoint(mut self, path: impl Into<PathBuf>) -> Self {
        self.settings.checkpoint = Some(path.into());
        self
    }

    /// The time between the saves of the checkpoint. By default it grows to a minute.
    pub fn checkpoint_every(mut self, interval: Duration) -> Self {
        self.settings.checkpoint_every = Some(interval);
        self
    }

    /// For `resume`: whether a file or a pipe now gives new numbers, and does not start again.
    pub fn fresh_input(mut self, is_fresh: bool) -> Self {
        self.settings.has_fresh_input = is_fresh;
        self
    }

    /// For `reproduce`: whether to use as many samples as the paper did, which can take hours.
    pub fn full(mut self, is_full: bool) -> Self {
        self.settings.is_full = is_full;
        self
    }

    /// For `streams`: how many parallel jobs there are, each with its own stream.
    pub fn stream_count(mut self, count: u64) -> Self {
        self.settings.streams.count = Some(count);
        self
    }

    /// For `streams`: the ways of handing out streams to try, in place of all that the source has.
    pub fn split(mut self, schemes: impl IntoIterator<Item = SchemeKind>) -> Self {
        self.settings.streams.schemes.extend(schemes);
        self
    }

    /// For `streams`: how many numbers a jump or a block has.
    pub fn block(mut self, numbers: u64) -> Self {
        self.settings.streams.block = Some(numbers);
        self
    }

    /// For `streams`: a text file with the seed of each job.
    pub fn seeds_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.settings.streams.seeds_file = Some(path.into());
        self
    }

    /// For `streams`: the difference between the seeds of neighbouring jobs, in place of 1.
    pub fn seed_step(mut self, step: u64) -> Self {
        self.settings.streams.seed_step = Some(step);
        self
    }

    /// For `streams`: how many streams to search for copies and short cycles.
    pub fn starts(mut self, starts: u64) -> Self {
        self.settings.streams.starts = Some(starts);
        self
    }

    /// Makes this request the whole work of a program, whose command `line` goes into the report.
    ///
    /// Only such a request changes the state of the process. It stops in good order at Ctrl-C and
    /// SIGTERM, joins the MPI job that the process was launched in, and resumes a checkpoint in the
    /// folder where its run began.
    pub fn as_command(mut self, line: &str) -> Self {
        self.settings.command = Some(line.to_owned());
        self
    }
}

/// Carrying it out.
impl Request {
    /// Does the work, and gives the report.
    ///
    /// An error means that there is no report. A source that broke on the way, or a file that could
    /// not be written, is among the [errors](Report::errors) of the report, so that the other results
    /// are not lost.
    pub fn perform(self) -> Result<Report, Error> {
        self.perform_with(&Unobserved)
    }

    /// The same as [`perform`](Self::perform), but it tells `observer` how the work goes.
    pub fn perform_with(self, observer: &dyn Observer) -> Result<Report, Error> {
        perform(self.question, self.sources, &self.settings, observer)
    }

    /// Does a [`run`](Self::run) of a good generator with so many seeds, from its own on, and counts
    /// the false alarms, as `rngprobe calibrate` does. Each run is added to the file `record`, and the
    /// runs that it has already are not repeated.
    pub fn calibrate(
        self,
        runs: u64,
        record: Option<&Path>,
        observer: &dyn Observer,
    ) -> Result<Calibration, Error> {
        calibration::perform(&self.question, self.sources, &self.settings, runs, record, observer)
    }
}
