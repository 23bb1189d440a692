//! Runs the tests on a good generator with many seeds.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::os::interrupt;
use rngprobe_sources::ResolvedSource;

use super::record::Record;
use super::uniformity::{Trial, judge};
use crate::engine::{self, CombinedProgress, OnProgress, Plan, SpareThreads};
use crate::jobs::{TestList, in_parallel};
use crate::results::Calibration;

/// The runs that are done, and the file in which they are kept.
struct Trials {
    by_seed: BTreeMap<u64, Trial>,
    record: Option<Record>,
}

impl Trials {
    fn open(
        path: Option<&Path>,
        source: &ResolvedSource,
        plan: &Plan,
        seeds: &Range<u64>,
    ) -> Result<Self> {
        let open = |path: &Path| {
            Record::open(path, &source.spec, &TestList::of(plan, false))
                .with_context(|| path.display().to_string())
        };
        let (record, earlier) = path.map(open).transpose()?.unzip();
        let earlier = earlier.into_iter().flatten().filter(|trial| seeds.contains(&trial.seed));
        Ok(Self { by_seed: earlier.map(|trial| (trial.seed, trial)).collect(), record })
    }

    fn add(&mut self, trial: Trial) -> Result<()> {
        self.record.iter_mut().try_for_each(|record| record.add(&trial))?;
        self.by_seed.insert(trial.seed, trial);
        Ok(())
    }
}

/// The runs that `record` has already are not made again. An interrupt leaves out the rest.
pub(crate) fn calibrate(
    source: &ResolvedSource,
    plan: &Plan,
    seeds: Range<u64>,
    record: Option<&Path>,
    threads: usize,
    on_progress: OnProgress,
) -> Result<Calibration> {
    let length = engine::length(plan)?;
    ensure!(
        !source.is_plugin() && source.takes("{seed}"),
        "calibrate needs a new seed for each run, so it takes a built-in generator, or a program with {{seed}} in its line"
    );
    ensure!(length < u64::MAX, "each run must have an end; give --numbers");
    let trials = Trials::open(record, source, plan, &seeds)?;
    let pending: Vec<u64> = seeds.filter(|seed| !trials.by_seed.contains_key(seed)).collect();
    let (trials, progress) = (Mutex::new(trials), CombinedProgress::default());
    let total = length.checked_mul(pending.len() as u64);
    let try_seed = |seed, spare: SpareThreads| {
        let plan = Plan { seed, ..plan.clone() };
        let on_progress = &progress.part(on_progress, total);
        let run =
            engine::run_with_snapshots(source, &plan, None, Some(spare), on_progress, None).run;
        match &run.error {
            Some(error) => bail!("{}, seed {seed}: {error}", source.spec),
            None if !run.ending.is_final() => Ok(()),
            None => engine::lock(&trials).add(Trial::of(seed, &run)),
        }
    };
    let tried = in_parallel(&pending, threads, threads, |&seed, spare| {
        (!interrupt::has_come()).then(|| try_seed(seed, spare))
    })?;
    tried.into_iter().collect::<Result<()>>()?;
    let trials = trials.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(judge(&trials.by_seed.into_values().collect::<Vec<_>>()))
}
