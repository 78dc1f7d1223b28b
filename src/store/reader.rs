//! Reads a scan's file, finished or not.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rust_hdf5::{DatatypeMessage, H5Dataset, H5File, H5Type};

use super::{FORMAT_VERSION, Progress, starts_and_counts};
use crate::error::{Error, Result};

pub struct Reader {
    file: H5File,
    pub path: PathBuf,
    pub progress: Progress,
}

fn unreadable(path: &Path, cause: impl Display) -> Error {
    Error::input(format!("{} cannot be read as the output of a scan: {cause}", path.display()))
        .help(
            "check that this is a file that `thermscan scan` wrote, and that all of it was copied",
        )
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let fail = |cause| unreadable(path, cause);
        let file = H5File::options().no_locking().open(path).map_err(fail)?;
        let version: i64 = file
            .attr("format_version")
            .and_then(|attribute| attribute.read_numeric())
            .map_err(fail)?;
        if version > FORMAT_VERSION {
            return Err(Error::input(format!(
                "{} has format version {version}, and this program reads up to {FORMAT_VERSION}",
                path.display()
            ))
            .help("use a newer thermscan"));
        }
        let counts = file
            .dataset(Progress::PATH)
            .and_then(|record| record.read_raw::<i64>())
            .map_err(fail)?;
        let progress = Progress::from_counts(&counts)
            .ok_or_else(|| unreadable(path, "its progress record is short"))?;
        Ok(Self { file, path: path.to_owned(), progress })
    }

    pub fn is_complete(&self) -> bool {
        self.progress.tiles_done == self.progress.tiles
    }

    /// A text attribute of the file.
    pub fn text(&self, name: &str) -> Result<String> {
        self.file.attr_string(name).map_err(|cause| unreadable(&self.path, cause))
    }

    /// A text attribute of the file that holds JSON.
    pub fn json<T: serde::de::DeserializeOwned>(&self, name: &str) -> Result<T> {
        serde_json::from_str(&self.text(name)?).map_err(|cause| unreadable(&self.path, cause))
    }

    /// A text attribute of a variable; empty if it has none of that name.
    pub fn note(&self, variable: &str, name: &str) -> String {
        self.file
            .dataset(variable)
            .and_then(|dataset| dataset.attr(name)?.read_string())
            .unwrap_or_default()
    }

    /// Whether a variable holds the values of an axis.
    pub fn is_coordinate(&self, variable: &str) -> bool {
        self.note(variable, "role") == "coordinate"
    }

    /// The variables at the root, in the order in which they were made.
    pub fn variables(&self) -> Vec<String> {
        let mut names = self.file.dataset_names();
        names.retain(|name| !name.contains('/'));
        names
    }

    /// The name and size of each dimension of a variable.
    pub fn dimensions(&self, variable: &str) -> Result<Vec<(String, usize)>> {
        let shape =
            self.file.dataset(variable).map_err(|cause| unreadable(&self.path, cause))?.shape();
        let names = self.note(variable, "axes");
        if names.split_whitespace().count() != shape.len() {
            return Err(unreadable(&self.path, format!("`{variable}` does not name its axes")));
        }
        Ok(names.split_whitespace().map(str::to_owned).zip(shape).collect())
    }

    pub fn read(&self, variable: &str, region: &[Range<usize>]) -> Result<Vec<f64>> {
        fn get<T: H5Type>(
            dataset: &H5Dataset,
            (starts, counts): (Vec<usize>, Vec<usize>),
        ) -> rust_hdf5::Result<Vec<T>> {
            if starts.is_empty() {
                dataset.read_raw()
            } else {
                dataset.read_slice(&starts, &counts)
            }
        }
        let selection = starts_and_counts(region);
        let values = self.file.dataset(variable).and_then(|dataset| match dataset.datatype()? {
            DatatypeMessage::FixedPoint { size: 1, .. } => {
                Ok(get::<u8>(&dataset, selection)?.into_iter().map(f64::from).collect())
            }
            DatatypeMessage::FixedPoint { .. } => {
                Ok(get::<i64>(&dataset, selection)?.into_iter().map(|n| n as f64).collect())
            }
            _ => get(&dataset, selection),
        });
        values.map_err(|cause| unreadable(&self.path, cause))
    }
}
