//! The ranks of a job: how they start, share the work, write it, and watch each other.

pub mod agreement;
#[cfg(feature = "mpi")]
pub mod collective;
pub mod completion;
pub mod hand;
pub mod heartbeat;
pub mod job;
pub mod launcher;
pub mod leader;
pub mod member;
pub mod placement;
pub mod ranks;
pub mod rounds;
pub mod sink;
pub mod watchdog;
