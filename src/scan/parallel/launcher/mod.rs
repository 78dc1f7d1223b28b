//! What `mpirun`, `mpiexec` or `srun` tell a process through its environment.

mod ancestors;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// In this time a launcher ends all ranks after the first has failed, if it does so at all.
const TIME_TO_BE_ENDED: Duration = Duration::from_secs(3);
/// How often a rank looks for the launcher's signal meanwhile.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// The variables in which a launcher gives the count of ranks, and this one's number.
struct LauncherVariables {
    size: &'static str,
    rank: &'static str,
}

const OPEN_MPI_SIZE: &str = "OMPI_COMM_WORLD_SIZE";

/// The most specific come first. A batch script itself has `SLURM_NTASKS`, but no step.
const LAUNCHER_VARIABLES: [LauncherVariables; 4] = [
    LauncherVariables { size: OPEN_MPI_SIZE, rank: "OMPI_COMM_WORLD_RANK" },
    LauncherVariables { size: "PMI_SIZE", rank: "PMI_RANK" },
    LauncherVariables { size: "MV2_COMM_WORLD_SIZE", rank: "MV2_COMM_WORLD_RANK" },
    LauncherVariables { size: "SLURM_STEP_NUM_TASKS", rank: "SLURM_PROCID" },
];

/// What a process can find out about how it was started.
#[derive(Clone, Debug)]
struct ProcessEnvironment {
    variables: BTreeMap<String, String>,
    process: usize,
    has_terminal: bool,
    /// Whether the connection to the launcher that `PMI_FD` names is closed in this process.
    #[cfg_attr(not(any(feature = "mpi", test)), expect(dead_code))]
    has_lost_connection: bool,
    /// Whether the MPI library is linked with that of PMIx.
    #[cfg_attr(not(any(feature = "mpi", test)), expect(dead_code))]
    has_pmix_library: bool,
}

impl ProcessEnvironment {
    fn here() -> Self {
        let variables: BTreeMap<String, String> = std::env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
            .collect();
        let has_terminal =
            variables.contains_key("SLURM_TASK_PID") && std::fs::File::open("/dev/tty").is_ok();
        let is_closed = |descriptor: &String| {
            let open = std::path::Path::new("/proc/self/fd");
            open.exists() && !open.join(descriptor).is_symlink()
        };
        let process = std::process::id();
        Self {
            process: process as usize,
            has_terminal,
            has_lost_connection: variables.get("PMI_FD").is_some_and(is_closed),
            has_pmix_library: variables.contains_key("PMIX_RANK")
                && ancestors::has_library(process, "libpmix"),
            variables,
        }
    }

    fn has(&self, name: &str) -> bool {
        self.variables.contains_key(name)
    }

    fn number(&self, name: &str) -> Option<usize> {
        self.variables.get(name)?.trim().parse().ok()
    }

    /// Whether this is a command typed in the shell of `srun --pty bash`, which is task 0 of a
    /// step whose other tasks do not run it. An `srun` from that shell passes the same variables
    /// on, but its tasks have no terminal.
    fn is_in_interactive_shell(&self) -> bool {
        let is_under_mpirun = [OPEN_MPI_SIZE, "MPI_LOCALNRANKS", "MV2_COMM_WORLD_SIZE"]
            .iter()
            .any(|name| self.has(name));
        let is_task_of_its_own = self
            .number("SLURM_TASK_PID")
            .is_some_and(|task| task == self.process || !self.has_terminal);
        (self.has("SLURM_PTY_WIN_COL") || self.has("SLURM_PTY_PORT"))
            && self.number("SLURM_PROCID").unwrap_or(0) == 0
            && !is_under_mpirun
            && !is_task_of_its_own
    }
}

#[derive(Clone, Debug)]
pub struct Launcher {
    pub rank: usize,
    /// The count of ranks, if the launcher gives it.
    pub size: Option<usize>,
    /// The environment variable by which the launcher was detected.
    detected_by: &'static str,
    environment: ProcessEnvironment,
}

impl Launcher {
    pub fn detect() -> Option<Self> {
        Self::from_environment(ProcessEnvironment::here())
    }

    fn from_environment(environment: ProcessEnvironment) -> Option<Self> {
        if environment.is_in_interactive_shell() {
            return None;
        }
        match LAUNCHER_VARIABLES.iter().find(|names| environment.number(names.size).is_some()) {
            Some(names) => Some(Self {
                rank: environment.number(names.rank).unwrap_or(0),
                size: environment.number(names.size),
                detected_by: names.size,
                environment,
            }),
            None => Some(Self {
                rank: environment.number("PMIX_RANK")?,
                size: None,
                detected_by: "PMIX_RANK",
                environment,
            }),
        }
    }

    /// The name of an MPI program that has started this process, and is the launcher's rank itself.
    pub fn parent_rank(&self) -> Option<String> {
        ancestors::mpi_program(self.detected_by)
    }

    pub fn has_several_ranks(&self) -> bool {
        self.rank > 0 || self.size.is_some_and(|size| size > 1)
    }

    /// Whether to start MPI, given the version string of its library.
    ///
    /// A library that cannot talk to the launcher would end the program, or run each rank as a job
    /// of its own. A single task avoids that risk by not starting MPI, unless the library's
    /// `mpirun` started it.
    #[cfg(any(feature = "mpi", test))]
    pub fn connects_to(&self, library: &str) -> bool {
        let has = |name| self.environment.has(name);
        let is_open_mpi = library.contains("Open MPI");
        if self.size == Some(1) {
            return is_open_mpi && self.detected_by == OPEN_MPI_SIZE && has("PMIX_RANK");
        }
        if !is_open_mpi && has("PMI_RANK") {
            return !self.environment.has_lost_connection;
        }
        if has("PMIX_RANK") {
            // Intel's and Cray's libraries load PMIx when they need it. MPICH is linked with it or not.
            let may_load_it = !library.contains("MPICH configure") && !has(OPEN_MPI_SIZE);
            let is_built_with_it = self.environment.has_pmix_library || library.contains("pmix");
            return is_open_mpi || is_built_with_it || may_load_it;
        }
        // Slurm's PMI-1 library sets no variable of its own. Open MPI must be told to use it.
        has("SLURM_STEP_ID") && (!is_open_mpi || has("PMI_RANK") || has("OMPI_MCA_pmix"))
    }

    /// Reports an error only once, although the ranks cannot communicate.
    ///
    /// Rank 0 reports at once and fails, upon which the launcher ends the others. A rank that is
    /// not ended reports too, since it may have the fault alone. `stop` is set by the launcher's
    /// signal.
    pub fn report_once(launcher: Option<&Self>, stop: &AtomicBool, report: impl FnOnce()) {
        let start = Instant::now();
        while launcher.is_some_and(|one| one.rank > 0) && start.elapsed() < TIME_TO_BE_ENDED {
            std::thread::sleep(POLL_INTERVAL);
            if stop.load(Ordering::Relaxed) {
                return;
            }
        }
        report();
    }
}

impl fmt::Display for Launcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.detected_by, self.environment.variables[self.detected_by])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROCESS: usize = 70;
    const MPICH: &str = "MPICH Version: 5.0.2\nMPICH configure: --with-pm=hydra";
    const STEP: &str = "SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0";

    fn detect(variables: &str, has_terminal: bool) -> Option<Launcher> {
        let pairs = variables.split(' ').filter_map(|pair| pair.split_once('='));
        let variables = pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        Launcher::from_environment(ProcessEnvironment {
            variables,
            process: PROCESS,
            has_terminal,
            has_lost_connection: false,
            has_pmix_library: false,
        })
    }

    #[test]
    fn an_interactive_shell_is_no_launcher_but_what_it_launches_is() {
        let shell = format!("{STEP} SLURM_PTY_WIN_COL=80 PMIX_RANK=0");
        assert!(detect(&format!("{shell} SLURM_TASK_PID=9"), true).is_none());
        assert!(detect(&format!("{shell} SLURM_TASK_PID=9"), false).is_some());
        assert!(detect(&format!("{shell} SLURM_TASK_PID={PROCESS}"), true).is_some());
        let mpirun = format!("{shell} SLURM_TASK_PID=9 OMPI_COMM_WORLD_SIZE=2");
        assert_eq!(detect(&mpirun, true).unwrap().size, Some(2));
    }

    #[test]
    fn mpi_starts_only_where_it_can_connect() {
        for (variables, open_mpi, mpich) in [
            ("OMPI_COMM_WORLD_SIZE=1 PMIX_RANK=0", true, false),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1 PMI_SIZE=1 PMI_RANK=0", false, false),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0", false, false),
            ("PMI_SIZE=2 PMI_RANK=0", false, true),
            (STEP, false, true),
            (&format!("{STEP} OMPI_MCA_pmix=s1"), true, true),
            (&format!("{STEP} PMIX_RANK=0"), true, false),
            ("OMPI_COMM_WORLD_SIZE=2 PMIX_RANK=0", true, false),
        ] {
            let launcher = detect(variables, false).unwrap();
            assert_eq!(launcher.connects_to("Open MPI v4.1.4"), open_mpi, "{variables}");
            assert_eq!(launcher.connects_to(MPICH), mpich, "{variables}");
        }
    }

    #[test]
    fn other_libraries_connect_over_pmix_if_they_can_have_it() {
        let mut launcher = detect(&format!("{STEP} PMIX_RANK=0"), false).unwrap();
        assert!(launcher.connects_to("Intel(R) MPI Library 2021.11"));
        assert!(launcher.connects_to(&format!("{MPICH} --with-pmix=/usr")));
        launcher.environment.has_pmix_library = true;
        assert!(launcher.connects_to(MPICH));
    }

    #[test]
    fn a_closed_connection_to_the_launcher_is_not_used() {
        let mut launcher = detect("PMI_SIZE=2 PMI_RANK=0 PMI_FD=9", false).unwrap();
        launcher.environment.has_lost_connection = true;
        assert!(!launcher.connects_to(MPICH));
    }
}
