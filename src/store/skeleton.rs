//! The skeleton of a file: all its HDF5 metadata, with gaps where its numbers will be written.
//!
//! It is made in memory and then copied. HDF5 makes it in a thousand small reads and writes, each
//! slow on a network file system. It also keeps no checksum of its heaps, where texts and the links
//! to dimension scales lie, so only a copy can be compared with what should be there.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

use rust_hdf5::{H5Dataset, H5File, VarLenUnicode};

use super::uncached::{ReadBuffer, Uncached};
use super::{Attribute, Dimension, Extents, FileLayout, NumberKind, Variable, extents, records};

const RAM_DISK: &str = "/dev/shm";
const SPARE_BYTES: u64 = 4 << 20;

pub struct Skeleton {
    pub extents: Extents,
    length: u64,
    /// The blocks of metadata, each with its offset in the file.
    pieces: Vec<(u64, Vec<u8>)>,
}

impl Skeleton {
    /// Without a RAM disk it is made in `folder`, twice, so that a comparison reveals a lost write.
    pub fn new(layout: &FileLayout, folder: &Path) -> io::Result<Self> {
        // On a full disk `rust-hdf5` prints an error of its own.
        let needed = 2 * layout.metadata_bytes() + SPARE_BYTES;
        let has_space = rustix::fs::statvfs(RAM_DISK)
            .is_ok_and(|system| system.f_bavail.saturating_mul(system.f_frsize) > needed);
        if has_space && let Ok(skeleton) = Self::made_in(Path::new(RAM_DISK), layout) {
            return Ok(skeleton);
        }
        let first = Self::made_in(folder, layout)?;
        let second = Self::made_in(folder, layout)?;
        if first.pieces == second.pieces { Ok(first) } else { Err(damaged()) }
    }

    /// The gaps for the numbers are never written, so they take no disk space.
    fn made_in(folder: &Path, layout: &FileLayout) -> io::Result<Self> {
        let scratch = tempfile::Builder::new().prefix(".thermscan").tempfile_in(folder)?;
        create(scratch.path(), layout).map_err(io::Error::other)?;
        let file = scratch.into_file();
        let extents = extents::locate(&file, layout).ok_or_else(damaged)?;
        let length = file.metadata()?.len();
        let mut pieces = Vec::new();
        for gap in extents::metadata(length, &extents) {
            let mut bytes = vec![0; (gap.end - gap.start) as usize];
            file.read_exact_at(&mut bytes, gap.start)?;
            pieces.push((gap.start, bytes));
        }
        Ok(Self { extents, length, pieces })
    }

    pub fn copy_to(&self, file: &File) -> io::Result<()> {
        file.set_len(self.length)?;
        self.pieces.iter().try_for_each(|(start, bytes)| file.write_all_at(bytes, *start))
    }

    /// Compares the copy at `path` with the skeleton. The copy must have been synchronised.
    pub fn check_copy(&self, path: &Path) -> io::Result<()> {
        let mut buffer = ReadBuffer::default();
        let mut storage = Uncached::open(path, &mut buffer)?;
        let mut same = storage.file().metadata()?.len() == self.length;
        for (start, bytes) in &self.pieces {
            same &= storage.read(*start..start + bytes.len() as u64)? == bytes;
        }
        if same { Ok(()) } else { Err(damaged()) }
    }
}

fn damaged() -> io::Error {
    io::Error::other("its metadata does not read back as it was written")
}

fn create(path: &Path, layout: &FileLayout) -> rust_hdf5::Result<()> {
    // netCDF appends only to a file that keeps the order of creation.
    let file = H5File::options().no_locking().track_times(false).track_order(true).create(path)?;
    file.set_track_order(true)?;
    for (name, value) in &layout.attributes {
        match value {
            Attribute::Text(text) => file.set_attr_string(name, text)?,
            Attribute::Number(number) => file.set_attr_numeric(name, number)?,
            Attribute::Integer(number) => file.set_attr_numeric(name, number)?,
            Attribute::Flags(flags) => file.set_attr_array_numeric(name, flags)?,
            Attribute::Masks(masks) => file.set_attr_array_numeric(name, masks)?,
        }
    }
    let datasets: Vec<H5Dataset> = layout
        .variables
        .iter()
        .map(|variable| dataset(&file, layout, variable))
        .collect::<Result<_, _>>()?;
    for (dimension, Dimension { name, .. }) in layout.dimensions.iter().enumerate() {
        let position = layout.variables.iter().position(|variable| variable.name == *name);
        let scale = &datasets[position.expect("every dimension has a scale")];
        scale.set_scale(Some(name))?;
        for (variable, dataset) in
            layout.variables.iter().zip(&datasets).filter(|(v, _)| v.name != *name)
        {
            if let Some(axis) = variable.dimensions.iter().position(|&own| own == dimension) {
                dataset.attach_scale(axis, scale)?;
            }
        }
    }
    // In a group of their own, the records have no need of dimension scales.
    let group = file.create_group(records::GROUP)?;
    for list in records::lists(layout) {
        let dataset = group.new_dataset::<i64>().shape([list.length]).create(list.name())?;
        let fields = dataset.new_attr::<VarLenUnicode>().shape(()).create("fields")?;
        fields.write_string(&list.fields)?;
    }
    file.close_no_sync()
}

fn dataset(
    file: &H5File,
    layout: &FileLayout,
    variable: &Variable,
) -> rust_hdf5::Result<H5Dataset> {
    let shape = layout.shape(variable);
    let name = &variable.name;
    let dataset = match variable.kind {
        NumberKind::Float => file.new_dataset::<f64>().shape(shape).create(name)?,
        NumberKind::Count => file.new_dataset::<i64>().shape(shape).create(name)?,
        NumberKind::Bits => file.new_dataset::<u32>().shape(shape).create(name)?,
        NumberKind::Flag => file.new_dataset::<u8>().shape(shape).create(name)?,
    };
    for (name, value) in &variable.attributes {
        match value {
            Attribute::Text(text) => {
                dataset.new_attr::<VarLenUnicode>().shape(()).create(name)?.write_string(text)?
            }
            Attribute::Number(number) => {
                dataset.new_attr::<f64>().shape(()).create(name)?.write_numeric(number)?
            }
            Attribute::Integer(number) => {
                dataset.new_attr::<i64>().shape(()).create(name)?.write_numeric(number)?
            }
            Attribute::Masks(masks) => {
                dataset.new_attr::<u32>().shape([masks.len()]).create(name)?.write_array(masks)?
            }
            Attribute::Flags(flags) => {
                dataset.new_attr::<u8>().shape([flags.len()]).create(name)?.write_array(flags)?
            }
        }
    }
    Ok(dataset)
}
