//! `rngprobe resume`.

use std::io::{self, IsTerminal};
use std::path::{self, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::text::numbers::count;
use rngprobe_core::jobs::checkpoint::{self, Checkpoint, SavedJob};
use rngprobe_core::jobs::{Entries, Entry, Start};
use rngprobe_sources::ResolvedSource;

use super::common::cluster::ClusterArgs;
use super::common::forms::Forms;
use super::common::options::{Common, Opening, Threads, duration};
use super::common::output::print_error;
use super::common::session::Session;
use super::common::status::Status;

#[derive(clap::Args)]
pub struct Args {
    /// A file that --checkpoint wrote. The run continues to save itself there
    file: PathBuf,

    /// The file or pipe now gives new numbers, and does not start again from its first
    #[arg(long)]
    fresh_input: bool,

    /// Stop again after this long [default: as before]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time: Option<Duration>,

    #[command(flatten)]
    threads: Threads,

    /// Exit with status 1 if any verdict is suspect, structure or fail [default: as before]
    #[arg(long)]
    strict: bool,

    // Any that is not given goes where it went before.
    #[command(flatten)]
    forms: Forms,
}

/// Says what each pipe that was part of the way through must give.
fn explain_pipes(saved: &SavedJob, entries: &Entries) -> Result<()> {
    for (&(task, _), entry) in entries {
        let pipe = saved
            .job
            .sources
            .get(task)
            .and_then(|spec| ResolvedSource::resolve(spec).ok())
            .filter(ResolvedSource::is_pipe);
        if let (Some(pipe), Entry::Partway(snapshot)) = (pipe, entry) {
            let need = format!(
                "{}: a pipe cannot be rewound, so it must give the same stream again from its start, and the first {} numbers \
                 are passed over; for new numbers, pass --fresh-input",
                pipe.spec,
                count(snapshot.position())
            );
            ensure!(!(pipe.is_standard_input() && io::stdin().is_terminal()), need);
            print_error(&need);
        }
    }
    Ok(())
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let Checkpoint { mut saved, entries, .. } = checkpoint::read(&args.file)?;
    // These are meant from here, and the saved paths from where the run was started.
    let file = path::absolute(&args.file)?;
    let earlier =
        Forms { json: saved.json.take(), drawings: std::mem::take(&mut saved.drawings).into() };
    let forms = args.forms.clone().or(earlier)?;
    // If the folder is gone, the files may have moved here with the checkpoint.
    let _ = saved.folder.as_ref().map(std::env::set_current_dir);
    if !args.fresh_input && saved.job.tests().is_some() {
        explain_pipes(&saved, &entries)?;
    }
    let SavedJob { mut job, shard, strict, timeout, interval, command, .. } = saved;
    job.set_time(args.time.or(job.tests().and_then(|tests| tests.time)));
    let common = Common {
        opening: Opening { seed: job.seed, timeout },
        threads: args.threads,
        strict: strict || args.strict,
        forms,
    };
    let cluster = ClusterArgs {
        checkpoint: Some(file),
        checkpoint_every: interval,
        replicas: job.replicas,
        shard,
    };
    let (ranks, mut session) = (cluster.join_ranks()?, Session::for_job(&job, &common)?);
    session.command = command.unwrap_or(session.command);
    let start = Start::Resuming { entries, has_fresh_input: args.fresh_input };
    session.run_job(job, &cluster, ranks, start, kernels)
}
