//! Slices of a finished scan, read a batch at a time so that no file has to fit in memory.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::rate::Scheme;
use crate::scan::Tiling;
use crate::store::{Reader, Region};

/// The values of one variable that are read at a time.
const BATCH: usize = 1 << 16;

/// What to keep of an axis.
#[derive(Clone, Copy, Debug)]
pub enum Choice {
    Nearest(f64),
    Between(f64, f64),
}

/// A number with six digits at most, for a label.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e4).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A box in the grid of a file.
pub struct Slice {
    pub file: Reader,
    /// Each dimension, with the indices that are kept.
    pub dimensions: Vec<(String, Range<usize>)>,
}

impl Slice {
    pub fn whole(file: Reader) -> Result<Self> {
        if !file.progress.is_complete() {
            return Err(Error::input(format!(
                "{} is unfinished, and its unwritten values read as 0",
                file.path.display()
            ))
            .help("finish it with `thermscan scan --resume`"));
        }
        // The dimensions of every variable are in one order, and k comes last.
        let mut dimensions = file.dimensions("status")?;
        dimensions.extend(file.dimensions("k").unwrap_or_default());
        Ok(Self {
            dimensions: dimensions.into_iter().map(|(name, size)| (name, 0..size)).collect(),
            file,
        })
    }

    /// The positions of a variable's dimensions among those of the file.
    pub fn axes_of(&self, variable: &str) -> Result<Vec<usize>> {
        let position =
            |name: &str| self.dimensions.iter().position(|dimension| dimension.0 == name);
        let positions =
            self.file.dimensions(variable)?.into_iter().map(|(name, _)| position(&name));
        positions
            .collect::<Option<_>>()
            .ok_or_else(|| Error::input(format!("`{variable}` has an axis that the file lacks")))
    }

    pub fn coordinates(&self) -> Vec<String> {
        self.file.variables().iter().filter(|name| self.file.is_coordinate(name)).cloned().collect()
    }

    /// The dimension that a coordinate runs along.
    pub fn axis(&self, coordinate: &str) -> Result<usize> {
        let known = self.coordinates();
        let found = known
            .iter()
            .any(|name| name == coordinate)
            .then(|| self.axes_of(coordinate))
            .transpose()?;
        found
            .and_then(|axes| axes.first().copied())
            .ok_or_else(|| Error::unknown("axis", coordinate, known))
    }

    /// Narrows an axis. Returns a remark if the value asked for is not on the grid.
    pub fn narrow(&mut self, coordinate: &str, choice: Choice) -> Result<Option<String>> {
        let axis = self.axis(coordinate)?;
        let kept = self.dimensions[axis].1.clone();
        // The indices that fit best, how many there are, their distance and their value.
        let mut best = (0..0, 0, f64::INFINITY, f64::NAN);
        let mut extremes = [f64::INFINITY, f64::NEG_INFINITY];
        for batch in kept.clone().step_by(BATCH).map(|start| start..kept.end.min(start + BATCH)) {
            for (index, value) in batch.clone().zip(self.file.read(coordinate, &[batch])?) {
                extremes = [extremes[0].min(value), extremes[1].max(value)];
                let distance = match choice {
                    Choice::Nearest(wanted) => (value - wanted).abs(),
                    Choice::Between(low, high) => {
                        f64::from(!close_or_below(low, value) || !close_or_below(value, high))
                    }
                };
                if distance < best.2 {
                    best = (index..index + 1, 1, distance, value);
                } else if distance == best.2
                    && (value == best.3 || matches!(choice, Choice::Between(..)))
                {
                    best = (best.0.start..index + 1, best.1 + 1, distance, best.3);
                }
            }
        }
        let (indices, count, distance, value) = best;
        let inside = match choice {
            Choice::Nearest(wanted) => {
                close_or_below(extremes[0], wanted) && close_or_below(wanted, extremes[1])
            }
            Choice::Between(..) => distance == 0.0,
        };
        if !inside {
            return Err(Error::input(format!("the scan has no such {coordinate}")).help(format!(
                "its values go from {} to {}",
                short(extremes[0]),
                short(extremes[1])
            )));
        }
        if count != indices.len() {
            return Err(Error::input(format!(
                "the chosen values of {coordinate} are not next to each other in the file"
            ))
            .help(format!(
                "choose by `{}`, or export all and filter the rows",
                self.dimensions[axis].0
            )));
        }
        self.dimensions[axis].1 = indices;
        Ok((distance > 1e-5 * value.abs())
            .then(|| format!("the nearest point of the scan has {coordinate} = {}", short(value))))
    }

    /// The variables that a name stands for: itself, or one for each scheme.
    pub fn family(&self, name: &str) -> Result<Vec<String>> {
        let all = [self.file.variables(), &self.file.additions()].concat();
        let in_schemes = Scheme::NAMED.map(|(scheme, _)| format!("{name}_{scheme}"));
        let found: Vec<String> = all
            .iter()
            .filter(|known| *known == name || in_schemes.contains(known))
            .cloned()
            .collect();
        if found.is_empty() {
            let mut families: Vec<&str> = all.iter().map(|known| split_scheme(known).0).collect();
            families.dedup();
            return Err(Error::unknown("variable", name, families));
        }
        Ok(found)
    }

    /// A remark on each of these variables that the scan did not write.
    pub fn remarks_on_additions(&self, variables: &[String]) -> Result<Vec<String>> {
        let added = variables.iter().filter(|name| !self.file.variables().contains(name));
        let remark = |name: &String| {
            let axes: Vec<String> =
                self.file.dimensions(name)?.into_iter().map(|(axis, _)| axis).collect();
            Ok(format!("`{name}` was added to the file; its axes are taken as {}", axes.join(", ")))
        };
        added.map(remark).collect()
    }

    /// The columns of a table of these variables, or of all: their coordinates come first.
    pub fn columns(&self, names: &[String]) -> Result<Vec<String>> {
        let coordinates = self.coordinates();
        let mut variables =
            names.iter().map(|name| self.family(name)).collect::<Result<Vec<_>>>()?.concat();
        if names.is_empty() {
            variables = self.file.variables().to_vec();
            variables.sort_by_key(|name| split_scheme(name).1.is_none());
        }
        let axes =
            variables.iter().map(|name| self.axes_of(name)).collect::<Result<Vec<_>>>()?.concat();
        variables.retain(|name| !coordinates.contains(name));
        let used = coordinates
            .into_iter()
            .filter(|name| self.axis(name).is_ok_and(|axis| axes.contains(&axis)));
        Ok(used.chain(variables).collect())
    }

    /// A variable over a box of the first dimensions, repeated along those that it lacks.
    pub fn read(&self, variable: &str, region: &[Range<usize>]) -> Result<Vec<f64>> {
        let axes = self.axes_of(variable)?;
        let own = self
            .file
            .read(variable, &axes.iter().map(|&axis| region[axis].clone()).collect::<Region>())?;
        if axes.len() == region.len() {
            return Ok(own);
        }
        let after = axes.last().map_or(0, |last| last + 1);
        let [inner, total] = [&region[after..], region]
            .map(|ranges| ranges.iter().map(Range::len).product::<usize>());
        Ok((0..total).map(|position| own[position / inner % own.len()]).collect())
    }

    /// The values of some columns, a batch of rows at a time, with the last dimension fastest.
    pub fn batches(
        &self,
        columns: &[String],
    ) -> Result<impl Iterator<Item = Result<Vec<Vec<f64>>>>> {
        let axes =
            columns.iter().map(|name| self.axes_of(name)).collect::<Result<Vec<_>>>()?.concat();
        let kept = |(axis, (_, range)): (usize, &(String, Range<usize>))| {
            if axes.contains(&axis) { range.clone() } else { 0..1 }
        };
        let kept: Region = self.dimensions.iter().enumerate().map(kept).collect();
        let tiling = Tiling::new(&kept.iter().map(Range::len).collect::<Vec<_>>(), BATCH);
        Ok((0..tiling.count()).map(move |number| {
            let shift = |(part, whole): (Range<usize>, &Range<usize>)| {
                whole.start + part.start..whole.start + part.end
            };
            let region: Region =
                tiling.tile(number).region.into_iter().zip(&kept).map(shift).collect();
            columns.iter().map(|name| self.read(name, &region)).collect()
        }))
    }
}

/// Whether `low` ≤ `high`, up to the digits that a label shows.
fn close_or_below(low: f64, high: f64) -> bool {
    low <= high || low - high <= 1e-5 * low.abs().min(high.abs())
}

/// `rate_tuned` as `rate` and its scheme.
pub fn split_scheme(variable: &str) -> (&str, Option<Scheme>) {
    let found = Scheme::NAMED.iter().find_map(|&(name, scheme)| {
        Some((variable.strip_suffix(name)?.strip_suffix('_')?, Some(scheme)))
    });
    found.unwrap_or((variable, None))
}
