//! What a scan's file says about itself.

use std::path::PathBuf;

use serde_json::{Map, Value};

use super::ScanFile;
use crate::analysis::coordinate_value;
use crate::error::Result;
use crate::remark::StoredRemark;
use crate::scan::{self, Release};
use crate::store::{Dimension, Progress};

pub struct FileSummary {
    /// The file that was read, which may be the partial one.
    pub path: PathBuf,
    pub is_partial: bool,
    pub progress: Progress,
    /// The program that started the scan, then each that resumed it.
    pub programs: Vec<Release>,
    pub model: String,
    /// The parameters that are fixed over the whole scan.
    pub parameters: Map<String, Value>,
    /// Which couplings run, in words.
    pub running: Option<String>,
    /// The notes and warnings from the start of the scan. Files of earlier releases have none.
    pub remarks: Vec<StoredRemark>,
    pub coordinates: Vec<CoordinateSummary>,
    pub variables: Vec<VariableSummary>,
    /// The datasets that someone has added since the scan.
    pub additions: Vec<String>,
}

pub struct VariableSummary {
    pub name: String,
    pub dimensions: Vec<Dimension>,
    pub units: String,
    pub description: String,
}

/// A variable that holds the values of an axis.
pub struct CoordinateSummary {
    pub variable: VariableSummary,
    pub first: f64,
    /// `None` if it has one value.
    pub last: Option<f64>,
}

impl ScanFile {
    pub fn summary(&self) -> Result<FileSummary> {
        let file = &self.reader;
        let mut summary = FileSummary {
            path: file.path.clone(),
            is_partial: file.is_partial(),
            progress: file.progress,
            parameters: file.json("parameters")?,
            programs: scan::programs(file)?,
            model: file.text("model")?,
            running: file.text("running").ok(),
            remarks: if file.has_attribute("remarks") { file.json("remarks")? } else { Vec::new() },
            coordinates: Vec::new(),
            variables: Vec::new(),
            additions: file.additions(),
        };
        for name in file.variables() {
            let variable = self.variable(name)?;
            if file.is_coordinate(name) {
                summary.coordinates.push(self.coordinate(variable)?);
            } else {
                summary.variables.push(variable);
            }
        }
        Ok(summary)
    }

    fn variable(&self, name: &str) -> Result<VariableSummary> {
        Ok(VariableSummary {
            name: name.to_owned(),
            dimensions: self.reader.dimensions(name)?,
            units: self.reader.note(name, "units"),
            description: self.reader.note(name, "description"),
        })
    }

    fn coordinate(&self, variable: VariableSummary) -> Result<CoordinateSummary> {
        let size = variable.dimensions.first().map_or(1, |dimension| dimension.size);
        let value = |index| coordinate_value(&self.reader, &variable.name, index);
        let first = value(0)?;
        let last = if size > 1 { Some(value(size - 1)?) } else { None };
        Ok(CoordinateSummary { variable, first, last })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::results::released_file;

    fn summary(name: &str) -> FileSummary {
        ScanFile::open(&released_file(name)).unwrap().summary().unwrap()
    }

    #[test]
    fn a_summary_repeats_what_the_scan_file_asked_for() {
        let summary = summary("finished.h5");
        assert_eq!(summary.model, "axion");
        assert_eq!(summary.parameters["T_max"], 1e7);
        let temperature = &summary.coordinates[0];
        assert_eq!(temperature.variable.units, "GeV");
        assert_eq!(temperature.first, 1e4);
        assert_eq!(temperature.last, Some(1e8));
    }

    #[test]
    fn a_stopped_scan_is_found_by_the_name_of_its_output() {
        let summary = summary("stopped.h5");
        assert!(summary.path.ends_with("stopped.h5.partial"));
        assert!(!summary.progress.is_complete());
    }
}
