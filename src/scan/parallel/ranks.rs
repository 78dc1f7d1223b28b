//! The ranks of a job. Without a launcher, or without the feature `mpi`, there is one.

#[cfg(feature = "mpi")]
use mpi::{
    datatype::{Partition, PartitionMut},
    traits::{Communicator, CommunicatorCollectives, Destination, Root, Source},
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::scan::Launcher;
use crate::store::host_name;

const SINGLE_PROCESS: &str = "if this process runs alone, add --single-process";

/// The kinds of message, each with a tag of its own.
#[derive(Clone, Copy)]
enum MessageKind {
    /// Orders and reports, between the main threads.
    Work = 1,
    /// The values of a tile.
    #[cfg(feature = "mpi")]
    Values = 2,
    /// Between the threads of the heartbeat.
    Beat = 3,
}

/// The size of MPI's send buffer. It must hold the reports of all tiles that a rank can have, and
/// the orders for each rank. Only the part that is used takes memory.
#[cfg(feature = "mpi")]
const MESSAGE_BUFFER_BYTES: usize = 16 << 20;
#[cfg(feature = "mpi")]
const MESSAGE_BUFFER_BYTES_PER_RANK: usize = 32 << 10;

pub struct World {
    pub rank: usize,
    pub size: usize,
    /// Whether MPI can be called from a second thread.
    pub allows_threads: bool,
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
            _ => Ok(Self { rank: 0, size: 1, allows_threads: false }),
        }
    }

    pub fn broadcast_list<T>(&self, _list: &mut Vec<T>) {}

    fn gather_bytes(&self, own: Vec<u8>) -> Vec<Vec<u8>> {
        vec![own]
    }

    pub fn sum<const N: usize>(&self, own: [u64; N]) -> [u64; N] {
        own
    }

    fn send_bytes(&self, _: MessageKind, _rank: usize, _bytes: &[u8]) {
        unreachable!("there is no other rank")
    }

    fn receive_bytes(&self, _: MessageKind, _rank: usize) -> Vec<u8> {
        unreachable!("there is no other rank")
    }

    fn next_sender(&self, _: MessageKind) -> Option<usize> {
        None
    }

    pub fn send_values_to_root(&self, _values: &[f64]) {
        unreachable!("there is no other rank")
    }

    pub fn receive_values(&self, _rank: usize) -> Vec<f64> {
        unreachable!("there is no other rank")
    }

    pub fn has_mpi(&self) -> bool {
        false
    }

    pub fn abort(&self, _status: u8) {}
}

#[cfg(feature = "mpi")]
impl World {
    pub fn start(launcher: Option<&Launcher>) -> Result<Self> {
        let alone = Self { rank: 0, size: 1, allows_threads: false, universe: None };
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
        let (mut universe, threading) =
            mpi::initialize_with_threading(mpi::Threading::Multiple).expect("MPI starts once");
        let rank = universe.world().rank() as usize;
        let size = universe.world().size() as usize;
        if launcher.size.is_some_and(|expected| expected != size) {
            return Err(mismatch());
        }
        let receivers = if rank == 0 { size } else { 1 };
        universe.set_buffer_size(MESSAGE_BUFFER_BYTES + MESSAGE_BUFFER_BYTES_PER_RANK * receivers);
        let allows_threads = threading == mpi::Threading::Multiple;
        Ok(Self { rank, size, allows_threads, universe: Some(universe) })
    }

    pub fn has_mpi(&self) -> bool {
        self.universe.is_some()
    }

    pub fn communicator(&self) -> Option<mpi::topology::SimpleCommunicator> {
        self.universe.as_ref().map(mpi::environment::Universe::world)
    }

    /// Replaces every rank's list by that of rank 0.
    pub fn broadcast_list<T: mpi::traits::Equivalence + Clone + Default>(&self, list: &mut Vec<T>) {
        /// MPI counts in 32 bits, and may make a copy of what it sends.
        const MAX_AT_ONCE: usize = 1 << 20;
        let Some(world) = self.communicator() else { return };
        let root = world.process_at_rank(0);
        let mut length = list.len() as u64;
        root.broadcast_into(&mut length);
        list.resize(length as usize, T::default());
        for part in list.chunks_mut(MAX_AT_ONCE) {
            root.broadcast_into(part);
        }
    }

    fn gather_bytes(&self, own: Vec<u8>) -> Vec<Vec<u8>> {
        let Some(world) = self.communicator() else { return vec![own] };
        let mut lengths = vec![0i32; self.size];
        world.all_gather_into(&(own.len() as i32), &mut lengths[..]);
        let starts = starts(&lengths);
        let mut all = vec![0u8; lengths.iter().sum::<i32>() as usize];
        let mut parts = PartitionMut::new(&mut all[..], &lengths[..], &starts[..]);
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

    fn send_bytes(&self, channel: MessageKind, rank: usize, bytes: &[u8]) {
        self.others().process_at_rank(rank as i32).buffered_send_with_tag(bytes, channel as i32);
    }

    fn receive_bytes(&self, channel: MessageKind, rank: usize) -> Vec<u8> {
        self.others().process_at_rank(rank as i32).receive_vec_with_tag(channel as i32).0
    }

    /// A rank whose message has arrived.
    fn next_sender(&self, channel: MessageKind) -> Option<usize> {
        let world = self.communicator()?;
        let probe = || world.any_process().immediate_probe_with_tag(channel as i32);
        // Open MPI looks at the network only after a probe that has found nothing.
        probe().or_else(probe).map(|status| status.source_rank() as usize)
    }

    pub fn send_values_to_root(&self, values: &[f64]) {
        self.others().process_at_rank(0).send_with_tag(values, MessageKind::Values as i32);
    }

    pub fn receive_values(&self, rank: usize) -> Vec<f64> {
        self.others()
            .process_at_rank(rank as i32)
            .receive_vec_with_tag(MessageKind::Values as i32)
            .0
    }

    /// Sends each rank in turn its count of the `values`, and returns what all have sent to this one.
    pub fn exchange(&self, values: &[f64], counts: &[usize]) -> Vec<f64> {
        let world = self.others();
        let to_i32 = |&count: &usize| i32::try_from(count).expect("a round has some megabytes");
        let sent: Vec<i32> = counts.iter().map(to_i32).collect();
        let mut expected = vec![0i32; self.size];
        world.all_to_all_into(&sent[..], &mut expected[..]);
        let mut received = vec![0.0; expected.iter().sum::<i32>() as usize];
        world.all_to_all_varcount_into(
            &Partition::new(values, &sent[..], starts(&sent)),
            &mut PartitionMut::new(&mut received[..], &expected[..], starts(&expected)),
        );
        received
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

    /// Ends MPI, together with all ranks.
    pub fn end(self) {}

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
        self.send_bytes(MessageKind::Work, rank, &to_bytes(message));
    }

    /// Waits for the next message of a rank.
    pub fn receive<T: DeserializeOwned>(&self, rank: usize) -> T {
        from_bytes(&self.receive_bytes(MessageKind::Work, rank))
    }

    /// A message that has arrived, with the rank that sent it.
    pub fn poll<T: DeserializeOwned>(&self) -> Option<(usize, T)> {
        self.next_sender(MessageKind::Work).map(|rank| (rank, self.receive(rank)))
    }

    /// As [`Self::send`], for the thread of the heartbeat.
    pub fn send_beat<T: Serialize>(&self, rank: usize, beat: &T) {
        self.send_bytes(MessageKind::Beat, rank, &to_bytes(beat));
    }

    /// As [`Self::poll`], for the thread of the heartbeat.
    pub fn poll_beat<T: DeserializeOwned>(&self) -> Option<(usize, T)> {
        let rank = self.next_sender(MessageKind::Beat)?;
        Some((rank, from_bytes(&self.receive_bytes(MessageKind::Beat, rank))))
    }

    /// Every rank's value, on all ranks.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, own: &T) -> Vec<T> {
        self.gather_bytes(to_bytes(own)).iter().map(|bytes| from_bytes(bytes)).collect()
    }
}

/// The offset of each part, if parts of these lengths follow each other.
#[cfg(feature = "mpi")]
fn starts(lengths: &[i32]) -> Vec<i32> {
    lengths.iter().scan(0, |end, length| Some(std::mem::replace(end, *end + length))).collect()
}

fn to_bytes<T: Serialize>(value: &T) -> Vec<u8> {
    serde_json::to_vec(value).expect("it is plain data")
}

fn from_bytes<T: DeserializeOwned>(bytes: &[u8]) -> T {
    serde_json::from_slice(bytes).expect("all ranks run one program")
}

pub fn on_rank(error: Error, rank: usize) -> Error {
    error.within(&format!("rank {rank} on host {}", host_name()))
}
