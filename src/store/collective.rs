//! Writes tiles from all ranks at once, through parallel HDF5.
//!
//! The safe API of `hdf5-metno` writes independently, so the transfer itself uses the C API.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::path::{Path, PathBuf};
use std::ptr;

use hdf5_metno::{Dataspace, File, h5check};
use hdf5_metno_sys::h5::{herr_t, hsize_t};
use hdf5_metno_sys::h5i::hid_t;
use hdf5_metno_sys::{h5d, h5p, h5s, h5t};
use mpi::raw::AsRaw;
use mpi::topology::SimpleCommunicator;

use super::{Kind, Patch, starts_and_counts, write_error};
use crate::error::Result;

unsafe extern "C" {
    fn H5Pget_mpio_actual_io_mode(transfer: hid_t, mode: *mut c_int) -> herr_t;
}

/// `H5D_MPIO_CONTIGUOUS_COLLECTIVE`
const CONTIGUOUS_COLLECTIVE: c_int = 4;

/// Every method is collective: all ranks call it, in the same order.
pub struct Collective {
    /// Closing is collective too, so a rank that fails alone must not do it by dropping.
    file: std::mem::ManuallyDrop<File>,
    path: PathBuf,
    /// How many transfers HDF5 reported as collective, and how many as anything else.
    pub transfers: [u64; 2],
}

impl Collective {
    pub fn open(path: &Path, world: &SimpleCommunicator) -> Result<Self> {
        let file = File::with_options()
            .with_fapl(|access| access.mpio(world.as_raw(), None))
            .open_rw(path);
        let file = file.map_err(|cause| {
            write_error(path, cause)
                .help("if MPI-IO does not work on this file system, add --resume --io rank0")
        })?;
        Ok(Self {
            file: std::mem::ManuallyDrop::new(file),
            path: path.to_owned(),
            transfers: [0; 2],
        })
    }

    /// A rank with nothing to write passes `None`.
    pub fn write(&mut self, name: &str, kind: Kind, patch: Option<Patch<'_>>) -> Result<()> {
        let values = patch.map_or(&[][..], |patch| patch.values);
        // A conversion inside HDF5 would make the transfer independent.
        let mode = match kind {
            Kind::Float => self.transfer(name, patch, values, *h5t::H5T_NATIVE_DOUBLE),
            Kind::Count => self.transfer(
                name,
                patch,
                &values.iter().map(|&v| v as i64).collect::<Vec<_>>(),
                *h5t::H5T_NATIVE_INT64,
            ),
            Kind::Flag => self.transfer(
                name,
                patch,
                &values.iter().map(|&v| v as u8).collect::<Vec<_>>(),
                *h5t::H5T_NATIVE_UINT8,
            ),
        };
        let mode = mode.map_err(|cause| write_error(&self.path, cause))?;
        self.transfers[usize::from(mode != CONTIGUOUS_COLLECTIVE)] += 1;
        Ok(())
    }

    /// Returns the I/O mode that HDF5 used. `datatype` must describe `T`.
    fn transfer<T>(
        &self,
        name: &str,
        patch: Option<Patch<'_>>,
        values: &[T],
        datatype: hid_t,
    ) -> hdf5_metno::Result<c_int> {
        let dataset = self.file.dataset(name)?;
        let (in_file, in_memory) = (dataset.space()?, Dataspace::try_new(values.len().max(1))?);
        let (starts, counts) = starts_and_counts(patch.map_or(&[], |patch| patch.region));
        assert!(
            patch.is_none()
                || (starts.len() == in_file.ndim()
                    && counts.iter().product::<usize>() == values.len())
        );
        let [starts, counts] =
            [starts, counts].map(|list| list.iter().map(|&n| n as hsize_t).collect::<Vec<_>>());
        let mut mode = 0;
        // SAFETY: the identifiers belong to objects that live to the end of this function, and only
        // this thread calls HDF5. `starts` and `counts` have the dataset's rank and select exactly
        // `values.len()` elements, as asserted; without a patch nothing is selected or read.
        unsafe {
            if patch.is_none() {
                h5check(h5s::H5Sselect_none(in_file.id()))?;
                h5check(h5s::H5Sselect_none(in_memory.id()))?;
            } else if !starts.is_empty() {
                let set = h5s::H5S_seloper_t::H5S_SELECT_SET;
                h5check(h5s::H5Sselect_hyperslab(
                    in_file.id(),
                    set,
                    starts.as_ptr(),
                    ptr::null(),
                    counts.as_ptr(),
                    ptr::null(),
                ))?;
            }
            let list = h5check(h5p::H5Pcreate(*h5p::H5P_CLS_DATASET_XFER))?;
            h5check(h5p::H5Pset_dxpl_mpio(list, h5p::H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE))?;
            h5check(h5d::H5Dwrite(
                dataset.id(),
                datatype,
                in_memory.id(),
                in_file.id(),
                list,
                values.as_ptr().cast(),
            ))?;
            h5check(H5Pget_mpio_actual_io_mode(list, &raw mut mode))?;
            h5check(h5p::H5Pclose(list))?;
        }
        Ok(mode)
    }

    /// Returns when all that any rank has written is on the disk.
    pub fn sync(&mut self) -> Result<()> {
        self.file.flush().map_err(|cause| write_error(&self.path, cause))
    }

    pub fn close(self) -> Result<()> {
        std::mem::ManuallyDrop::into_inner(self.file)
            .close()
            .map_err(|cause| write_error(&self.path, cause))
    }
}
