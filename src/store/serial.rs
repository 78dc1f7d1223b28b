//! Writes tiles from one process.

use std::fs::File;
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rust_hdf5::{H5Dataset, H5File, H5Type};

use super::{Kind, Patch, starts_and_counts, write_error};
use crate::error::Result;

pub struct Serial {
    /// Never closed: closing rewrites metadata, which a kill or a full disk could tear.
    file: ManuallyDrop<H5File>,
    /// A second handle, since the first cannot be synchronised without closing it.
    raw: File,
    path: PathBuf,
}

fn put<T: H5Type>(
    dataset: &H5Dataset,
    region: &[Range<usize>],
    values: &[T],
) -> rust_hdf5::Result<()> {
    let (starts, counts) = starts_and_counts(region);
    if region.is_empty() {
        dataset.write_raw(values)
    } else {
        dataset.write_slice(&starts, &counts, values)
    }
}

impl Serial {
    pub fn open(path: &Path) -> Result<Self> {
        let raw =
            File::options().write(true).open(path).map_err(|cause| write_error(path, cause))?;
        let file = H5File::options()
            .no_locking()
            .open_rw(path)
            .map_err(|cause| write_error(path, cause))?;
        Ok(Self { file: ManuallyDrop::new(file), raw, path: path.to_owned() })
    }

    pub fn write(
        &mut self,
        name: &str,
        kind: Kind,
        Patch { region, values }: Patch<'_>,
    ) -> Result<()> {
        let written = self.file.dataset_writer(name).and_then(|dataset| match kind {
            Kind::Float => put(&dataset, region, values),
            Kind::Count => {
                put(&dataset, region, &values.iter().map(|&v| v as i64).collect::<Vec<_>>())
            }
            Kind::Flag => {
                put(&dataset, region, &values.iter().map(|&v| v as u8).collect::<Vec<_>>())
            }
        });
        written.map_err(|cause| write_error(&self.path, cause))
    }

    /// Returns when all that has been written is on the disk.
    pub fn sync(&mut self) -> Result<()> {
        self.file.flush().map_err(|cause| write_error(&self.path, cause))?;
        self.raw.sync_data().map_err(|cause| write_error(&self.path, cause))
    }
}
