//! What a user asks of a scan, beside its scan file.

use std::path::PathBuf;
use std::time::Duration;

/// How ranks write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Io {
    /// All ranks write together, through MPI-IO
    Collective,
    /// Rank 0 writes for all, for file systems on which MPI-IO fails
    Rank0,
}

/// What to do about a file that is there already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Resume,
    Overwrite,
}

impl Existing {
    pub fn chosen(resume: bool, overwrite: bool) -> Self {
        match (resume, overwrite) {
            (true, _) => Self::Resume,
            (_, true) => Self::Overwrite,
            _ => Self::Refuse,
        }
    }
}

pub struct Options {
    pub scan: PathBuf,
    /// The text of the scan file, if it is given directly. The file then need not exist.
    pub text: Option<String>,
    pub output: Option<PathBuf>,
    pub threads: Option<usize>,
    pub existing: Existing,
    pub dry_run: bool,
    pub io: Io,
    /// The time after which a silent host, or an action on the file under MPI, ends the process. With
    /// `None` nothing ends it, not even a signal that the scan is slow to follow.
    pub timeout: Option<Duration>,
    /// Whether to run alone, whatever launcher the environment shows.
    pub single_process: bool,
}

impl Options {
    /// The arguments that must be the same on every rank.
    pub fn shared(&self) -> String {
        let mut words = vec!["scan".to_owned(), self.scan.display().to_string()];
        words.extend(self.output.iter().map(|output| format!("-o {}", output.display())));
        let flags = [
            (self.existing == Existing::Resume, "--resume"),
            (self.existing == Existing::Overwrite, "--overwrite"),
            (self.dry_run, "--dry-run"),
            (self.io == Io::Rank0, "--io rank0"),
        ];
        words
            .extend(flags.iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| (*flag).to_owned()));
        words.join(" ")
    }
}
