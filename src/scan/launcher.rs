//! What `mpirun`, `mpiexec` or `srun` tell a process through its environment.

use std::time::Duration;

fn variable(name: &str) -> Option<usize> {
    std::env::var(name).ok()?.trim().parse().ok()
}

/// The variables that hold the count of ranks and this one's number, most specific first.
/// A batch script itself has `SLURM_NTASKS`, but no step.
const CONVENTIONS: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
];

#[derive(Clone, Debug)]
pub struct Launcher {
    /// The count of ranks, if the launcher gives it, and the variable that does.
    pub size: Option<(usize, &'static str)>,
    pub rank: usize,
}

impl Launcher {
    pub fn detect() -> Option<Self> {
        let sized = CONVENTIONS.iter().find_map(|&(size, rank)| {
            Some(Self { size: Some((variable(size)?, size)), rank: variable(rank).unwrap_or(0) })
        });
        sized.or_else(|| Some(Self { size: None, rank: variable("PMIX_RANK")? }))
    }

    /// Speaks on rank 0 alone, where the ranks cannot talk to each other. The rest wait a moment,
    /// since a launcher ends all ranks when the first one fails.
    pub fn speak_once(launcher: Option<&Self>, speak: impl FnOnce()) {
        match launcher {
            Some(launcher) if launcher.rank > 0 => std::thread::sleep(Duration::from_secs(1)),
            _ => speak(),
        }
    }
}
