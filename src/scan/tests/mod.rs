mod dealing;
#[cfg(feature = "mpi")]
mod panic;
