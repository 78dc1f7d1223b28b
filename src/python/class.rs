//! The input of CLASS, for `thermscan._class` to write.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::threads::in_pool;
use super::{Messages, messages};
use crate::api::results::{AxisRestriction, FileSelection};
use crate::api::{ClassInput, ClassPaths};
use crate::remark::Remark;

/// The settings for `classy`, and the path and the text of each file.
pub type ClassFiles = (Vec<(&'static str, String)>, Vec<(PathBuf, String)>);

pub fn class_files(input: &ClassInput, paths: &ClassPaths) -> ClassFiles {
    (input.settings(paths), input.files(paths))
}

/// That of the point of a scan that is nearest to `at`.
#[pyfunction]
pub fn class_of_scan(
    py: Python<'_>,
    file: PathBuf,
    at: Vec<(String, f64)>,
    prefix: PathBuf,
) -> PyResult<(ClassFiles, Messages)> {
    in_pool(py, |_| {
        let paths = ClassPaths::new(&prefix)?;
        let mut selection = FileSelection::open(&file)?;
        let mut remarks = Vec::new();
        for (axis, value) in &at {
            remarks.extend(
                selection.narrow(axis, AxisRestriction::Nearest(*value))?.map(Remark::warning),
            );
        }
        let (input, of_relic) = selection.class_input()?;
        remarks.extend(of_relic);
        Ok((class_files(&input, &paths), messages(remarks)))
    })
}
