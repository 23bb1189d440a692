//! What the launcher of an MPI job says of it.

use std::env;

/// How many ranks the launcher says that it has started, if that is more than one. MPI is touched
/// only then.
pub(super) fn launched() -> Option<u64> {
    let mut variables = vec!["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"];
    // Slurm's own variables are set in every batch script, so they count only beside PMIx's.
    if env::var_os("PMIX_RANK").is_some() {
        variables.extend(["SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"]);
    }
    let ranks: u64 = variables.into_iter().find_map(|name| env::var(name).ok()?.parse().ok())?;
    if ranks > 1 { Some(ranks) } else { None }
}
