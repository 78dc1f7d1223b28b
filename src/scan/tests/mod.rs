#[cfg(feature = "mpi")]
mod panic;
mod scheduling;
