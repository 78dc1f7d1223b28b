//! The table of `docs/performance.md`, printed row by row, and the verdict.

use std::process::ExitCode;

/// A measurement against its target.
pub struct Row<'a> {
    pub work: &'a str,
    pub measured: &'a str,
    pub target: &'a str,
    /// Written as a comparison that is false for NaN.
    pub met: bool,
}

pub struct Report {
    missed: Vec<String>,
}

impl Report {
    pub fn start() -> Self {
        println!("| Work | Measured | Target | |\n|---|---|---|---|");
        Self { missed: Vec::new() }
    }

    pub fn add(&mut self, Row { work, measured, target, met }: Row) {
        let verdict = if met { "met" } else { "MISSED" };
        println!("| {work} | {measured} | {target} | {verdict} |");
        if !met {
            self.missed.push(work.to_owned());
        }
    }

    pub fn finish(self) -> ExitCode {
        for work in &self.missed {
            eprintln!("missed: {work}");
        }
        if self.missed.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}

/// Prints a row that has no target.
pub fn note(work: &str, measured: &str) {
    println!("| {work} | {measured} | | |");
}
