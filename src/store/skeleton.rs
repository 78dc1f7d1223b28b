//! Creates a file with all its metadata, and room for its numbers.

use std::path::Path;

use rust_hdf5::{H5Attribute, H5Dataset, H5File, VarLenUnicode};

use super::{Attribute, Dimension, Kind, Layout, Variable, progress};

pub fn create(path: &Path, layout: &Layout) -> rust_hdf5::Result<()> {
    // The scan holds a lock of its own, and some cluster file systems have no flock.
    // netCDF appends only to a file that keeps the order of creation.
    let file = H5File::options().no_locking().track_times(false).track_order(true).create(path)?;
    file.set_track_order(true)?;
    for (name, value) in &layout.attributes {
        match value {
            Attribute::Text(text) => file.set_attr_string(name, text)?,
            Attribute::Number(number) => file.set_attr_numeric(name, number)?,
            Attribute::Integer(number) => file.set_attr_numeric(name, number)?,
            Attribute::Flags(flags) => file.set_attr_array_numeric(name, flags)?,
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
    let group = file.create_group(progress::GROUP)?;
    for record in progress::RECORDS {
        let dataset = group.new_dataset::<i64>().shape([record.length]).create(record.name)?;
        let fields = dataset.new_attr::<VarLenUnicode>().shape(()).create("fields")?;
        fields.write_string(record.fields)?;
    }
    // The caller synchronises the file once it has filled it.
    file.close_no_sync()
}

/// Whether the metadata reads back as [`create`] wrote it. HDF5 keeps no checksum of texts.
pub fn matches(path: &Path, layout: &Layout) -> rust_hdf5::Result<bool> {
    let file = H5File::options().no_locking().open(path)?;
    let mut same = true;
    for (name, value) in &layout.attributes {
        same &= holds(&file.attr(name)?, value)?;
    }
    for variable in &layout.variables {
        let dataset = file.dataset(&variable.name)?;
        same &= dataset.shape() == layout.shape(variable);
        for (name, value) in &variable.attributes {
            same &= holds(&dataset.attr(name)?, value)?;
        }
    }
    Ok(same)
}

fn holds(attribute: &H5Attribute, value: &Attribute) -> rust_hdf5::Result<bool> {
    Ok(match value {
        Attribute::Text(text) => attribute.read_string()? == *text,
        Attribute::Number(number) => attribute.read_numeric::<f64>()? == *number,
        Attribute::Integer(number) => attribute.read_numeric::<i64>()? == *number,
        Attribute::Flags(flags) => attribute.read_numeric_as::<u8>()? == *flags,
    })
}

fn dataset(file: &H5File, layout: &Layout, variable: &Variable) -> rust_hdf5::Result<H5Dataset> {
    let shape = layout.shape(variable);
    let name = &variable.name;
    let dataset = match variable.kind {
        Kind::Float => file.new_dataset::<f64>().shape(shape).create(name)?,
        Kind::Count => file.new_dataset::<i64>().shape(shape).create(name)?,
        Kind::Flag => file.new_dataset::<u8>().shape(shape).create(name)?,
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
            Attribute::Flags(flags) => {
                dataset.new_attr::<u8>().shape([flags.len()]).create(name)?.write_array(flags)?
            }
        }
    }
    Ok(dataset)
}
