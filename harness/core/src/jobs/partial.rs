//! The partial results of shards: what the report of a shard holds beside its runs, and how the
//! reports of all the shards are joined.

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

/// What is packed in a partial result. Its parts are borrowed for writing, and owned when read.
#[derive(Serialize, Deserialize)]
struct Contents<J, O> {
    job: J,
    shard: Shard,
    outcomes: O,
}

/// The field `partial` of the report of a shard.
pub(crate) fn of(job: &Job, shard: Shard, outcomes: &Outcomes) -> Result<Value> {
    let contents = BASE64_STANDARD.encode(packed(&Contents { job, shard, outcomes })?);
    Ok(serde_json::to_value(Partial {
        format: FORMAT,
        shard: shard.index,
        shards: shard.count,
        contents,
    })?)
}

fn read(path: &Path) -> Result<Contents<Job, Outcomes>> {
    let file = File::open(path).context("cannot open the file")?;
    let partial = json::read_value(file)?["partial"].take();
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
    let bytes = BASE64_STANDARD.decode(contents).ok().context("it is damaged")?;
    let contents: Contents<Job, Outcomes> = unpacked(&bytes)?;
    let is_whole =
        contents.outcomes.values().all(|outcome| outcome.run.ending != Ending::Interrupted);
    ensure!(is_whole, "shard {} was interrupted; resume it, or run it again", contents.shard.index);
    Ok(contents)
}

/// Lists rising numbers with each unbroken stretch as a range, as in "2, 5-9".
fn in_ranges(numbers: &[u64]) -> String {
    let mut ranges = Vec::new();
    for stretch in numbers.chunk_by(|a, b| a + 1 == *b) {
        match stretch {
            [first, .., last] => ranges.push(format!("{first}-{last}")),
            _ => ranges.push(stretch[0].to_string()),
        }
    }
    ranges.join(", ")
}

/// The first file that `join` read. All the others must be of the same run.
struct FirstShard<'a> {
    path: &'a Path,
    job: Job,
    shards: u64,
}

/// Reads the files of all the shards of a job, and gives that job and all that they did.
pub(crate) fn join(files: &[PathBuf]) -> Result<(Job, Entries)> {
    let mut first = None;
    let mut paths_by_shard = BTreeMap::new();
    let mut entries = Entries::new();
    for path in files {
        let name = path.display();
        let Contents { mut job, shard, outcomes } = read(path).with_context(|| name.to_string())?;
        // Each shard may have been given its own time.
        job.set_time(None);
        let first =
            first.get_or_insert_with(|| FirstShard { path, job: job.clone(), shards: shard.count });
        let mut difference = job.difference(&first.job);
        if difference.is_none() && shard.count != first.shards {
            difference = Some("numbers of shards");
        }
        if let Some(what) = difference {
            let first_name = first.path.display();
            bail!("{first_name} and {name} are not of one run: they have different {what}");
        }
        if let Some(earlier) = paths_by_shard.insert(shard.index, path) {
            bail!("{} and {name} are both shard {}", earlier.display(), shard.index);
        }
        for (unit, outcome) in outcomes {
            entries.insert(unit, Entry::Done(Box::new(outcome)));
        }
    }
    let FirstShard { job, shards, .. } = first.context("no file was given")?;
    let missing: Vec<u64> =
        (1..=shards).filter(|index| !paths_by_shard.contains_key(index)).collect();
    ensure!(missing.is_empty(), "of {shards} shards, these are missing: {}", in_ranges(&missing));
    Ok((job, entries))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missing_shards_are_listed_in_ranges() {
        assert_eq!(in_ranges(&[2]), "2");
        assert_eq!(in_ranges(&[2, 5, 6, 7, 8, 9, 11, 12]), "2, 5-9, 11-12");
    }
}
