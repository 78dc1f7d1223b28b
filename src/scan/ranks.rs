//! The ranks of a job. Without a launcher, or without the feature `mpi`, there is one.

#[cfg(feature = "mpi")]
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Launcher;
use crate::error::{Error, Result};

pub struct World {
    pub rank: usize,
    pub size: usize,
    #[cfg(feature = "mpi")]
    universe: Option<mpi::environment::Universe>,
}

#[cfg(not(feature = "mpi"))]
impl World {
    pub fn start(launcher: Option<&Launcher>) -> Result<Self> {
        match launcher {
            Some(launcher) if launcher.rank > 0 || launcher.size.is_some_and(|size| size.0 > 1) => {
                let evidence = launcher
                    .size
                    .map(|(size, name)| format!(" ({name}={size})"))
                    .unwrap_or_default();
                Err(Error::input(format!(
                    "this build has no MPI, but it was started as one of several ranks{evidence}"
                ))
                .help("build with `--features mpi`, or start one process and let it use threads"))
            }
            _ => Ok(Self { rank: 0, size: 1 }),
        }
    }

    fn broadcast_bytes(&self, _root: usize, _bytes: &mut Vec<u8>) {}

    pub fn sum<const N: usize>(&self, own: [u64; N]) -> [u64; N] {
        own
    }

    pub fn abort(&self, _status: u8) {}
}

#[cfg(feature = "mpi")]
impl World {
    pub fn start(launcher: Option<&Launcher>) -> Result<Self> {
        let is_set = |name: &str| std::env::var_os(name).is_some();
        let alone = Self { rank: 0, size: 1, universe: None };
        let Some(launcher) = launcher else { return Ok(alone) };
        let library = mpi::environment::library_version().unwrap_or_default();
        let library = library.split([',', '\n', '\0']).next().unwrap_or_default();
        let mismatch = || {
            let evidence =
                launcher.size.map(|(size, name)| format!(" ({name}={size})")).unwrap_or_default();
            Error::input(format!(
                "the launcher{evidence} does not match this build's MPI library, {library}"
            ))
            .help("use the mpirun of that library, or `srun --mpi=pmix`")
        };
        // Open MPI takes its ranks from PMIx, or from Slurm's own PMI. Without them it would start
        // each process as a job of its own, if it starts at all.
        let slurm_pmi = is_set("PMI_RANK") && is_set("SLURM_STEP_ID");
        let connected = is_set("PMIX_RANK")
            || if library.contains("Open MPI") { slurm_pmi } else { is_set("PMI_RANK") };
        if !connected {
            return if launcher.size.is_some_and(|size| size.0 > 1) {
                Err(mismatch())
            } else {
                Ok(alone)
            };
        }
        let (universe, _) =
            mpi::initialize_with_threading(mpi::Threading::Funneled).expect("MPI starts once");
        let (rank, size) = (universe.world().rank() as usize, universe.world().size() as usize);
        if launcher.size.is_some_and(|expected| expected.0 != size) {
            return Err(mismatch());
        }
        Ok(Self { rank, size, universe: Some(universe) })
    }

    pub fn communicator(&self) -> Option<mpi::topology::SimpleCommunicator> {
        self.universe.as_ref().map(mpi::environment::Universe::world)
    }

    fn broadcast_bytes(&self, root: usize, bytes: &mut Vec<u8>) {
        let Some(world) = self.communicator() else { return };
        let (root, mut length) = (world.process_at_rank(root as i32), bytes.len() as u64);
        root.broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        root.broadcast_into(&mut bytes[..]);
    }

    /// The sums over all ranks, on all ranks.
    pub fn sum<const N: usize>(&self, own: [u64; N]) -> [u64; N] {
        let mut sums = own;
        if let Some(world) = self.communicator() {
            world.all_reduce_into(&own[..], &mut sums[..], mpi::collective::SystemOperation::sum());
        }
        sums
    }

    pub fn send_to_root(&self, values: &[f64]) {
        self.communicator().expect("there are several ranks").process_at_rank(0).send(values);
    }

    pub fn receive(&self, rank: usize) -> Vec<f64> {
        self.communicator()
            .expect("there are several ranks")
            .process_at_rank(rank as i32)
            .receive_vec()
            .0
    }

    /// Ends every rank. It returns only if MPI is not running.
    pub fn abort(&self, status: u8) {
        if let Some(world) = self.communicator() {
            world.abort(status.into());
        }
    }
}

impl World {
    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    /// The value of `root`, on all ranks; the others pass `None`.
    fn share<T: Serialize + DeserializeOwned>(&self, root: usize, own: Option<&T>) -> T {
        let mut bytes =
            own.map_or_else(Vec::new, |value| serde_json::to_vec(value).expect("it is plain data"));
        self.broadcast_bytes(root, &mut bytes);
        serde_json::from_slice(&bytes).expect("all ranks run one program")
    }

    /// The value of rank 0, on all ranks.
    pub fn broadcast<T: Serialize + DeserializeOwned>(&self, own: Option<T>) -> T {
        match own {
            Some(value) if self.size == 1 => value,
            own => self.share(0, own.as_ref()),
        }
    }

    /// Every rank's value, on all ranks.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, own: &T) -> Vec<T> {
        (0..self.size).map(|rank| self.share(rank, (rank == self.rank).then_some(own))).collect()
    }
}
