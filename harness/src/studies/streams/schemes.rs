//! Which ways of handing out streams are tried, and a run for each.

use anyhow::{Context, Result, ensure};

use super::stages::{OWN_TESTS, split_of, study};
use crate::engine::Plan;
use crate::jobs::{Observer, run_guarded};
use crate::os::clock::Deadline;
use crate::os::interrupt;
use crate::results::{Layout, Report, conclude};
use crate::source::{Scheme, Source, StreamSet};

#[derive(Clone, Copy, PartialEq)]
pub enum SchemeKind {
    Seeds,
    Native,
    Jump,
    Leapfrog,
    Blocks,
}

impl SchemeKind {
    const ALL: [Self; 5] = [Self::Seeds, Self::Native, Self::Jump, Self::Leapfrog, Self::Blocks];
}

pub struct StreamsStudy<'a> {
    /// One source to split, or several that are the streams themselves.
    pub sources: &'a [Source],
    /// With none, each that the source supports is tried.
    pub schemes: Vec<SchemeKind>,
    pub streams: Option<u64>,
    pub block: Option<u64>,
    /// The battery that the interleaved streams get.
    pub plan: Plan,
}

/// The most numbers that one round of blocks may hold.
const LONGEST_ROUND: u64 = 1 << 24;

impl<'a> StreamsStudy<'a> {
    fn set(&self, kind: SchemeKind) -> StreamSet<'a> {
        let sources = self.sources;
        let scheme = match kind {
            SchemeKind::Seeds => Scheme::Seeds,
            SchemeKind::Native => Scheme::Native,
            SchemeKind::Jump => Scheme::Jump(self.block.unwrap_or(1 << 40)),
            SchemeKind::Leapfrog => Scheme::Blocks(1),
            SchemeKind::Blocks => Scheme::Blocks(self.block.unwrap_or(2000)),
        };
        let are_programs =
            sources[0].is_input() && matches!(kind, SchemeKind::Seeds | SchemeKind::Native);
        let size = self.streams.unwrap_or(if are_programs { 8 } else { 64 });
        let seed = if let [only] = sources { only.seed_or(self.plan.seed) } else { self.plan.seed };
        StreamSet { sources, scheme, seed, size, deadline: Deadline::NONE }
    }

    fn sets(&self) -> Result<Vec<StreamSet<'a>>> {
        let sources = self.sources;
        if let Some(pipe) = sources.iter().find(|source| source.is_pipe()) {
            anyhow::bail!(
                "{}: each stage opens the streams anew, which a pipe does not allow; use a file or exec:",
                pipe.spec
            );
        }
        if sources.len() > 1 {
            ensure!(
                self.schemes.is_empty() && self.streams.is_none(),
                "several sources are the streams themselves, so --split and --streams do not apply"
            );
            ensure!(sources.len() <= 1024, "at most 1024 sources can be the streams");
            return Ok(vec![StreamSet {
                scheme: Scheme::Given,
                size: sources.len() as u64,
                ..self.set(SchemeKind::Seeds)
            }]);
        }
        let mut sets = Vec::new();
        for &kind in SchemeKind::ALL
            .iter()
            .filter(|kind| self.schemes.is_empty() || self.schemes.contains(kind))
        {
            let set = self.set(kind);
            if let Scheme::Blocks(block) = set.scheme {
                ensure!(
                    block <= LONGEST_ROUND / set.size.min(4096),
                    "blocks are held in memory, so --block times --streams may be 2^24 at most; try --split jump"
                );
            }
            // A plugin that breaks is reported by its run.
            let is_offered = sources[0].guarded(|| set.is_offered()).unwrap_or(true);
            let lack = match kind {
                SchemeKind::Seeds => "takes no seed; a program needs {seed} in its line",
                SchemeKind::Native => {
                    "has no streams of its own; a program needs {stream} in its line"
                }
                _ => "cannot jump ahead",
            };
            ensure!(is_offered || self.schemes.is_empty(), "{} {lack}", sources[0].spec);
            sets.extend(is_offered.then_some(set));
        }
        Ok(sets)
    }

    pub fn run(&self, threads: usize, observer: &dyn Observer) -> Result<Report> {
        let sets = self.sets()?;
        let all_tests = sets.len() * (self.plan.tests.len() + OWN_TESTS);
        // Any plugin among the sources makes the whole run a guarded one.
        let plugin = self.sources.iter().find(|source| source.is_plugin());
        let guard = plugin.or(self.sources.first()).context("no source")?;
        let mut runs = Vec::new();
        for set in sets.iter().take_while(|_| !interrupt::has_come()) {
            let mut run = run_guarded(guard, set.seed, threads, observer, |on_progress| {
                study(set, &self.plan, all_tests, on_progress)
            });
            if set.scheme == Scheme::Given {
                let joined = |text: fn(&Source) -> &str| {
                    set.sources.iter().map(text).collect::<Vec<_>>().join(" ")
                };
                (run.source, run.label) =
                    (joined(|source| &source.spec), joined(|source| &source.label));
            }
            run.split = Some(split_of(set));
            conclude(&mut run);
            runs.push(run);
        }
        Ok(Report::new(Layout::Comparison, runs))
    }
}
