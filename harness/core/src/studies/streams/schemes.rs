//! Which ways of handing out streams are tried, and why the others are not.

use anyhow::{Result, bail, ensure};
use rngprobe_base::values::seeds::Seeds;
use rngprobe_sources::{ResolvedSource, Scheme, StreamSet};

use super::seed_range::{SeedRange, sparse_seeds};
use crate::engine::Plan;
use crate::results::{LeftOut, Split};

/// A way in which the jobs of a parallel run get their streams. S is the seed of the request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SchemeKind {
    /// Job j has the seed S + j.
    Seeds,
    /// Job j has a hash of S + j as its seed.
    Hashed,
    /// Job j has the generator's own stream number j.
    Native,
    /// Job j jumps ahead by j blocks in one long stream.
    Jump,
    /// The jobs take single numbers in turn from one stream.
    Leapfrog,
    /// The jobs take blocks of numbers in turn from one stream.
    Blocks,
    /// The jobs have seeds with one or two bits set, or with all but one or two.
    Sparse,
}

impl SchemeKind {
    const USUAL: [Self; 6] =
        [Self::Seeds, Self::Native, Self::Jump, Self::Leapfrog, Self::Blocks, Self::Sparse];
}

pub(crate) struct StreamsStudy<'a> {
    /// One generator to make the streams from, or one file or program for each stream.
    pub sources: &'a [ResolvedSource],
    /// With none, each usual one that the source supports is tried.
    pub schemes: Vec<SchemeKind>,
    pub streams: Option<u64>,
    pub block: Option<u64>,
    /// The user's own, in place of consecutive ones.
    pub seeds: Option<Seeds>,
    /// How many streams to search for copies, in place of as many as start in a few seconds.
    pub starts: Option<u64>,
    /// How many numbers of each stream are the same at every opening, if not all are.
    pub recorded: Option<u64>,
    /// The battery that the interleaved streams get.
    pub plan: Plan,
}

/// The most numbers that one round of blocks may hold.
const LONGEST_ROUND: u64 = 1 << 24;

impl<'a> StreamsStudy<'a> {
    pub(crate) fn seed(&self) -> u64 {
        if let [only] = self.sources { only.seed_or(self.plan.seed) } else { self.plan.seed }
    }

    pub(crate) fn set(&self, kind: SchemeKind) -> StreamSet<'a> {
        let (source, first) = (&self.sources[0], self.seed());
        let scheme = match kind {
            SchemeKind::Seeds => {
                Scheme::Seeds(self.seeds.clone().unwrap_or(Seeds::Steps { first, step: 1 }))
            }
            SchemeKind::Hashed => Scheme::Seeds(Seeds::Hashed {
                first,
                bits: SeedRange::of(self.sources, first).bits,
            }),
            SchemeKind::Sparse => {
                Scheme::Seeds(Seeds::Sparse(sparse_seeds(self.sources, first).into()))
            }
            SchemeKind::Native => Scheme::Native,
            SchemeKind::Jump => Scheme::Jump(self.block.unwrap_or(1 << 40)),
            SchemeKind::Leapfrog => Scheme::Blocks(1),
            SchemeKind::Blocks => Scheme::Blocks(self.block.unwrap_or(2000)),
        };
        let are_programs = source.is_input() && !matches!(scheme, Scheme::Blocks(_));
        let size = self.streams.unwrap_or(if are_programs { 8 } else { 64 });
        let mut set = StreamSet::new(self.sources, scheme, first, size);
        set.size = size.min(set.most());
        set
    }

    /// Why the source does not offer the scheme, if it does not.
    pub(crate) fn lack(&self, set: &StreamSet) -> Option<&'static str> {
        let source = &self.sources[0];
        if set.most() < 2 && source.takes("{seed}") && matches!(set.scheme, Scheme::Seeds(_)) {
            return Some("refuses such seeds");
        }
        // A plugin that breaks is reported by its run.
        let is_offered = source.guarded(|| set.is_offered()).unwrap_or(true);
        (!is_offered).then_some(match set.scheme {
            Scheme::Seeds(_) => "takes no seed; a program needs {seed} in its line",
            Scheme::Native if source.is_input() => {
                "has no streams of its own; a program needs {stream} in its line"
            }
            Scheme::Native => "has no streams of its own: the stream's number changes nothing",
            _ => "cannot jump ahead",
        })
    }

    fn given(&self) -> Result<StreamSet<'a>> {
        ensure!(
            self.schemes.is_empty() && self.streams.is_none() && self.seeds.is_none(),
            "several sources are the streams themselves, so --split, --streams, --seeds and \
             --seed-step do not apply"
        );
        ensure!(self.sources.len() <= 1024, "at most 1024 sources can be the streams");
        Ok(StreamSet::new(self.sources, Scheme::Given, self.seed(), self.sources.len() as u64))
    }

    pub(crate) fn sets(&self) -> Result<(Vec<StreamSet<'a>>, Vec<LeftOut>)> {
        if let Some(pipe) = self.sources.iter().find(|source| source.is_pipe()) {
            bail!(
                "{}: the streams are read several times, which a pipe does not allow; use a file or exec:",
                pipe.spec
            );
        }
        if self.sources.len() > 1 {
            return Ok((vec![self.given()?], Vec::new()));
        }
        let asked: &[_] = match (&self.schemes[..], &self.seeds) {
            ([], Some(_)) => &[SchemeKind::Seeds],
            (asked, _) => asked,
        };
        ensure!(
            self.seeds.is_none() || asked.contains(&SchemeKind::Seeds),
            "--seeds and --seed-step are for --split seeds"
        );
        let (mut sets, mut left_out) = (Vec::new(), Vec::new());
        let is_hashed = asked.contains(&SchemeKind::Hashed);
        for kind in SchemeKind::USUAL.into_iter().chain(is_hashed.then_some(SchemeKind::Hashed)) {
            let is_wanted = asked.is_empty() || asked.contains(&kind);
            // Finding the sparse seeds takes time, and their name does not depend on them.
            let set = match kind {
                SchemeKind::Sparse if !is_wanted => {
                    self.set(SchemeKind::Seeds).with_scheme(Scheme::Seeds(Seeds::Sparse([].into())))
                }
                _ => self.set(kind),
            };
            let reason = match is_wanted.then(|| self.lack(&set)) {
                None => "not asked for".to_owned(),
                Some(Some(lack)) if asked.is_empty() => format!("the source {lack}"),
                Some(Some(lack)) => bail!("{} {lack}", self.sources[0].spec),
                Some(None) => {
                    sets.push(with_room(set)?);
                    continue;
                }
            };
            left_out.push(LeftOut { scheme: split_of(&set).scheme, reason });
        }
        Ok((sets, left_out))
    }
}

fn with_room(set: StreamSet) -> Result<StreamSet> {
    ensure!(
        !matches!(set.scheme, Scheme::Blocks(block) if block > LONGEST_ROUND / set.size.min(4096)),
        "blocks are held in memory, so --block times --streams may be 2^24 at most; try --split jump"
    );
    Ok(set)
}

/// As reports name it.
pub(super) fn split_of(set: &StreamSet) -> Split {
    let (scheme, block) = match set.scheme {
        Scheme::Seeds(Seeds::Hashed { .. }) => ("hashed", None),
        Scheme::Seeds(Seeds::Sparse(_)) => ("sparse", None),
        Scheme::Seeds(_) => ("seeds", None),
        Scheme::Native => ("native", None),
        Scheme::Jump(distance) => ("jump", Some(distance)),
        Scheme::Blocks(1) => ("leapfrog", None),
        Scheme::Blocks(length) => ("blocks", Some(length)),
        Scheme::Given => ("given", None),
    };
    Split { scheme: scheme.to_owned(), streams: set.size, block, ..Split::default() }
}
