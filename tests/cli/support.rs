//! Runs the program in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;

pub const RESUMMED: [&str; 3] = ["strict", "subtracted", "tuned"];

pub struct Folder {
    root: tempfile::TempDir,
}

#[derive(Debug)]
pub struct Run {
    /// None after a kill.
    pub status: Option<i32>,
    /// Standard output.
    pub out: String,
    /// Standard error.
    pub log: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), log: text(output.stderr) }
    }
}

/// Words are apart by spaces, except inside single quotes.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut quoted = false;
    for part in line.split('\'') {
        if quoted {
            words.push(part);
        } else {
            words.extend(part.split_whitespace());
        }
        quoted = !quoted;
    }
    words
}

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

impl Folder {
    pub fn new() -> Self {
        Self { root: tempfile::tempdir().unwrap() }
    }

    pub fn with(name: &str, text: &str) -> Self {
        let folder = Self::new();
        folder.write(name, text);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.root.path()).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_thermscan"));
        command.args(words(line)).current_dir(self.root.path()).env_remove("RUST_LOG");
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    /// Starts the command in the background; [`finish`] waits for it.
    pub fn start(&self, line: &str) -> Child {
        self.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Run {
        let run = self.run(line);
        assert_eq!(run.status, Some(0), "{line}\n{}", run.log);
        run
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --format json")).out).unwrap()
    }

    /// The command ends as bad input, with all these phrases in its message.
    #[track_caller]
    pub fn refuses(&self, line: &str, phrases: &[&str]) {
        let run = self.run(line);
        assert_eq!(run.status, Some(2), "{line}: {phrases:?}\n{}{}", run.out, run.log);
        assert_contains(&run.log, phrases);
    }

    /// Without a lock, so that a running scan can be watched.
    fn open(&self, file: &str) -> rust_hdf5::H5File {
        rust_hdf5::H5File::options().no_locking().open(self.path(file)).unwrap()
    }

    pub fn dataset<T: rust_hdf5::H5Type>(&self, file: &str, name: &str) -> Vec<T> {
        self.open(file).dataset(name).unwrap().read_raw().unwrap()
    }

    /// A text attribute of the root.
    pub fn attribute(&self, file: &str, name: &str) -> String {
        self.open(file).attr_string(name).unwrap()
    }

    pub fn units(&self, file: &str, name: &str) -> String {
        self.open(file).dataset(name).unwrap().attr("units").unwrap().read_string().unwrap()
    }

    pub fn bits(&self, file: &str, name: &str) -> Vec<u64> {
        self.dataset::<f64>(file, name).into_iter().map(f64::to_bits).collect()
    }
}

pub fn finish(job: Child) -> Run {
    job.wait_with_output().unwrap().into()
}

/// The JSON of a command that needs no files.
#[track_caller]
pub fn json(line: &str) -> Value {
    Folder::new().json(line)
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
pub fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(number).collect()
}

/// The last column of a CSV table with a header.
pub fn last_column(table: &str) -> Vec<f64> {
    let last_cell = |line: &str| line.rsplit(',').next().unwrap().parse().unwrap();
    table.lines().skip(1).map(last_cell).collect()
}

#[track_caller]
pub fn assert_contains(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no `{phrase}` in:\n{text}");
    }
}

/// Fails on NaN.
#[track_caller]
pub fn assert_close(value: f64, expected: f64, relative: f64) {
    assert!(
        (value - expected).abs() <= relative * expected.abs(),
        "{value:e} is not within {relative:e} of {expected:e}"
    );
}

/// Collects the comparisons that fail, so that a test of many shows them all.
#[derive(Default)]
pub struct Mismatches(Vec<String>);

impl Mismatches {
    /// Fails on NaN.
    pub fn compare(&mut self, label: &str, value: f64, expected: f64, relative: f64) {
        let is_close = (value - expected).abs() <= relative * expected.abs();
        if !is_close {
            self.0.push(format!("{label}: {value:e} is off by {:.1e}", value / expected - 1.0));
        }
    }

    #[track_caller]
    pub fn assert_none(self) {
        assert!(self.0.is_empty(), "{}", self.0.join("\n"));
    }
}
