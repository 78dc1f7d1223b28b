//! The `thermscan` command.

fn main() -> std::process::ExitCode {
    thermscan::run_command_line()
}
