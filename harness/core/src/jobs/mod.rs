//! Many runs: replicas, shards, MPI ranks, checkpoints and merging.
//!
//! A *job* is what one command is asked to do. It has a *task* for each source or experiment. A task
//! has a *unit* for each of its replicas, or one unit if it is not split.

pub mod checkpoint;
mod checks;
mod commentary;
mod drafts;
mod guarded;
mod job;
mod journal;
mod observer;
mod open_job;
mod packing;
mod parallel;
pub mod partial;
mod plugin_processes;
mod ranks;
mod replicas;
mod scheduler;
mod shard;
mod task;
mod worker;

pub use self::commentary::News;
pub use self::guarded::{run_guarded, with_messages};
pub use self::job::{Job, TestList, Work};
pub use self::journal::{Entries, Entry};
pub use self::observer::{Observer, Silent};
pub use self::open_job::{FinishedJob, JobOptions, OpenJob, Start};
pub use self::parallel::in_parallel;
pub use self::ranks::Ranks;
pub use self::scheduler::Scheduler;
pub use self::shard::{MOST_REPLICAS, Shard};
pub use self::task::Task;
