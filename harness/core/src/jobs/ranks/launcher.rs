//! What the launcher of an MPI job says of it.

/// How many ranks the launcher says that it has started. MPI is touched only if it says so.
pub fn launched() -> Option<u64> {
    let size = |name| std::env::var(name).ok()?.parse().ok();
    // Slurm's own variables are set in every batch script, and count only beside PMIx's.
    let under_pmix =
        || std::env::var_os("PMIX_RANK").and(size("SLURM_STEP_NUM_TASKS").or(size("SLURM_NTASKS")));
    size("OMPI_COMM_WORLD_SIZE")
        .or_else(|| size("PMI_SIZE"))
        .or_else(under_pmix)
        .filter(|&ranks| ranks > 1)
}
