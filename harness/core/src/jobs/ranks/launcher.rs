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

/// The variable, with its value, which shows that a launcher has started several copies of this
/// command. Unlike [`launched`], this does not mean that MPI could join them.
pub(crate) fn sign_of_copies() -> Option<String> {
    for name in ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"] {
        if let Some(count) = env::var(name).ok().and_then(|text| text.parse::<u64>().ok()) {
            return if count > 1 { Some(format!("{name}={count}")) } else { None };
        }
    }
    Some(format!("PMIX_RANK={}", env::var("PMIX_RANK").ok()?))
}
