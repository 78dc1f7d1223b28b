//! Narrows a slice to one value of a coordinate, or to a range of its values.

use std::ops::Range;

use super::digits::{LABEL_PRECISION, is_between};
use super::rows::batch_ranges;
use super::slice::Slice;
use crate::error::{Error, Result};
use crate::text::digits::short;

/// What to keep of an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AxisRestriction {
    Nearest(f64),
    Between { low: f64, high: f64 },
}

/// The points of a coordinate that meet a choice. Its values may be in any order, and may repeat.
struct Matches {
    /// From the first of them to the last.
    indices: Range<usize>,
    /// Less than the length of `indices` if other points lie between them.
    count: usize,
    /// The value at the first of them.
    value: f64,
}

impl Matches {
    fn one(index: usize, value: f64) -> Self {
        Self { indices: index..index + 1, count: 1, value }
    }

    fn add(&mut self, index: usize) {
        self.indices.end = index + 1;
        self.count += 1;
    }
}

/// Finds the matches in one pass through the values of a coordinate.
struct CoordinateSearch {
    choice: AxisRestriction,
    best: Option<Matches>,
    lowest: f64,
    highest: f64,
}

impl CoordinateSearch {
    fn new(choice: AxisRestriction) -> Self {
        Self { choice, best: None, lowest: f64::INFINITY, highest: f64::NEG_INFINITY }
    }

    fn visit(&mut self, index: usize, value: f64) {
        self.lowest = self.lowest.min(value);
        self.highest = self.highest.max(value);
        match self.choice {
            AxisRestriction::Nearest(wanted) => match &mut self.best {
                Some(best) if value == best.value => best.add(index),
                Some(best) if (value - wanted).abs() < (best.value - wanted).abs() => {
                    *best = Matches::one(index, value);
                }
                None if value.is_finite() => self.best = Some(Matches::one(index, value)),
                _ => {}
            },
            AxisRestriction::Between { low, high } if is_between(low, value, high) => {
                match &mut self.best {
                    Some(best) => best.add(index),
                    None => self.best = Some(Matches::one(index, value)),
                }
            }
            AxisRestriction::Between { .. } => {}
        }
    }

    /// The best matches. A value beyond the ends of the scan has no nearest point.
    fn finish(self, coordinate: &str) -> Result<Matches> {
        let is_covered = match self.choice {
            AxisRestriction::Nearest(wanted) => is_between(self.lowest, wanted, self.highest),
            AxisRestriction::Between { .. } => true,
        };
        self.best.filter(|_| is_covered).ok_or_else(|| {
            let help =
                format!("its values go from {} to {}", short(self.lowest), short(self.highest));
            Error::input(format!("the scan has no such {coordinate}")).help(help)
        })
    }
}

impl Slice {
    /// Narrows an axis. Returns a remark if the value asked for is not on the grid.
    pub fn narrow(&mut self, coordinate: &str, choice: AxisRestriction) -> Result<Option<String>> {
        let axis = self.axis(coordinate)?;
        let mut search = CoordinateSearch::new(choice);
        for batch in batch_ranges(self.kept(axis)) {
            let values = self.file.read(coordinate, std::slice::from_ref(&batch))?;
            for (index, value) in batch.zip(values) {
                search.visit(index, value);
            }
        }
        let Matches { indices, count, value } = search.finish(coordinate)?;
        let dimension = &mut self.dimensions[axis];
        if count != indices.len() {
            let cause =
                format!("the chosen values of {coordinate} are not next to each other in the file");
            let help = format!("choose by `{}`, or export all and filter the rows", dimension.name);
            return Err(Error::input(cause).help(help));
        }
        dimension.kept = indices;
        let is_off_grid = match choice {
            AxisRestriction::Nearest(wanted) => {
                (value - wanted).abs() > LABEL_PRECISION * value.abs()
            }
            AxisRestriction::Between { .. } => false,
        };
        Ok(is_off_grid
            .then(|| format!("the nearest point of the scan has {coordinate} = {}", short(value))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::released_scan;

    fn search(values: &[f64], choice: AxisRestriction) -> Result<Matches> {
        let mut search = CoordinateSearch::new(choice);
        for (index, &value) in values.iter().enumerate() {
            search.visit(index, value);
        }
        search.finish("x")
    }

    #[test]
    fn of_two_values_that_are_equally_near_the_first_is_kept_with_its_repeats() {
        let matches = search(&[9.0, 3.0, 3.0, 1.0], AxisRestriction::Nearest(2.0)).unwrap();
        assert_eq!(matches.indices, 1..3);
        assert_eq!(matches.value, 3.0);
    }

    #[test]
    fn a_gap_between_matches_shows_in_their_count() {
        let matches =
            search(&[1.0, 5.0, 2.0], AxisRestriction::Between { low: 0.0, high: 2.0 }).unwrap();
        assert_eq!(matches.indices, 0..3);
        assert_eq!(matches.count, 2);
    }

    #[test]
    fn a_choice_that_the_scan_does_not_cover_is_refused() {
        for choice in
            [AxisRestriction::Nearest(3.1), AxisRestriction::Between { low: 1.5, high: 2.5 }]
        {
            let message = search(&[3.0, 1.0], choice).err().unwrap().to_string();
            assert_eq!(message, "the scan has no such x\nhelp: its values go from 1 to 3");
        }
    }

    #[test]
    fn a_slice_is_narrowed_step_by_step() {
        let mut slice = released_scan();
        let from_two = AxisRestriction::Between { low: 2.0, high: f64::INFINITY };
        assert_eq!(slice.narrow("k", from_two).unwrap(), None);
        assert_eq!(slice.kept(2), 1..3);
        assert!(slice.narrow("k", AxisRestriction::Nearest(1.0)).is_err());
        let remark = slice.narrow("k", AxisRestriction::Nearest(8.0)).unwrap();
        assert_eq!(remark.unwrap(), "the nearest point of the scan has k = 10");
        assert_eq!(slice.kept(2), 2..3);
    }
}
