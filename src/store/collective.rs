//! Writes tiles from all ranks at once, through parallel HDF5.
//!
//! The safe API of `hdf5-metno` writes independently, so the transfer itself uses the C API.
#![allow(unsafe_code)]

use std::borrow::Cow;
use std::ffi::{CStr, c_int};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::ptr;

use hdf5_metno::{Dataspace, File, h5check};
use hdf5_metno_sys::h5::{herr_t, hsize_t};
use hdf5_metno_sys::h5i::hid_t;
use hdf5_metno_sys::{h5d, h5p, h5s, h5t};
use mpi::ffi;
use mpi::raw::AsRaw;
use mpi::topology::SimpleCommunicator;

use super::extents::Extent;
use super::raw::encode;
use super::{NumberKind, Patch, starts_and_counts, write_error};
use crate::error::Result;

unsafe extern "C" {
    fn H5Pget_mpio_actual_io_mode(transfer: hid_t, mode: *mut c_int) -> herr_t;
}

/// `H5D_MPIO_CONTIGUOUS_COLLECTIVE`
const CONTIGUOUS_COLLECTIVE: c_int = 4;

/// Open MPI 4.1 copies a path into a buffer of 256 bytes, with an ending of its own.
const LONGEST_PATH: usize = 200;

/// Each rank must write its own values and no others. By default MPI-IO moves values between ranks,
/// and fills the gaps of a strided write by reading and rewriting them. These settings turn both off:
/// the hints in ROMIO, which MPICH and its relatives use, and the variables in Open MPI's own layer.
const HINTS: [(&CStr, &CStr); 2] =
    [(c"romio_cb_write", c"disable"), (c"romio_ds_write", c"disable")];
const OPEN_MPI_VARIABLES: [(&str, &str); 2] =
    [("OMPI_MCA_fcoll", "individual"), ("OMPI_MCA_fbtl_posix_write_datasieving", "0")];

/// Sets those variables, unless the user has. Call it before MPI starts, and before any thread does.
pub fn configure_open_mpi() {
    for (name, value) in OPEN_MPI_VARIABLES {
        if std::env::var_os(name).is_none() {
            // SAFETY: no other thread runs yet that could read the environment. Only the command
            // line starts MPI; the Python module, whose process has other threads, never does.
            unsafe { std::env::set_var(name, value) };
        }
    }
}

/// Calls `open` with an `MPI_Info` that holds [`HINTS`].
fn with_hints<T>(open: impl FnOnce(ffi::MPI_Info) -> T) -> T {
    let mut hints = std::mem::MaybeUninit::uninit();
    // SAFETY: MPI is running, and ends the program if a call fails. `MPI_Info_create` fills in the
    // handle, which is freed once and after its last use. MPI copies the texts.
    unsafe {
        ffi::MPI_Info_create(hints.as_mut_ptr());
        let mut hints = hints.assume_init();
        for (key, value) in HINTS {
            ffi::MPI_Info_set(hints, key.as_ptr(), value.as_ptr());
        }
        let result = open(hints);
        ffi::MPI_Info_free(&raw mut hints);
        result
    }
}

/// A path by which MPI-IO can open a file.
pub struct MpiPath {
    given: PathBuf,
    for_mpi: PathBuf,
    /// The open folder that `for_mpi` leads through.
    _folder: Option<std::fs::File>,
}

impl MpiPath {
    /// `None` if the file's own name, without its folder, is one that MPI-IO cannot take.
    pub fn new(path: &Path) -> Option<Self> {
        // ROMIO takes what stands before a colon for the name of a file system.
        let is_plain = |path: &Path| {
            path.to_str().is_some_and(|text| text.len() <= LONGEST_PATH && !text.contains(':'))
        };
        let given = path.to_owned();
        if is_plain(path) {
            return Some(Self { for_mpi: given.clone(), given, _folder: None });
        }
        // Linux gives every open folder a short path.
        let folder = std::fs::File::open(path.parent()?).ok()?;
        let for_mpi = Path::new("/proc/self/fd").join(folder.as_raw_fd().to_string());
        let for_mpi = for_mpi.join(path.file_name()?);
        let works = is_plain(&for_mpi) && for_mpi.exists();
        works.then_some(Self { given, for_mpi, _folder: Some(folder) })
    }
}

/// The number of transfers that HDF5 reports as collective, and as independent.
#[derive(Clone, Copy, Default)]
pub struct TransferCounts {
    pub collective: u64,
    pub independent: u64,
}

/// A file that is open through MPI-IO. Every method is collective: all ranks call it, in the same
/// order.
pub struct CollectiveFile {
    /// Closing is collective too, so a rank that fails alone must not do it by dropping.
    file: std::mem::ManuallyDrop<File>,
    name: MpiPath,
    pub transfers: TransferCounts,
}

impl CollectiveFile {
    pub fn open(name: MpiPath, world: &SimpleCommunicator) -> Result<Self> {
        let file = with_hints(|hints| {
            File::with_options()
                .with_fapl(|access| access.mpio(world.as_raw(), Some(hints)))
                .open_rw(&name.for_mpi)
        });
        let file = file.map_err(|cause| {
            write_error(&name.given, cause)
                .help("if MPI-IO does not work on this file system, add --resume --io rank0")
        })?;
        Ok(Self {
            file: std::mem::ManuallyDrop::new(file),
            name,
            transfers: TransferCounts::default(),
        })
    }

    /// Writes any number of patches, which do not overlap, in one transfer.
    pub fn write(&mut self, name: &str, extent: &Extent, patches: &[Patch<'_>]) -> Result<()> {
        let mode = self.transfer(name, extent, patches);
        let mode = mode.map_err(|cause| write_error(&self.name.given, cause))?;
        if mode == CONTIGUOUS_COLLECTIVE {
            self.transfers.collective += 1;
        } else {
            self.transfers.independent += 1;
        }
        Ok(())
    }

    /// Returns the I/O mode that HDF5 used.
    fn transfer(
        &self,
        name: &str,
        extent: &Extent,
        patches: &[Patch<'_>],
    ) -> hdf5_metno::Result<c_int> {
        let values = in_order_of_file(extent, patches);
        // A conversion inside HDF5 would make the transfer independent.
        let bytes = encode(extent.kind, &values);
        let datatype = match extent.kind {
            NumberKind::Float => *h5t::H5T_NATIVE_DOUBLE,
            NumberKind::Count => *h5t::H5T_NATIVE_INT64,
            NumberKind::Bits => *h5t::H5T_NATIVE_UINT32,
            NumberKind::Flag => *h5t::H5T_NATIVE_UINT8,
        };
        let dataset = self.file.dataset(name)?;
        let in_file = dataset.space()?;
        let in_memory = Dataspace::try_new(values.len().max(1))?;
        select(&in_file, patches)?;
        assert_eq!(in_file.selection_size(), values.len(), "the patches fill their regions");
        let mut mode = 0;
        // SAFETY: the identifiers belong to objects that live to the end of this function, and only
        // this thread calls HDF5. Exactly `values.len()` elements are selected, as asserted, which
        // `bytes` holds in `datatype`. Without a patch nothing is selected or read.
        unsafe {
            if patches.is_empty() {
                h5check(h5s::H5Sselect_none(in_memory.id()))?;
            }
            let list = h5check(h5p::H5Pcreate(*h5p::H5P_CLS_DATASET_XFER))?;
            h5check(h5p::H5Pset_dxpl_mpio(list, h5p::H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE))?;
            h5check(h5d::H5Dwrite(
                dataset.id(),
                datatype,
                in_memory.id(),
                in_file.id(),
                list,
                bytes.as_ptr().cast(),
            ))?;
            h5check(H5Pget_mpio_actual_io_mode(list, &raw mut mode))?;
            h5check(h5p::H5Pclose(list))?;
        }
        Ok(mode)
    }

    /// Hands all that any rank has written to the file system.
    pub fn sync(&mut self) -> Result<()> {
        self.file.flush().map_err(|cause| write_error(&self.name.given, cause))
    }

    pub fn close(self) -> Result<()> {
        std::mem::ManuallyDrop::into_inner(self.file)
            .close()
            .map_err(|cause| write_error(&self.name.given, cause))
    }
}

/// Selects the regions of these patches in a fresh dataspace, and nothing else.
fn select(space: &Dataspace, patches: &[Patch<'_>]) -> hdf5_metno::Result<()> {
    // A scalar has no hyperslabs, and is selected already.
    if space.ndim() == 0 && !patches.is_empty() {
        return Ok(());
    }
    // SAFETY: the dataspace is open, and only this thread calls HDF5.
    h5check(unsafe { h5s::H5Sselect_none(space.id()) })?;
    // If a box is added that starts before the others, HDF5 1.10.8 can describe the union as a
    // pattern with too few blocks. MPI-IO then repeats that pattern beyond the end of the variable.
    let mut boxes: Vec<_> = patches.iter().map(|patch| starts_and_counts(patch.region)).collect();
    boxes.sort_unstable();
    for (starts, counts) in boxes {
        let starts: Vec<hsize_t> = starts.iter().map(|&start| start as hsize_t).collect();
        let counts: Vec<hsize_t> = counts.iter().map(|&count| count as hsize_t).collect();
        assert_eq!(starts.len(), space.ndim());
        let also = h5s::H5S_seloper_t::H5S_SELECT_OR;
        let (id, none) = (space.id(), ptr::null());
        // SAFETY: as above, and `starts` and `counts` have the rank of the dataspace, as asserted.
        h5check(unsafe {
            h5s::H5Sselect_hyperslab(id, also, starts.as_ptr(), none, counts.as_ptr(), none)
        })?;
    }
    check_pattern(space)
}

/// Fails if HDF5 describes a selection as a regular pattern that does not have its size.
fn check_pattern(space: &Dataspace) -> hdf5_metno::Result<()> {
    let id = space.id();
    // SAFETY: the dataspace is open, and only this thread calls HDF5.
    let is_regular = unsafe {
        h5s::H5Sget_select_type(id) == h5s::H5S_sel_type::H5S_SEL_HYPERSLABS
            && h5check(h5s::H5Sis_regular_hyperslab(id))? > 0
    };
    if !is_regular {
        return Ok(());
    }
    let [mut starts, mut strides, mut counts, mut blocks] = [(); 4].map(|()| vec![0; space.ndim()]);
    // SAFETY: as above, and each of the four lists has the rank of the dataspace.
    h5check(unsafe {
        h5s::H5Sget_regular_hyperslab(
            id,
            starts.as_mut_ptr(),
            strides.as_mut_ptr(),
            counts.as_mut_ptr(),
            blocks.as_mut_ptr(),
        )
    })?;
    let described: hsize_t = counts.iter().chain(&blocks).product();
    if described == space.selection_size() as hsize_t {
        return Ok(());
    }
    Err("the HDF5 library has joined its tiles wrongly; add --resume --io rank0".into())
}

/// HDF5 fills a selection in the order of the file, in which tiles of some momenta interleave.
fn in_order_of_file<'a>(extent: &Extent, patches: &[Patch<'a>]) -> Cow<'a, [f64]> {
    if let [patch] = patches {
        return Cow::Borrowed(patch.values);
    }
    let mut pieces = Vec::new();
    for patch in patches {
        let mut rest = patch.values;
        for run in extent.runs(patch.region) {
            let (piece, later) = rest.split_at((run.end - run.start) as usize / extent.kind.size());
            pieces.push((run.start, piece));
            rest = later;
        }
    }
    pieces.sort_by_key(|&(start, _)| start);
    let pieces: Vec<&[f64]> = pieces.into_iter().map(|(_, piece)| piece).collect();
    Cow::Owned(pieces.concat())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::store::Region;

    /// The places, counted with the last dimension fastest, that HDF5 writes to for these regions.
    fn selected(shape: &[usize], regions: &[Region]) -> Vec<u64> {
        let patches: Vec<_> = regions.iter().map(|region| Patch { region, values: &[] }).collect();
        let mut marks = vec![0u8; shape.iter().product()];
        // Tests run on several threads, which must not call HDF5 at once.
        hdf5_metno::sync::sync(|| {
            let space = Dataspace::try_new(shape).unwrap();
            select(&space, &patches).unwrap();
            let byte = *h5t::H5T_NATIVE_UINT8;
            let mark = ptr::from_ref(&1u8).cast();
            // SAFETY: `marks` has a byte for each element of the dataspace.
            h5check(unsafe {
                h5d::H5Dfill(mark, byte, marks.as_mut_ptr().cast(), byte, space.id())
            })
            .unwrap();
        });
        (0..).zip(marks).filter(|&(_, mark)| mark == 1).map(|(place, _)| place).collect()
    }

    #[test]
    fn a_tile_that_arrives_after_later_ones_is_selected_with_them() {
        let regions = [1, 4, 0].map(|column| vec![0..2, column..column + 1]);
        assert_eq!(selected(&[2, 6], &regions), [0, 1, 4, 6, 7, 10]);
    }

    proptest! {
        #![proptest_config(crate::seeded(4096))]
        #[test]
        fn tiles_of_any_widths_in_any_order_select_their_own_places(
            widths in prop::collection::vec(prop::collection::vec(1..3usize, 1..7), 1..4),
            numbers in prop::collection::vec(0..216usize, 0..9),
        ) {
            let shape: Vec<usize> = widths.iter().map(|widths| widths.iter().sum()).collect();
            let mut regions: Vec<Region> = Vec::new();
            for mut number in numbers {
                let mut region = Region::new();
                for widths in &widths {
                    let index = number % widths.len();
                    number /= widths.len();
                    let start: usize = widths[..index].iter().sum();
                    region.push(start..start + widths[index]);
                }
                if !regions.contains(&region) {
                    regions.push(region);
                }
            }
            let extent = Extent { offset: 0, kind: NumberKind::Flag, shape };
            let mut expected: Vec<u64> =
                regions.iter().flat_map(|region| extent.runs(region)).flatten().collect();
            expected.sort_unstable();
            prop_assert_eq!(selected(&extent.shape, &regions), expected);
        }
    }

    #[test]
    fn the_rows_of_neighbouring_tiles_interleave() {
        let extent = Extent { offset: 100, kind: NumberKind::Float, shape: vec![3, 3] };
        let patches = [
            Patch { region: &[2..3, 0..2], values: &[6.0, 7.0] },
            Patch { region: &[0..2, 2..3], values: &[2.0, 5.0] },
            Patch { region: &[0..2, 0..2], values: &[0.0, 1.0, 3.0, 4.0] },
        ];
        assert_eq!(*in_order_of_file(&extent, &patches), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    }
}
