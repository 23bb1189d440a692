//! The partial results of shards: what one's report has beside its runs, and joining them all.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::job::Job;
use super::journal::{Entries, Entry};
use super::packing::{packed, unpacked};
use super::shard::Shard;
use super::task::Outcomes;
use crate::results::{Ending, json};

const FORMAT: u64 = 1;

/// What a shard's report has beside its runs.
#[derive(Serialize, Deserialize)]
struct Partial {
    format: u64,
    shard: u64,
    shards: u64,
    /// The job, the shard and its replicas' outcomes, packed and in base 64.
    contents: String,
}

#[derive(Serialize, Deserialize)]
struct Contents<J, O> {
    job: J,
    shard: Shard,
    outcomes: O,
}

pub fn of(job: &Job, shard: Shard, outcomes: &Outcomes) -> Result<Value> {
    let contents = BASE64_STANDARD.encode(packed(&Contents { job, shard, outcomes })?);
    Ok(serde_json::to_value(Partial {
        format: FORMAT,
        shard: shard.index,
        shards: shard.count,
        contents,
    })?)
}

fn read(path: &Path) -> Result<Contents<Job, Outcomes>> {
    let partial =
        json::read_value(File::open(path).context("cannot open the file")?)?["partial"].take();
    ensure!(
        !partial.is_null(),
        "this is not a partial result; merge takes the --json files of runs with --shard"
    );
    let format = partial["format"].as_u64().context("it is damaged")?;
    ensure!(
        format <= FORMAT,
        "it has format {format}, from a newer rngprobe; this one reads up to {FORMAT}"
    );
    let Partial { contents, .. } = serde_json::from_value(partial).ok().context("it is damaged")?;
    let contents: Contents<Job, Outcomes> =
        unpacked(&BASE64_STANDARD.decode(contents).ok().context("it is damaged")?)?;
    let is_whole =
        contents.outcomes.values().all(|outcome| outcome.run.ending != Ending::Interrupted);
    ensure!(is_whole, "shard {} was interrupted; resume it, or run it again", contents.shard.index);
    Ok(contents)
}

/// As in "2, 5-9".
fn in_ranges(numbers: &[u64]) -> String {
    let range = |run: &[u64]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(", ")
}

/// The job that these files are all the shards of, and what they did.
pub fn join(files: &[PathBuf]) -> Result<(Job, Entries)> {
    let (mut first, mut found, mut entries) = (None, BTreeMap::new(), Entries::new());
    for path in files {
        let name = path.display();
        let Contents { mut job, shard, outcomes } = read(path).with_context(|| name.to_string())?;
        // Each shard may have been given its own time.
        job.set_time(None);
        let (first_job, shards, first_name) =
            first.get_or_insert_with(|| (job.clone(), shard.count, name.to_string()));
        if let Some(what) =
            job.difference(first_job).or((shard.count != *shards).then_some("numbers of shards"))
        {
            bail!("{first_name} and {name} are not of one run: they have different {what}");
        }
        if let Some(earlier) = found.insert(shard.index, path) {
            bail!("{} and {name} are both shard {}", earlier.display(), shard.index);
        }
        entries.extend(
            outcomes.into_iter().map(|(unit, outcome)| (unit, Entry::Done(outcome.into()))),
        );
    }
    let (job, shards, _) = first.context("no file was given")?;
    let missing: Vec<u64> = (1..=shards).filter(|index| !found.contains_key(index)).collect();
    ensure!(missing.is_empty(), "of {shards} shards, these are missing: {}", in_ranges(&missing));
    Ok((job, entries))
}
