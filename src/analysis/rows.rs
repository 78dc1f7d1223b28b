//! The values of a slice, as the rows of a table.

use std::ops::Range;

use itertools::Itertools;

use super::slice::Slice;
use crate::error::Result;
use crate::scan::Tiling;
use crate::store::{Reader, Region};

/// The values of one variable that are read at a time: half a megabyte.
const BATCH: usize = 1 << 16;

/// Cuts a range of indices into parts that are small enough to read.
pub fn batch_ranges(indices: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let end = indices.end;
    indices.step_by(BATCH).map(move |start| start..end.min(start + BATCH))
}

pub fn coordinate_value(file: &Reader, coordinate: &str, index: usize) -> Result<f64> {
    let point = index..index + 1;
    Ok(file.read(coordinate, &[point])?[0])
}

fn volume(region: &[Range<usize>]) -> usize {
    region.iter().map(Range::len).product()
}

impl Slice {
    /// The values of some columns, a batch of rows at a time, with the last dimension fastest.
    pub fn batches(
        &self,
        columns: &[String],
    ) -> Result<impl Iterator<Item = Result<Vec<Vec<f64>>>>> {
        // An axis that no column runs along would only repeat the rows.
        let used = self.axes_of_any(columns)?;
        let whole: Region = (0..self.dimensions.len())
            .map(|axis| if used.contains(&axis) { self.kept(axis) } else { 0..1 })
            .collect();
        let tiling = Tiling::new(&whole.iter().map(Range::len).collect_vec(), BATCH);
        Ok((0..tiling.count()).map(move |number| {
            // A tile counts its indices from the corner of the slice.
            let mut region = tiling.tile(number).region;
            for (part, kept) in region.iter_mut().zip(&whole) {
                *part = kept.start + part.start..kept.start + part.end;
            }
            columns.iter().map(|name| self.column(name, &region)).collect()
        }))
    }

    /// A variable over a box of the grid, repeated along the axes that it lacks. The axes that it
    /// has are adjacent.
    fn column(&self, variable: &str, region: &[Range<usize>]) -> Result<Vec<f64>> {
        let axes = self.axes_of(variable)?;
        let own_region: Region = axes.iter().map(|&axis| region[axis].clone()).collect();
        let values = self.file.read(variable, &own_region)?;
        if axes.len() == region.len() {
            return Ok(values);
        }
        let first_faster_axis = axes.last().map_or(0, |last| last + 1);
        let rows_per_value = volume(&region[first_faster_axis..]);
        let repeated = values.iter().flat_map(|&value| std::iter::repeat_n(value, rows_per_value));
        let period: Vec<f64> = repeated.collect();
        Ok(period.repeat(volume(region) / period.len()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{AxisRestriction, released_scan};

    fn table(slice: &Slice, names: &[&str]) -> Vec<Vec<f64>> {
        let columns = names.iter().map(|&name| name.to_owned()).collect_vec();
        slice.batches(&columns).unwrap().next().unwrap().unwrap()
    }

    #[test]
    fn batches_cover_a_range_once() {
        let ranges = batch_ranges(5..BATCH + 7).collect_vec();
        assert_eq!(ranges, [5..BATCH + 5, BATCH + 5..BATCH + 7]);
    }

    #[test]
    fn the_last_axis_is_fastest_and_an_unused_one_adds_no_rows() {
        let mut slice = released_scan();
        slice.narrow("k", AxisRestriction::Between { low: 3.0, high: 10.0 }).unwrap();
        assert_eq!(table(&slice, &["T", "k"]), [[1e4, 1e4, 1e8, 1e8], [3.0, 10.0, 3.0, 10.0]]);
        assert_eq!(table(&slice, &["ct"]), [[0.0, 1.0]]);
    }
}
