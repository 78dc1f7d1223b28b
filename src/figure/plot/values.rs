//! What curves and maps share: the values to draw, and the words that describe them.

use std::ops::Range;

use itertools::Itertools;

use super::frame::PlotAxis;
use super::label::AxisLabel;
use super::request::{AxisRequest, Request, title_markup};
use super::scale::{AxisScale, AxisSpacing};
use crate::analysis::{Slice, coordinate_value, split_scheme};
use crate::error::{Error, Result};
use crate::rate::Scheme;
use crate::rate::{Part, Selection};
use crate::store::Region;
use crate::text::markup::literal;
use strum::IntoEnumIterator;

/// Of a longer line, only the values that are drawn are read.
const LONGEST_LINE_READ_WHOLE: usize = 100_000;

/// The family of variables with the parameter that a scan has solved for.
pub const SOLVED: &str = "solved";

pub struct Plot<'a> {
    pub slice: &'a Slice,
    pub request: &'a Request<'a>,
    /// The variable in each scheme.
    pub variables: Vec<String>,
    /// The axes that it runs along.
    axes: Vec<usize>,
    pub remarks: Vec<String>,
}

/// A coordinate at the indices that are drawn, in increasing order of its values.
pub struct DrawnCoordinate {
    pub axis: usize,
    pub indices: Vec<usize>,
    pub values: Vec<f64>,
    label: String,
}

/// An axis that is held at one index.
#[derive(Clone, Copy)]
pub struct Fixed {
    pub axis: usize,
    pub index: usize,
}

impl DrawnCoordinate {
    pub fn frame_axis(
        &self,
        spacing: Option<AxisSpacing>,
        request: AxisRequest<'_>,
    ) -> Result<PlotAxis> {
        PlotAxis { scale: AxisScale::of_axis(&self.values, spacing), label: self.label.clone() }
            .amended(request)
    }
}

/// The variable that is asked for, or else the first result of the file, in each of its schemes.
fn chosen_variables(slice: &Slice, request: &Request<'_>) -> Result<Vec<String>> {
    let mut names = slice.file.variables().iter().map(|name| split_scheme(name));
    let first_result = names.find(|name| name.scheme.is_some()).map(|name| name.family);
    let variables = slice.family(request.variable.or(first_result).unwrap_or("rate"))?;
    let Some(scheme) = request.scheme else { return Ok(variables) };
    let family = split_scheme(&variables[0]).family;
    slice.family(&format!("{family}_{}", scheme.name()))
}

/// The position of the variable that stands for all schemes: the tuned one, or else the first.
pub fn leading(variables: &[String]) -> usize {
    variables.iter().position(|name| split_scheme(name).scheme == Some(Scheme::Tuned)).unwrap_or(0)
}

/// Up to `most` of two or more indices, evenly spread from the first to the last.
fn spread(indices: Range<usize>, most: usize) -> Vec<usize> {
    let count = indices.len().min(most);
    (0..count).map(|step| indices.start + step * (indices.len() - 1) / (count - 1)).collect()
}

impl<'a> Plot<'a> {
    pub fn new(slice: &'a Slice, request: &'a Request<'a>) -> Result<Self> {
        let variables = chosen_variables(slice, request)?;
        let axes = slice.axes_of(&variables[0])?;
        let remarks = slice.remarks_on_additions(&variables)?;
        Ok(Self { slice, request, variables, axes, remarks })
    }

    /// The parts of the rate that the file holds beside the whole.
    pub fn stored_parts(&self) -> Vec<Selection> {
        let is_stored = |selection: &Selection| {
            let family = format!("rate_{}", selection.name());
            self.slice.file.variables().iter().any(|name| split_scheme(name).family == family)
        };
        Part::iter()
            .filter_map(|part| part.definition().shown_in)
            .dedup()
            .filter(is_stored)
            .collect()
    }

    /// Only the curves of a rate can be drawn in parts, and only if the file has them.
    pub fn check_parts(&self) -> Result<()> {
        if self.request.y.is_some() || split_scheme(&self.variables[0]).family != "rate" {
            return Err(
                Error::input("only curves of the rate have parts").help("leave out --parts")
            );
        }
        if self.stored_parts().is_empty() {
            return Err(Error::input("the rates of this file have no 1 <-> 2 part")
                .help("scan with collinear = true"));
        }
        Ok(())
    }

    /// The one that is asked for, or else the last that varies and is not the vertical one.
    pub fn horizontal_coordinate(&self) -> Result<&'a str> {
        let vertical = self.request.y.map(|name| self.slice.axis(name)).transpose()?;
        let last_free = self.free_axes(vertical.as_slice()).pop();
        self.request.x.or(last_free.map(|axis| self.axis_name(axis))).ok_or_else(|| {
            Error::input(format!("`{}` has no axis left to draw it against", self.variables[0]))
                .help("use `thermscan export` for single values")
        })
    }

    pub fn axis_name(&self, axis: usize) -> &'a str {
        &self.slice.dimensions[axis].name
    }

    /// The axes that still have several values, apart from those that are drawn.
    pub fn free_axes(&self, drawn: &[usize]) -> Vec<usize> {
        let mut axes = self.axes.clone();
        axes.retain(|&axis| !drawn.contains(&axis) && self.slice.kept(axis).len() > 1);
        axes
    }

    /// A coordinate at up to `most` of its indices.
    pub fn samples(&mut self, coordinate: &str, most: usize) -> Result<DrawnCoordinate> {
        let axis = self.slice.axis(coordinate)?;
        let kept = self.slice.kept(axis);
        if !self.axes.contains(&axis) || kept.len() < 2 {
            let cause = format!("`{}` does not vary along {coordinate} here", self.variables[0]);
            return Err(Error::input(cause).help("choose another axis"));
        }
        if kept.len() > most {
            self.remarks.push(format!(
                "{most} of the {} values of {coordinate} are drawn; \
                 --at {coordinate}=LOW:HIGH zooms in",
                kept.len()
            ));
        }
        let mut points = Vec::new();
        for index in spread(kept, most) {
            points.push((index, coordinate_value(&self.slice.file, coordinate, index)?));
        }
        points.sort_by(|(_, value), (_, other)| value.total_cmp(other));
        let (indices, values) = points.into_iter().unzip();
        Ok(DrawnCoordinate { axis, indices, values, label: self.label(coordinate) })
    }

    /// A variable along `x`, with the other axes at `fixed` or else at their first kept index.
    pub fn line(&self, variable: &str, x: &DrawnCoordinate, fixed: &[Fixed]) -> Result<Vec<f64>> {
        let axes = self.slice.axes_of(variable)?;
        let read =
            |along| self.slice.file.read(variable, &self.region(&axes, x.axis, along, fixed));
        let kept = self.slice.kept(x.axis);
        // The marks of a point hold for all of its momenta.
        if !axes.contains(&x.axis) {
            return Ok(vec![read(kept)?[0]; x.indices.len()]);
        }
        if kept.len() > LONGEST_LINE_READ_WHOLE {
            return x.indices.iter().map(|&index| Ok(read(index..index + 1)?[0])).collect();
        }
        let whole = read(kept.clone())?;
        Ok(x.indices.iter().map(|index| whole[index - kept.start]).collect())
    }

    fn region(
        &self,
        axes: &[usize],
        x_axis: usize,
        along: Range<usize>,
        fixed: &[Fixed],
    ) -> Region {
        let mut region = Region::new();
        for &axis in axes {
            let index = match fixed.iter().find(|held| held.axis == axis) {
                Some(held) => held.index,
                None => self.slice.kept(axis).start,
            };
            region.push(if axis == x_axis { along.clone() } else { index..index + 1 });
        }
        region
    }

    /// The name of a variable with its units, as an axis shows it.
    pub fn label(&self, variable: &str) -> String {
        AxisLabel::of(&self.slice.file, variable).on_axis()
    }

    /// The spacing of these values of the variable, unless their range is to decide. A solved
    /// parameter is a coupling or a mass, which papers show on a logarithmic scale.
    pub fn spacing(&self, values: &[f64]) -> Option<AxisSpacing> {
        let is_solved = split_scheme(&self.variables[0]).family == SOLVED;
        let is_positive = values.iter().all(|value| *value > 0.0);
        self.request.spacing.or((is_solved && is_positive).then_some(AxisSpacing::Log))
    }

    /// `g1 = 0.36, g2 = 0.63`: the coordinates of an axis at one index.
    pub fn describe(&self, fixed: Fixed) -> Result<String> {
        let file = &self.slice.file;
        let mut names = self.slice.coordinates_along(&[fixed.axis]);
        // The first coordinate of parameters that vary together only numbers their rows.
        if names.len() > 1 && names[0] != "k" {
            names.remove(0);
        }
        let mut parts = Vec::new();
        for name in names {
            let value = coordinate_value(file, &name, fixed.index)?;
            parts.push(AxisLabel::of(file, &name).with_value(value));
        }
        Ok(parts.join(", "))
    }

    /// The title, with the values of the axes that are held fixed, unless an empty one is asked for.
    pub fn title(&mut self) -> Result<String> {
        let mut parts = match self.request.title {
            Some("") => return Ok(String::new()),
            Some(title) => vec![title_markup(title).unwrap_or_else(|error| {
                self.remarks.push(format!("the title is set as it was typed: {error}"));
                literal(title)
            })],
            None => vec![literal(&self.slice.file.text("model")?)],
        };
        for &axis in &self.axes {
            let kept = self.slice.kept(axis);
            if kept.len() == 1 {
                parts.push(self.describe(Fixed { axis, index: kept.start })?);
            }
        }
        Ok(parts.join(", "))
    }

    /// The error for free axes that cannot be shown. `alternative` ends its remedy.
    pub fn too_many(&self, axes: &[usize], alternative: &str) -> Error {
        let names = axes.iter().map(|&axis| self.axis_name(axis)).join(" × ");
        let first = self.axis_name(axes[0]);
        Error::input(format!("{names} still has too many values to draw")).help(format!(
            "choose one with --at {first}=VALUE, or fewer with --at {first}=LOW:HIGH{alternative}"
        ))
    }

    /// The values that can be drawn. If some cannot, the user gets this remark.
    pub fn finite_values(&mut self, mut values: Vec<f64>, remark: &str) -> Result<Vec<f64>> {
        let count = values.len();
        values.retain(|value| value.is_finite());
        if values.is_empty() {
            return Err(Error::input("no point of this slice could be computed")
                .help("`thermscan inspect` tells how many failed"));
        }
        if values.len() < count {
            self.remarks.push(remark.to_owned());
        }
        Ok(values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_include_both_ends_and_repeat_nothing() {
        assert_eq!(spread(10..111, 5), [10, 35, 60, 85, 110]);
        assert_eq!(spread(3..6, 250), [3, 4, 5]);
    }
}
