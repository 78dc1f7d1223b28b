//! The ranks of a job: how they start, share the work, write it, and watch each other.

pub mod agreement;
#[cfg(feature = "mpi")]
pub mod collective;
pub mod completion;
pub mod heartbeat;
pub mod job;
pub mod launcher;
pub mod leader;
pub mod placement;
pub mod rank_worker;
pub mod ranks;
pub mod rounds;
pub mod sink;
pub mod tile_queue;
pub mod watchdog;
