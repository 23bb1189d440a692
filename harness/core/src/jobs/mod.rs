//! Many runs: replicas, shards, MPI ranks, checkpoints and merging.
//!
//! A *job* is what one command is asked to do. It has a *task* for each source or experiment. A task
//! has a *unit* for each of its replicas, or one unit if it is not split.

pub(crate) mod checkpoint;
mod checks;
mod commentary;
pub(crate) mod damage;
pub(crate) mod digest;
mod drafts;
mod guarded;
mod job;
mod journal;
mod listener;
mod open_job;
mod packing;
mod parallel;
pub(crate) mod partial;
mod peer_work;
mod plugin_processes;
mod progress_lines;
mod ranks;
mod replicas;
mod scheduler;
mod shard;
mod speed;
mod task;
mod worker;

pub(crate) use self::commentary::News;
pub(crate) use self::drafts::Drafts;
pub(crate) use self::guarded::{run_guarded, with_messages};
pub(crate) use self::job::{Choice, Edition, Job, Peers, TestList, Work};
pub(crate) use self::journal::{Entries, Entry, Unit};
pub(crate) use self::listener::{Listener, Silent};
pub(crate) use self::open_job::{FinishedJob, JobOptions, OpenJob, Start};
pub(crate) use self::parallel::in_parallel;
pub(crate) use self::progress_lines::with_progress_lines;
pub(crate) use self::ranks::{Ranks, sign_of_copies};
pub(crate) use self::scheduler::Scheduler;
pub(crate) use self::shard::{MOST_REPLICAS, Shard};
pub(crate) use self::speed::time_alone;
pub(crate) use self::task::Task;
