//! Inspects, verifies, tabulates and plots the output of a scan.
//!
//! A [`ScanFile`] tells how a scan was made and how far it got. A [`FileSelection`] is a part of a
//! finished one, and gives tables and pictures.

mod inputs;
mod point;
mod selection;
mod summary;

use std::path::Path;

pub use self::inputs::StoredTable;
pub use self::selection::{FileSelection, PictureFormat};
pub use self::summary::{FileSummary, VariableSummary};
pub use crate::analysis::AxisRestriction;
use crate::error::{Error, Result};
pub use crate::figure::{
    AxisLimits, AxisRequest, AxisSpacing, Limit, Request as PlotRequest, Side,
};
pub use crate::rate::Scheme;
use crate::scan;
use crate::store::{Output, Progress, Reader};
pub use crate::text::digits::short;

/// Some rows of a table, as one list of values for each column.
pub type Batch = Vec<Vec<f64>>;

/// The file of a scan, finished or not.
pub struct ScanFile {
    reader: Reader,
}

/// The result of a verification: all finished tiles match their checksums.
pub struct Verified {
    pub progress: Progress,
    /// The number of tiles, from the first on, that got checksums only when a later release resumed
    /// the scan.
    pub unproven_tiles: u64,
}

impl ScanFile {
    /// Opens the file at `path`, or else the partial one that a scan to that path has left.
    pub fn open(path: &Path) -> Result<Self> {
        let reader = match Output::new(path)?.stopped() {
            Some(partial) if !path.exists() => Reader::open(&partial)?,
            _ => Reader::open(path)?,
        };
        Ok(Self { reader })
    }

    /// Fails unless the file, as the storage has it, matches its checksums. An unfinished file must be
    /// named as such, so that it cannot pass for a result.
    pub fn verify(path: &Path) -> Result<Verified> {
        let file = Reader::open_uncached(&Self::open(path)?.reader.path)?;
        let name = file.path.display();
        if file.path != path || !(file.progress.is_complete() || file.is_partial()) {
            return Err(Error::input(format!("the scan of {} is unfinished", path.display()))
                .help(
                    "finish it with `thermscan scan --resume`, or verify its partial file by name",
                ));
        }
        if !scan::verify(&file, || Ok(()))? {
            return Err(Error::input(format!("{name} has no checksums, so it cannot be verified"))
                .help(
                    "it is of an earlier release: compare it with its original, or repeat the scan",
                ));
        }
        Ok(Verified { progress: file.progress, unproven_tiles: file.unproven_tiles() })
    }

    /// The scan file that made it.
    pub fn scan_text(&self) -> Result<String> {
        self.reader.text("scan_text")
    }

    pub fn model_text(&self) -> Result<String> {
        self.reader.text("model_text")
    }

    /// The derived result, which is a model in its own right.
    pub fn derived_result(&self) -> Result<serde_json::Value> {
        self.reader.json("result")
    }
}

#[cfg(test)]
fn released_file(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/1").join(name)
}
