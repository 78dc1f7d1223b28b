//! Records the commit that the program is built from, for the provenance of its output files, and
//! where the program finds an HDF5 that is not the system's.

use std::path::Path;
use std::process::Command;

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn from_checkout() -> Option<String> {
    // Without this test, a copy inside some other repository would take that one's commit.
    Path::new(".git").exists().then_some(())?;
    if let Some(log) =
        git(&["rev-parse", "--git-path", "logs/HEAD"]).filter(|log| Path::new(log).exists())
    {
        println!("cargo::rerun-if-changed={log}");
    }
    let changed = !git(&["status", "--porcelain", "--untracked-files=no"])?.is_empty();
    Some(git(&["rev-parse", "HEAD"])? + if changed { "-modified" } else { "" })
}

/// `cargo package` leaves the commit in this file.
fn from_package() -> Option<String> {
    let record = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    Some(record.split_once("\"sha1\"")?.1.split('"').nth(1)?.to_owned())
}

fn main() {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=models");
    println!("cargo::rerun-if-env-changed=HDF5_DIR");
    if let (Ok(_), Ok(prefix)) = (std::env::var("CARGO_FEATURE_MPI"), std::env::var("HDF5_DIR")) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{prefix}/lib");
    }
    let commit = from_package().or_else(from_checkout).unwrap_or_else(|| "unknown".into());
    println!("cargo::rustc-env=THERMSCAN_COMMIT={commit}");
}
