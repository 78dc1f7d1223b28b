//! Every speed and memory target, each as a ratio to something measured in the same run.
//!
//! `cargo bench --features mpi`, or `cargo bench -- WORD…` for the groups whose name holds one.
//! The exit status is 1 if any target is missed. `PYTHON` names an interpreter with numpy, scipy, numba
//! and mpmath. GNU time measures the memory. The files go under `target/`, which needs 8 GB free.
//!
//! A group of rows is a module with a function `measure`, and an entry in `GROUPS`.

mod balance;
mod baseline;
mod collinear;
mod derivation;
mod disk;
mod exact_masses;
mod export;
mod growth;
mod program;
mod python;
mod relics;
mod report;
mod scaling;
mod simulation;
mod table;
mod timing;
mod ufo;
mod workload;

use std::process::ExitCode;

use report::Report;

struct Group {
    name: &'static str,
    measure: fn(&mut Report),
}

const GROUPS: [Group; 14] = [
    Group { name: "workload", measure: workload::measure },
    Group { name: "derivation", measure: derivation::measure },
    Group { name: "growth", measure: growth::measure },
    Group { name: "collinear", measure: collinear::measure },
    Group { name: "disk", measure: disk::measure },
    Group { name: "scaling", measure: scaling::measure },
    Group { name: "balance", measure: balance::measure },
    Group { name: "simulation", measure: simulation::measure },
    Group { name: "export", measure: export::measure },
    Group { name: "relics", measure: relics::measure },
    Group { name: "masses", measure: exact_masses::measure },
    Group { name: "ufo", measure: ufo::measure },
    Group { name: "python", measure: python::measure },
    Group { name: "table", measure: table::measure },
];

fn main() -> ExitCode {
    // Cargo adds `--bench` to the arguments.
    let words: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    std::fs::create_dir_all(program::FOLDER).unwrap();
    let mut report = Report::start();
    for group in GROUPS {
        if words.is_empty() || words.iter().any(|word| group.name.contains(word)) {
            (group.measure)(&mut report);
        }
    }
    std::fs::remove_dir_all(program::FOLDER).unwrap();
    report.finish()
}
