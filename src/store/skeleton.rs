//! Creates a file with all its metadata, and room for its numbers.

use std::path::Path;

use rust_hdf5::{H5Dataset, H5File, VarLenUnicode};

use super::{Attribute, Kind, Layout, Progress, Variable};

pub fn create(path: &Path, layout: &Layout) -> rust_hdf5::Result<()> {
    // The scan holds a lock of its own, and some cluster file systems have no flock.
    let file = H5File::options().no_locking().track_times(false).create(path)?;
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
    for (dimension, (name, _)) in layout.dimensions.iter().enumerate() {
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
    // In a group of its own, the record has no need of a dimension scale.
    let (group, name) = Progress::PATH.split_once('/').expect("the record is in a group");
    let record = file
        .create_group(group)?
        .new_dataset::<i64>()
        .shape([Progress::FIELDS.len()])
        .create(name)?;
    record
        .new_attr::<VarLenUnicode>()
        .shape(())
        .create("fields")?
        .write_string(&Progress::FIELDS.join(" "))?;
    file.close()
}

fn dataset(file: &H5File, layout: &Layout, variable: &Variable) -> rust_hdf5::Result<H5Dataset> {
    let (shape, name) = (layout.shape(variable), &variable.name);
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
