//! One run of the user's program.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result, anyhow, bail};
use rngprobe_base::os::{self, interrupt};
use rngprobe_base::text::shell::quoted;

use super::output::Parser;
use super::preload::{Preload, calls};
use crate::results::trial::{AS_IT_STANDS, Order, Outcome, Purpose};

/// A program that prints more than this is taken to be out of control.
const MOST_OUTPUT: u64 = 1 << 28;

/// How much of the end of the output is searched for results, and how much an error quotes.
const SEARCHED: u64 = 1 << 20;
const QUOTED: u64 = 600;

/// A run that is to be made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Task<'a> {
    pub(super) generator: &'a str,
    pub(super) seed: u64,
    pub(super) purpose: Purpose,
}

pub(super) struct Program<'a> {
    order: &'a Order,
    parser: Parser,
    preload: Option<Preload>,
}

/// The last `most` bytes of a file.
fn end_of(mut file: &File, most: u64) -> Result<String> {
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(most)))?;
    let mut bytes = Vec::new();
    file.take(most).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Quotes the end of each output, for an error of one line.
fn quotation(files: &[File; 2]) -> String {
    let quote = |(file, lead): (&File, &str)| {
        let end = end_of(file, QUOTED).ok()?.split_whitespace().collect::<Vec<_>>().join(" ");
        (!end.is_empty()).then(|| format!("; {lead}: {end}"))
    };
    files.iter().zip(["it printed", "it said"]).filter_map(quote).collect()
}

impl<'a> Program<'a> {
    pub(super) fn new(order: &'a Order) -> Result<Self> {
        let parser = Parser::new(order.pattern.as_deref())?;
        Ok(Self { order, parser, preload: order.replaces().then(Preload::new).transpose()? })
    }

    /// Makes a run. None if it was given up, since `is_cancelled` said so or a signal came.
    pub(super) fn run(
        &self,
        task: Task,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Result<Option<Outcome>> {
        let fill = |word: &String| {
            word.replace("{seed}", &task.seed.to_string()).replace("{generator}", task.generator)
        };
        let words: Vec<String> = self.order.command.iter().map(fill).collect();
        let outcome = self.outcome(&words, task, is_cancelled);
        outcome.with_context(|| {
            let line = words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ");
            if self.preload.is_some() && task.generator != AS_IT_STANDS {
                return format!("`{line}`, with {} for its generator", task.generator);
            }
            format!("`{line}`")
        })
    }

    fn outcome(
        &self,
        words: &[String],
        task: Task,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Result<Option<Outcome>> {
        let (name, arguments) = words.split_first().context("there is no command")?;
        // Files need no reader, so a program that prints a lot never waits.
        let files = [tempfile::tempfile()?, tempfile::tempfile()?];
        let counters = tempfile::NamedTempFile::new()?;
        let mut command = Command::new(name);
        command.args(arguments).stdin(Stdio::null());
        command.stdout(files[0].try_clone()?).stderr(files[1].try_clone()?);
        if let Some(preload) = &self.preload {
            preload.apply(&mut command, task.generator, counters.path())?;
        }
        let began = SystemTime::now();
        let mut child = os::start_in_group(command).context("cannot start the program")?;
        let status = self.wait(&mut child, &files, is_cancelled);
        os::end_group(&mut child);
        let results = match status {
            Ok(None) => return Ok(None),
            // A batch system signals each process of a job in turn.
            Ok(Some(status))
                if os::was_asked_to_stop(status)
                    && interrupt::comes_within(Duration::from_millis(500)) =>
            {
                return Ok(None);
            }
            Ok(Some(status)) if !status.success() => {
                Err(anyhow!("the program {}", os::ending(status)))
            }
            Ok(Some(_)) => self.parser.results(&end_of(&files[0], SEARCHED)?),
            Err(error) => Err(error),
        };
        Ok(Some(Outcome {
            generator: task.generator.to_owned(),
            seed: task.seed,
            purpose: task.purpose,
            results: results.map_err(|error| anyhow!("{error:#}{}", quotation(&files)))?,
            calls: calls(counters.path(), began),
        }))
    }

    fn wait(
        &self,
        child: &mut Child,
        files: &[File; 2],
        is_cancelled: &dyn Fn() -> bool,
    ) -> Result<Option<ExitStatus>> {
        let began = Instant::now();
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(Some(status));
            }
            if interrupt::has_come() || is_cancelled() {
                return Ok(None);
            }
            if began.elapsed().as_secs_f64() > self.order.seconds {
                bail!(
                    "the program had not ended after {} s; --time sets that limit",
                    self.order.seconds
                );
            }
            if os::waits_for_terminal(child) {
                bail!("the program tried to use the terminal, and in a trial it has none");
            }
            if files.iter().any(|file| file.metadata().is_ok_and(|it| it.len() > MOST_OUTPUT)) {
                bail!("the program printed over 256 MiB");
            }
            let pause = began.elapsed() / 50;
            std::thread::sleep(pause.clamp(Duration::from_micros(300), Duration::from_millis(20)));
        }
    }
}
