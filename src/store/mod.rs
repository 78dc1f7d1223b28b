//! The HDF5 file: its skeleton, the writing of tiles, and reading it back.
//!
//! All metadata is written once, before any tile. After that only raw numbers are written, each
//! to a fixed place, so a kill at any moment leaves a file that opens.

mod boxes;
mod checksums;
mod claim;
#[cfg(feature = "mpi")]
mod collective;
mod extents;
mod lock;
mod output;
mod progress;
mod raw;
mod reader;
mod records;
mod skeleton;
mod stored_bytes;
mod uncached;

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

pub use self::checksums::{NO_CHECKSUM, checksum};
pub use self::claim::{Claim, TemporaryFiles};
pub use self::extents::Extents;
pub use self::lock::host_name;
pub use self::output::{Output, TrialFile, allocated_bytes, follow_links};
pub use self::progress::{Progress, Tally};
pub use self::raw::{RawFile, open_for_writing};
pub use self::reader::Reader;
pub use self::records::TILE_CHECKSUMS;
pub use self::stored_bytes::StoredBytes;
pub use self::uncached::ReadBuffer;
#[cfg(feature = "mpi")]
pub use self::{
    boxes::boxes,
    collective::{CollectiveFile, MpiPath, configure_open_mpi},
    extents::Extent,
};
use crate::error::Error;

/// The latest version of the format. A reader takes this one and all before it.
pub const FORMAT_VERSION: i64 = 2;

/// How a variable's numbers are stored. In memory they are all float64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum NumberKind {
    Float,
    /// A signed 64-bit integer.
    Count,
    /// An unsigned byte.
    Flag,
    /// An unsigned 32-bit integer, of which each bit has a meaning.
    Bits,
}

impl NumberKind {
    /// The bytes of one number.
    pub fn size(self) -> usize {
        match self {
            Self::Float | Self::Count => 8,
            Self::Bits => 4,
            Self::Flag => 1,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Attribute {
    Text(String),
    Number(f64),
    Integer(i64),
    Flags(Vec<u8>),
    Masks(Vec<u32>),
}

impl From<&str> for Attribute {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// A variable with the name of a dimension is that dimension's scale.
    pub name: String,
    pub kind: NumberKind,
    /// Positions in [`FileLayout::dimensions`].
    pub dimensions: Vec<usize>,
    pub attributes: Vec<(&'static str, Attribute)>,
}

#[derive(Clone, Debug)]
pub struct Dimension {
    pub name: String,
    pub size: usize,
}

/// Everything in a file but its numbers.
#[derive(Clone, Debug, Default)]
pub struct FileLayout {
    pub dimensions: Vec<Dimension>,
    pub variables: Vec<Variable>,
    pub attributes: Vec<(String, Attribute)>,
    /// The length of [`TILE_CHECKSUMS`].
    pub tile_checksums: usize,
}

impl FileLayout {
    pub fn shape(&self, variable: &Variable) -> Vec<usize> {
        variable.dimensions.iter().map(|&dimension| self.dimensions[dimension].size).collect()
    }

    /// The size of the file: its numbers exactly, and its metadata roughly.
    pub fn bytes(&self) -> u64 {
        let numbers = self
            .variables
            .iter()
            .map(|variable| self.shape(variable).iter().product::<usize>() * variable.kind.size());
        let checksums = self.tile_checksums * NumberKind::Count.size();
        self.metadata_bytes() + (numbers.sum::<usize>() + checksums) as u64
    }

    fn metadata_bytes(&self) -> u64 {
        // Measured on files with 3 to 30 variables.
        const FIXED_BYTES: usize = 9_000;
        const VARIABLE_BYTES: usize = 700;
        let texts = self.attributes.iter().map(|(_, value)| match value {
            Attribute::Text(text) => text.len(),
            _ => 0,
        });
        (FIXED_BYTES + texts.sum::<usize>() + VARIABLE_BYTES * self.variables.len()) as u64
    }
}

/// A box in a variable: a range of each of its dimensions.
pub type Region = Vec<Range<usize>>;

/// The numbers of a region, the last dimension fastest.
#[derive(Clone, Copy)]
pub struct Patch<'a> {
    pub region: &'a [Range<usize>],
    pub values: &'a [f64],
}

fn starts_and_counts(region: &[Range<usize>]) -> (Vec<usize>, Vec<usize>) {
    region.iter().map(|range| (range.start, range.len())).unzip()
}

fn write_error(path: &Path, cause: impl Display) -> Error {
    Error::failure(format!("cannot write {}: {cause}", path.display()))
        .help("check the free space, the quota and the permissions; --resume continues the scan")
}
