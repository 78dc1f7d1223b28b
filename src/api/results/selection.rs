//! A part of a finished scan, as a table or as a picture.

use std::path::Path;

use super::point::class_input;
use super::{AxisRestriction, Batch, PlotRequest};
use crate::analysis::Slice;
use crate::api::ClassInput;
use crate::error::{Error, Result};
use crate::figure;
use crate::remark::Remark;

/// A box in the grid of a finished scan.
pub struct FileSelection {
    slice: Slice,
}

/// Some variables of a selection, with one row for each point.
pub struct ResultTable<'a> {
    slice: &'a Slice,
    pub columns: Vec<String>,
    /// Warnings for the user.
    pub remarks: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Svg,
    Png,
    Pdf,
}

pub struct Picture {
    pub bytes: Vec<u8>,
    /// Warnings for the user.
    pub remarks: Vec<String>,
}

impl FileSelection {
    /// The whole grid of a file.
    pub fn open(path: &Path) -> Result<Self> {
        let slice = Slice::whole(super::ScanFile::open(path)?.reader)?;
        // All tiles are written, but the scan has ended before it had verified them.
        if slice.file.is_partial() {
            crate::scan::verify(&slice.file, || Ok(()))?;
        }
        Ok(Self { slice })
    }

    /// Narrows an axis. Returns a remark if the value asked for is not on the grid.
    pub fn narrow(&mut self, coordinate: &str, choice: AxisRestriction) -> Result<Option<String>> {
        self.slice.narrow(coordinate, choice)
    }

    /// A table of these variables, or of all if none is named. A name without a scheme stands for
    /// every scheme.
    pub fn table(&self, variables: &[String]) -> Result<ResultTable<'_>> {
        let mut columns = self.slice.columns(variables)?;
        if variables.is_empty() {
            // Scripts rely on the default columns, so what later releases added appears only if named.
            let is_flag = |name: &str| !self.slice.file.note(name, "flag_meanings").is_empty();
            let is_end = |name: &str| {
                ["t_min", "g_star_s"].contains(&name)
                    && self.slice.file.variables().iter().any(|own| own == name)
            };
            columns.retain(|name| name == "status" || !(is_flag(name) || is_end(name)));
        }
        let remarks = self.slice.remarks_on_additions(&columns)?;
        Ok(ResultTable { slice: &self.slice, columns, remarks })
    }

    /// The input of CLASS for its one point, with the doubts about that relic.
    pub fn class_input(&self) -> Result<(ClassInput, Vec<Remark>)> {
        class_input(&self.slice)
    }

    pub fn picture(&self, request: &PlotRequest<'_>, format: PictureFormat) -> Result<Picture> {
        let figure = figure::plot(&self.slice, request)?;
        let bytes = match format {
            PictureFormat::Svg => figure.svg().into_bytes(),
            PictureFormat::Png => figure.png(),
            PictureFormat::Pdf => figure.pdf(),
        };
        Ok(Picture { bytes, remarks: figure.remarks })
    }
}

impl ResultTable<'_> {
    /// Its rows, in parts that fit in memory.
    pub fn batches(&self) -> Result<impl Iterator<Item = Result<Batch>>> {
        self.slice.batches(&self.columns)
    }
}

impl PictureFormat {
    /// The format that the ending of a file's name asks for, in any letter case.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => Ok(Self::Svg),
            Some("png") => Ok(Self::Png),
            Some("pdf") => Ok(Self::Pdf),
            _ => {
                let path = path.display();
                let cause = format!("{path} is not a kind of picture that can be drawn");
                Err(Error::input(cause).help("end its name with .svg, .png or .pdf"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ending_of_a_name_gives_the_format() {
        let format = |name| PictureFormat::of(Path::new(name)).ok();
        assert_eq!(format("a.png.svg"), Some(PictureFormat::Svg));
        assert_eq!(format("a.PNG"), Some(PictureFormat::Png));
        assert_eq!(format("svg"), None);
    }
}
