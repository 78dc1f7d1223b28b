//! Every speed and memory target, each as a ratio to something measured in the same run.
//!
//! `cargo bench --features mpi`, or `cargo bench -- WORD` for the groups whose name holds it. The
//! exit status is 1 if any target is missed. `PYTHON` names an interpreter with numpy, scipy, numba
//! and mpmath. GNU time measures the memory. The files go under `target/`, which needs 8 GB free.
//!
//! A group of rows is a module with a function `measure`, and an entry in `GROUPS`.

mod baseline;
mod collinear;
mod derivation;
mod disk;
mod program;
mod python;
mod relics;
mod report;
mod scaling;
mod table;
mod timing;
mod workload;

use std::process::ExitCode;

use report::Report;

struct Group {
    name: &'static str,
    measure: fn(&mut Report),
}

const GROUPS: [Group; 8] = [
    Group { name: "workload", measure: workload::measure },
    Group { name: "derivation", measure: derivation::measure },
    Group { name: "collinear", measure: collinear::measure },
    Group { name: "disk", measure: disk::measure },
    Group { name: "scaling", measure: scaling::measure },
    Group { name: "relics", measure: relics::measure },
    Group { name: "python", measure: python::measure },
    Group { name: "table", measure: table::measure },
];

fn main() -> ExitCode {
    // Cargo adds `--bench` to the arguments.
    let filter = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    std::fs::create_dir_all(program::FOLDER).unwrap();
    let mut report = Report::start();
    for group in GROUPS {
        if group.name.contains(&filter) {
            (group.measure)(&mut report);
        }
    }
    std::fs::remove_dir_all(program::FOLDER).unwrap();
    report.finish()
}
