//! The `thermscan` command.

/// Exact algebra allocates many small values, which the system's allocator is slow at.
#[cfg(not(feature = "python"))] // which brings the same one
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    thermscan::run_command_line()
}
