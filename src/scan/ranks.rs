//! The ranks of a job. Without a launcher, or without the feature `mpi`, there is one.

#[cfg(feature = "mpi")]
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Launcher;
use crate::error::{Error, Result};

const SINGLE_PROCESS: &str = "if this process runs alone, add --single-process";

/// The tags of messages, and of a tile's values.
#[cfg(feature = "mpi")]
const MESSAGE: mpi::Tag = 1;
#[cfg(feature = "mpi")]
const VALUES: mpi::Tag = 2;
/// The bytes for messages that are under way: the reports of all tiles that a rank can hold, and the
/// orders for each rank. Only what is used takes memory.
#[cfg(feature = "mpi")]
const MESSAGE_ROOM: usize = 16 << 20;
#[cfg(feature = "mpi")]
const MESSAGE_ROOM_PER_RANK: usize = 32 << 10;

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
            Some(launcher) if launcher.has_several_ranks() => Err(Error::input(format!(
                "this build has no MPI, but it was started as one of several ranks ({launcher})"
            ))
            .help(format!(
                "build with `--features mpi`, or start one process and let it use threads; \
                 {SINGLE_PROCESS}"
            ))),
            _ => Ok(Self { rank: 0, size: 1 }),
        }
    }

    pub fn broadcast_list<T>(&self, _list: &mut Vec<T>) {}

    fn gather_bytes(&self, own: Vec<u8>) -> Vec<Vec<u8>> {
        vec![own]
    }

    pub fn sum<const N: usize>(&self, own: [u64; N]) -> [u64; N] {
        own
    }

    fn send_bytes(&self, _rank: usize, _bytes: &[u8]) {
        unreachable!("there is no other rank")
    }

    fn receive_bytes(&self, _rank: usize) -> Vec<u8> {
        unreachable!("there is no other rank")
    }

    fn next_sender(&self) -> Option<usize> {
        None
    }

    pub fn abort(&self, _status: u8) {}
}

#[cfg(feature = "mpi")]
impl World {
    pub fn start(launcher: Option<&Launcher>) -> Result<Self> {
        let alone = Self { rank: 0, size: 1, universe: None };
        let Some(launcher) = launcher else { return Ok(alone) };
        let library = mpi::environment::library_version().unwrap_or_default();
        let mismatch = || {
            let name = library.split([',', '\n', '\0']).next().unwrap_or_default();
            let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
            let interface = if library.contains("Open MPI") { "pmix" } else { "pmi2" };
            Error::input(format!(
                "the launcher ({launcher}) does not match this build's MPI library, {name}"
            ))
            .help(format!(
                "use the mpirun of that library, or `srun --mpi={interface}`; {SINGLE_PROCESS}"
            ))
        };
        if !launcher.connects_to(&library) {
            return if launcher.has_several_ranks() { Err(mismatch()) } else { Ok(alone) };
        }
        let (mut universe, _) =
            mpi::initialize_with_threading(mpi::Threading::Funneled).expect("MPI starts once");
        let rank = universe.world().rank() as usize;
        let size = universe.world().size() as usize;
        if launcher.size.is_some_and(|expected| expected != size) {
            return Err(mismatch());
        }
        let receivers = if rank == 0 { size } else { 1 };
        universe.set_buffer_size(MESSAGE_ROOM + MESSAGE_ROOM_PER_RANK * receivers);
        Ok(Self { rank, size, universe: Some(universe) })
    }

    pub fn communicator(&self) -> Option<mpi::topology::SimpleCommunicator> {
        self.universe.as_ref().map(mpi::environment::Universe::world)
    }

    /// Replaces every rank's list by that of rank 0.
    pub fn broadcast_list<T: mpi::traits::Equivalence + Clone + Default>(&self, list: &mut Vec<T>) {
        /// MPI counts in 32 bits, and may make a copy of what it sends.
        const MOST_AT_ONCE: usize = 1 << 20;
        let Some(world) = self.communicator() else { return };
        let root = world.process_at_rank(0);
        let mut length = list.len() as u64;
        root.broadcast_into(&mut length);
        list.resize(length as usize, T::default());
        for part in list.chunks_mut(MOST_AT_ONCE) {
            root.broadcast_into(part);
        }
    }

    fn gather_bytes(&self, own: Vec<u8>) -> Vec<Vec<u8>> {
        let Some(world) = self.communicator() else { return vec![own] };
        let mut lengths = vec![0i32; self.size];
        world.all_gather_into(&(own.len() as i32), &mut lengths[..]);
        let mut starts = Vec::new();
        let mut total = 0;
        for length in &lengths {
            starts.push(total);
            total += length;
        }
        let mut all = vec![0u8; total as usize];
        let mut parts = mpi::datatype::PartitionMut::new(&mut all[..], &lengths[..], &starts[..]);
        world.all_gather_varcount_into(&own[..], &mut parts);
        let part =
            |(&start, &length): (&i32, &i32)| all[start as usize..][..length as usize].to_vec();
        starts.iter().zip(&lengths).map(part).collect()
    }

    /// The sums over all ranks, on all ranks.
    pub fn sum<const N: usize>(&self, own: [u64; N]) -> [u64; N] {
        let mut sums = own;
        if let Some(world) = self.communicator() {
            world.all_reduce_into(&own[..], &mut sums[..], mpi::collective::SystemOperation::sum());
        }
        sums
    }

    fn others(&self) -> mpi::topology::SimpleCommunicator {
        self.communicator().expect("there are several ranks")
    }

    fn send_bytes(&self, rank: usize, bytes: &[u8]) {
        self.others().process_at_rank(rank as i32).buffered_send_with_tag(bytes, MESSAGE);
    }

    fn receive_bytes(&self, rank: usize) -> Vec<u8> {
        self.others().process_at_rank(rank as i32).receive_vec_with_tag(MESSAGE).0
    }

    /// A rank whose message has arrived.
    fn next_sender(&self) -> Option<usize> {
        let world = self.communicator()?;
        let probe = || world.any_process().immediate_probe_with_tag(MESSAGE);
        // Open MPI looks at the network only after a probe that has found nothing.
        probe().or_else(probe).map(|status| status.source_rank() as usize)
    }

    pub fn send_values_to_root(&self, values: &[f64]) {
        self.others().process_at_rank(0).send_with_tag(values, VALUES);
    }

    pub fn receive_values(&self, rank: usize) -> Vec<f64> {
        self.others().process_at_rank(rank as i32).receive_vec_with_tag(VALUES).0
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

    /// Returns once every rank has called it.
    pub fn barrier(&self) {
        self.sum([0]);
    }

    /// The value of rank 0, on all ranks; the others pass `None`.
    pub fn broadcast<T: Serialize + DeserializeOwned>(&self, own: Option<T>) -> T {
        let mut bytes = own.as_ref().filter(|_| self.size > 1).map_or_else(Vec::new, to_bytes);
        self.broadcast_list(&mut bytes);
        own.unwrap_or_else(|| from_bytes(&bytes))
    }

    /// For short messages. It does not wait for the receiver, which may be inside a collective call.
    pub fn send<T: Serialize>(&self, rank: usize, message: &T) {
        self.send_bytes(rank, &to_bytes(message));
    }

    /// Waits for the next message of a rank.
    pub fn receive<T: DeserializeOwned>(&self, rank: usize) -> T {
        from_bytes(&self.receive_bytes(rank))
    }

    /// A message that has arrived, with the rank that sent it.
    pub fn poll<T: DeserializeOwned>(&self) -> Option<(usize, T)> {
        self.next_sender().map(|rank| (rank, self.receive(rank)))
    }

    /// Every rank's value, on all ranks.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, own: &T) -> Vec<T> {
        self.gather_bytes(to_bytes(own)).iter().map(|bytes| from_bytes(bytes)).collect()
    }
}

fn to_bytes<T: Serialize>(value: &T) -> Vec<u8> {
    serde_json::to_vec(value).expect("it is plain data")
}

fn from_bytes<T: DeserializeOwned>(bytes: &[u8]) -> T {
    serde_json::from_slice(bytes).expect("all ranks run one program")
}
