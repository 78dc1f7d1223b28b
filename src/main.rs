//! The `thermscan` command.

/// Exact algebra allocates many small values, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    thermscan::run_command_line()
}
