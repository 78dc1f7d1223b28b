//! Runs the program in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const RESUMMED: [&str; 3] = ["strict", "subtracted", "tuned"];

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub log: String,
}

/// Words are apart by spaces, except inside single quotes.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(
            |(i, part)| if i % 2 == 0 { part.split_whitespace().collect() } else { vec![part] },
        )
        .collect()
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, text: &str) -> Self {
        let folder = Self::new();
        folder.write(name, text);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_thermscan"));
        command.args(words(line)).current_dir(self.0.path());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        finish(self.command(line).output().unwrap())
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
        phrases
            .iter()
            .for_each(|phrase| assert!(run.log.contains(phrase), "no `{phrase}` in:\n{}", run.log));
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

    pub fn bits(&self, file: &str, name: &str) -> Vec<u64> {
        self.dataset::<f64>(file, name).into_iter().map(f64::to_bits).collect()
    }
}

pub fn finish(output: std::process::Output) -> Run {
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code(), out: text(output.stdout), log: text(output.stderr) }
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

/// Fails on NaN.
#[track_caller]
pub fn assert_close(value: f64, expected: f64, relative: f64) {
    assert!(
        (value - expected).abs() <= relative * expected.abs(),
        "{value:e} is not within {relative:e} of {expected:e}"
    );
}
