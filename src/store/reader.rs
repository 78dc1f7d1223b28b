//! Reads a scan's file: finished or not, and also after a user has compressed it or added to it.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rust_hdf5::format::superblock::{HDF5_SIGNATURE, SuperblockV0V1, SuperblockV2V3};
use rust_hdf5::{DatatypeMessage, H5Dataset, H5File, ReadNumeric};

use super::boxes::boxes;
use super::raw::encode;
use super::records::{GROUP, RECORD, UNDO, in_force};
use super::uncached::drop_from_cache;
use super::{Dimension, FORMAT_VERSION, NumberKind, Progress, StoredBytes, starts_and_counts};
use crate::error::{Error, Result};

pub struct Reader {
    file: H5File,
    pub path: PathBuf,
    pub progress: Progress,
    /// The names of the variables that the scan wrote.
    variables: Vec<String>,
}

fn unreadable(path: &Path, cause: impl Display) -> Error {
    Error::input(format!("{} cannot be read as the output of a scan: {cause}", path.display()))
        .help(
            "check that this is a file that `thermscan scan` wrote, and that all of it was copied",
        )
}

/// Refuses a file that is shorter than its superblock says.
fn check_length(path: &Path) -> Result<()> {
    const LONGEST_SUPERBLOCK: u64 = 128;
    let mut start = Vec::new();
    let length = File::open(path).and_then(|file| {
        (&file).take(LONGEST_SUPERBLOCK).read_to_end(&mut start)?;
        Ok(file.metadata()?.len())
    });
    let length = length.map_err(|cause| unreadable(path, cause))?;
    let expected = SuperblockV2V3::decode(&start)
        .map(|superblock| superblock.end_of_file_address)
        .or_else(|_| SuperblockV0V1::decode(&start).map(|old| old.end_of_file_address));
    let begins_as_hdf5 = start.iter().zip(HDF5_SIGNATURE).all(|(&own, byte)| own == byte);
    let size = match expected {
        Ok(expected) if length < expected => format!("{length} of its {expected} bytes"),
        Err(_) if length < LONGEST_SUPERBLOCK && begins_as_hdf5 => format!("{length} bytes"),
        _ => return Ok(()),
    };
    Err(Error::input(format!("{} is cut short (truncated): it has only {size}", path.display()))
        .help("copy it again from where it was written, or repeat the scan with --overwrite"))
}

fn read_progress(file: &H5File, path: &Path) -> Result<Progress> {
    let counts = |name: String| file.dataset(&name)?.read_numeric_as::<i64>();
    if !file.dataset_names().contains(&RECORD.path()) {
        return Err(unreadable(path, "it has no progress record to show that it is whole").help(
            "use the original file, or copy it with its group `progress`, as h5repack and nccopy do",
        ));
    }
    // The first release had only the record itself.
    let [record, further] = in_force(&counts(UNDO.path()).unwrap_or_default());
    let record = counts(record.path()).map_err(|cause| unreadable(path, cause))?;
    Progress::from_counts(&record, &counts(further.path()).unwrap_or_default())
        .ok_or_else(|| unreadable(path, "its progress record is damaged"))
}

/// The variables of a [`Reader`], as they would be stored without compression.
pub struct Decoded<'r> {
    reader: &'r Reader,
    buffer: Vec<u8>,
}

impl StoredBytes for Decoded<'_> {
    fn bytes(&mut self, variable: &str, numbers: Range<usize>) -> Result<&[u8]> {
        let datatype = self.reader.dataset(variable)?.datatype();
        let kind = match datatype.map_err(|cause| unreadable(&self.reader.path, cause))? {
            DatatypeMessage::FixedPoint { size: 1, .. } => NumberKind::Flag,
            DatatypeMessage::FixedPoint { size: 4, .. } => NumberKind::Bits,
            DatatypeMessage::FixedPoint { .. } => NumberKind::Count,
            _ => NumberKind::Float,
        };
        self.buffer.clear();
        for region in boxes(&self.reader.shape(variable)?, numbers) {
            self.buffer.extend_from_slice(&encode(kind, &self.reader.read(variable, &region)?));
        }
        Ok(&self.buffer)
    }
}

impl Reader {
    /// Opens a file after dropping it from this host's page cache, so that reads come from the
    /// storage.
    pub fn open_uncached(path: &Path) -> Result<Self> {
        if let Ok(file) = File::open(path) {
            // A copy that has just been made is not on the storage yet. A file that cannot be
            // synchronised, as on a read-only disk, has nothing to write.
            let _ = file.sync_data();
            drop_from_cache(&file, None);
        }
        Self::open(path)
    }

    pub fn open(path: &Path) -> Result<Self> {
        check_length(path)?;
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
        let progress = read_progress(&file, path)?;
        let mut reader = Self { file, path: path.to_owned(), progress, variables: Vec::new() };
        reader.variables = reader.find_variables();
        Ok(reader)
    }

    /// Repacking can change the order of the datasets, so the file lists them.
    fn find_variables(&self) -> Vec<String> {
        let mut names = self.file.dataset_names();
        if let Ok(list) = self.text("variables") {
            let listed = list.split_whitespace().map(str::to_owned);
            return listed.filter(|name| names.contains(name)).collect();
        }
        // The first release wrote no such list. Its coordinates come first, each axis before its
        // members.
        names.retain(|name| {
            let is_described = |attribute| !self.note(name, attribute).is_empty();
            !name.contains('/')
                && is_described("units")
                && is_described("description")
                && self.named_dimensions(name).is_some()
        });
        let axes = self.note("status", "axes") + " k";
        names.sort_by_cached_key(|name| {
            let own = self.note(name, "axes");
            let axis = axes.split_whitespace().position(|axis| axis == own);
            let axis = axis.filter(|_| self.is_coordinate(name));
            (axis.unwrap_or(usize::MAX), *name != own)
        });
        names
    }

    /// Whether the file has the name of a scan that has not ended.
    pub fn is_partial(&self) -> bool {
        self.path.extension().is_some_and(|ending| ending == "partial")
    }

    pub fn has_attribute(&self, name: &str) -> bool {
        self.file.attr(name).is_ok()
    }

    /// An attribute of the file that is a whole number, if it has it.
    pub fn integer(&self, name: &str) -> Option<i64> {
        self.file.attr(name).and_then(|attribute| attribute.read_numeric()).ok()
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

    /// The variables that the scan wrote, in their order.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The paths of the datasets that someone has added.
    pub fn additions(&self) -> Vec<String> {
        let mut names = self.file.dataset_names();
        let records = format!("{GROUP}/");
        names.retain(|name| !self.variables.contains(name) && !name.starts_with(&records));
        names
    }

    fn dataset(&self, variable: &str) -> Result<H5Dataset> {
        self.file.dataset(variable).map_err(|cause| unreadable(&self.path, cause))
    }

    pub fn shape(&self, variable: &str) -> Result<Vec<usize>> {
        Ok(self.dataset(variable)?.shape())
    }

    pub fn stored_bytes(&self) -> Decoded<'_> {
        Decoded { reader: self, buffer: Vec::new() }
    }

    /// The dimensions of a variable, or of an added dataset that lies on the grid.
    pub fn dimensions(&self, variable: &str) -> Result<Vec<Dimension>> {
        let dataset = self.dataset(variable)?;
        let found = match self.variables.iter().any(|own| own == variable) {
            true => self.named_dimensions(variable),
            false => self.dimensions_on_grid(&dataset),
        };
        found.ok_or_else(|| {
            Error::input(format!(
                "`{variable}` in {} is not on the scan's grid",
                self.path.display()
            ))
            .help("it needs numbers with the scan's axes in their order, and then k or not")
        })
    }

    fn named_dimensions(&self, variable: &str) -> Option<Vec<Dimension>> {
        let shape = self.file.dataset(variable).ok()?.shape();
        let names = self.note(variable, "axes");
        let names: Vec<String> = names.split_whitespace().map(str::to_owned).collect();
        let dimension = |(name, size)| Dimension { name, size };
        (names.len() == shape.len()).then(|| names.into_iter().zip(shape).map(dimension).collect())
    }

    /// A dataset that a user has added is on the grid if it has the shape of a result.
    fn dimensions_on_grid(&self, dataset: &H5Dataset) -> Option<Vec<Dimension>> {
        let is_numeric = matches!(
            dataset.datatype().ok()?,
            DatatypeMessage::FixedPoint { .. } | DatatypeMessage::FloatingPoint { .. }
        );
        let mut grid = self.named_dimensions("status")?;
        if dataset.ndims() > grid.len() {
            grid.extend(self.named_dimensions("k")?);
        }
        let has_shape = grid.iter().map(|dimension| dimension.size).eq(dataset.shape());
        (is_numeric && has_shape).then_some(grid)
    }

    pub fn read(&self, variable: &str, region: &[Range<usize>]) -> Result<Vec<f64>> {
        fn get<T: ReadNumeric>(
            dataset: &H5Dataset,
            region: &[Range<usize>],
        ) -> rust_hdf5::Result<Vec<T>> {
            let (starts, counts) = starts_and_counts(region);
            if region.is_empty() {
                dataset.read_numeric_as()
            } else {
                dataset.read_numeric_slice_as(&starts, &counts)
            }
        }
        let values = self.file.dataset(variable).and_then(|dataset| match dataset.datatype()? {
            DatatypeMessage::FixedPoint { .. } => {
                Ok(get::<i64>(&dataset, region)?.into_iter().map(|n| n as f64).collect())
            }
            _ => get(&dataset, region),
        });
        values.map_err(|cause| unreadable(&self.path, format!("`{variable}`: {cause}")))
    }
}
