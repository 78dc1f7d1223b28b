//! Finds an MPI program that has started this process, from Linux's `/proc`.
//!
//! A child inherits the launcher's variables from such a program, as from a rank of mpi4py. But the
//! launcher accepts one process as that rank, and the parent is that process: `MPI_Init` in the
//! child would fail.

use std::collections::BTreeSet;
use std::path::PathBuf;

const MPI_LIBRARIES: [&str; 4] = ["libmpi.", "libmpi_", "libmpi-", "libmpich"];
/// The processes that start ranks. The search for an MPI parent stops at them.
const LAUNCHERS: [&str; 7] = ["mpirun", "mpiexec", "orted", "prte", "hydra_", "srun", "slurmstepd"];

fn text(process: u32, file: &str) -> Option<String> {
    let bytes = std::fs::read(format!("/proc/{process}/{file}")).ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

fn parent_of(process: u32) -> Option<u32> {
    let status = text(process, "status")?;
    status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim().parse().ok()
}

/// Whether a process has loaded a shared library whose file name starts with `prefix`.
pub fn has_library(process: u32, prefix: &str) -> bool {
    let maps = text(process, "maps").unwrap_or_default();
    maps.lines().filter_map(|line| line.rsplit_once('/')).any(|(_, name)| name.starts_with(prefix))
}

/// The sockets that a process has open, by the names that Linux gives them.
fn sockets(process: u32) -> BTreeSet<PathBuf> {
    let descriptors = std::fs::read_dir(format!("/proc/{process}/fd")).into_iter().flatten();
    let targets = descriptors.filter_map(|descriptor| descriptor.ok()?.path().read_link().ok());
    targets.filter(|target| target.to_string_lossy().starts_with("socket:")).collect()
}

/// To have loaded the library is not enough: a wrapper can do that, and leave MPI to its child. Once MPI
/// has started, the process shares memory with other ranks, or has a connection of its own.
fn has_started_mpi(process: u32) -> bool {
    let has_mpi = MPI_LIBRARIES.iter().any(|prefix| has_library(process, prefix));
    let shares_memory = || text(process, "maps").is_some_and(|maps| maps.contains(" rw-s "));
    has_mpi && (shares_memory() || !sockets(process).is_subset(&sockets(std::process::id())))
}

/// The name of the nearest MPI program between this process and its launcher, which sets `variable`.
pub fn mpi_program(variable: &str) -> Option<String> {
    let mut process = std::process::id();
    loop {
        process = parent_of(process)?;
        let name = text(process, "comm")?.trim().to_owned();
        if LAUNCHERS.iter().any(|launcher| name.starts_with(launcher)) {
            return None;
        }
        if has_started_mpi(process) {
            return Some(name);
        }
        // A shell in between has the variable too. A launcher of any name does not.
        let environment = text(process, "environ")?;
        environment.split('\0').find(|entry| entry.split('=').next() == Some(variable))?;
    }
}
