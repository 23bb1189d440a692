//! Many runs: replicas, shards, MPI ranks, checkpoints and merging.

mod job;
mod journal;
mod packing;
mod parallel;
mod ranks;
mod replicas;
mod scheduler;
mod shard;
mod task;
mod worker;

pub use self::job::{Job, Tests, Work};
pub use self::journal::{Entries, Entry, Journal, Sink};
pub use self::packing::{packed, unpacked};
pub use self::parallel::in_parallel;
pub use self::ranks::Ranks;
pub use self::scheduler::Scheduler;
pub use self::shard::{MOST_REPLICAS, Shard};
pub use self::task::{Outcomes, Task};
