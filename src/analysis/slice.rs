//! A box in the grid of a file, and the dimensions that its variables run along.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::store::Reader;

pub struct SliceDimension {
    pub name: String,
    /// The indices that lie in the slice.
    pub kept: Range<usize>,
}

/// A box in the grid of a file. An *axis* is a position in `dimensions`.
pub struct Slice {
    pub file: Reader,
    pub dimensions: Vec<SliceDimension>,
}

impl Slice {
    pub fn whole(file: Reader) -> Result<Self> {
        if !file.progress.is_complete() {
            let path = file.path.display();
            let cause = format!("{path} is unfinished, and its unwritten values read as 0");
            return Err(Error::input(cause).help("finish it with `thermscan scan --resume`"));
        }
        // The dimensions of every variable are in one order, and k comes last.
        let mut shape = file.dimensions("status")?;
        shape.extend(file.dimensions("k").unwrap_or_default());
        let dimensions = shape
            .into_iter()
            .map(|axis| SliceDimension { name: axis.name, kept: 0..axis.size })
            .collect();
        Ok(Self { file, dimensions })
    }

    /// The indices of an axis that lie in the slice.
    pub fn kept(&self, axis: usize) -> Range<usize> {
        self.dimensions[axis].kept.clone()
    }

    /// The axes that a variable runs along.
    pub fn axes_of(&self, variable: &str) -> Result<Vec<usize>> {
        let mut axes = Vec::new();
        for own in self.file.dimensions(variable)? {
            let Some(axis) = self.dimensions.iter().position(|known| known.name == own.name) else {
                return Err(Error::input(format!("`{variable}` has an axis that the file lacks")));
            };
            axes.push(axis);
        }
        Ok(axes)
    }

    /// The axes that at least one of these variables runs along, with repeats.
    pub(super) fn axes_of_any(&self, variables: &[String]) -> Result<Vec<usize>> {
        let mut axes = Vec::new();
        for variable in variables {
            axes.extend(self.axes_of(variable)?);
        }
        Ok(axes)
    }

    /// The variables that hold the values of the axes. Several can share one axis.
    pub fn coordinates(&self) -> Vec<String> {
        self.file.variables().iter().filter(|name| self.file.is_coordinate(name)).cloned().collect()
    }

    /// The coordinates that run along one of these axes.
    pub fn coordinates_along(&self, axes: &[usize]) -> Vec<String> {
        let mut coordinates = self.coordinates();
        coordinates.retain(|name| self.axis(name).is_ok_and(|axis| axes.contains(&axis)));
        coordinates
    }

    /// The axis that a coordinate runs along.
    pub fn axis(&self, coordinate: &str) -> Result<usize> {
        let known = self.coordinates();
        if known.iter().any(|name| name == coordinate)
            && let Some(&axis) = self.axes_of(coordinate)?.first()
        {
            return Ok(axis);
        }
        Err(Error::unknown("axis", coordinate, known))
    }
}

#[cfg(test)]
pub mod tests {
    use std::path::Path;

    use super::*;

    fn open(name: &str) -> Result<Slice> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/1");
        Slice::whole(Reader::open(&folder.join(name))?)
    }

    /// The axion at T = 1e4, 1e8; (fa, ct) = (1e9, 0), (1e10, 1); and k = 1, 3, 10.
    pub fn released_scan() -> Slice {
        open("finished.h5").unwrap()
    }

    #[test]
    fn coordinates_that_vary_together_share_an_axis() {
        let slice = released_scan();
        assert_eq!(slice.axes_of("rate_tuned").unwrap(), [0, 1, 2]);
        assert_eq!(slice.kept(slice.axis("k").unwrap()), 0..3);
        assert_eq!(slice.coordinates_along(&[1]), ["coupling", "fa", "ct"]);
        assert!(slice.axis("g3").unwrap_err().to_string().starts_with("unknown axis"));
    }

    #[test]
    fn an_unfinished_scan_has_no_slices() {
        let error = open("stopped.h5.partial").err().unwrap();
        assert!(error.to_string().contains("is unfinished"));
    }
}
