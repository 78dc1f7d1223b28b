//! The points of a scan: an outer product of axes, held as rules and not as lists where possible.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::point::{InputVariable, Point};

/// The values along one axis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum AxisValues {
    List(Vec<f64>),
    Range(SpacedRange),
}

/// Evenly spaced values, with both ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SpacedRange {
    pub first: f64,
    pub last: f64,
    pub points: usize,
    pub spacing: Spacing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Spacing {
    Linear,
    Log,
}

impl SpacedRange {
    /// The ends are exact.
    pub fn get(self, index: usize) -> f64 {
        let Self { first, last, points, spacing } = self;
        let done = index as f64;
        let all = (points - 1) as f64;
        let value = match spacing {
            _ if index == 0 => first,
            _ if index == points - 1 => last,
            // In base ten, whole decades come out exact.
            Spacing::Log => {
                let from = first.abs().log10();
                let to = last.abs().log10();
                10f64.powf(from + (to - from) * done / all).copysign(first)
            }
            // In this form a symmetric range has an exact zero, and not a tiny coupling.
            Spacing::Linear => (first * (all - done) + last * done) / all,
        };
        value.clamp(first.min(last), first.max(last))
    }
}

impl AxisValues {
    pub fn len(&self) -> usize {
        match self {
            Self::List(values) => values.len(),
            Self::Range(range) => range.points,
        }
    }

    pub fn get(&self, index: usize) -> f64 {
        match self {
            Self::List(values) => values[index],
            Self::Range(range) => range.get(index),
        }
    }

    pub fn smallest(&self) -> f64 {
        match self {
            Self::List(values) => values.iter().copied().fold(f64::INFINITY, f64::min),
            Self::Range(range) => range.first.min(range.last),
        }
    }

    pub fn largest(&self) -> f64 {
        match self {
            Self::List(values) => values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
            Self::Range(range) => range.first.max(range.last),
        }
    }

    /// Checks the two extremes, which stand for all values between them.
    pub fn check(&self, check: impl Fn(f64) -> Result<()>) -> Result<()> {
        check(self.smallest())?;
        check(self.largest())
    }
}

/// A parameter or a setting that an axis varies.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AxisMember {
    pub variable: InputVariable,
    pub values: AxisValues,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Axis {
    pub name: String,
    /// Whether the axis has a name of its own, and its members are varied together.
    pub zipped: bool,
    /// All have as many values.
    pub members: Vec<AxisMember>,
}

impl Axis {
    pub fn len(&self) -> usize {
        self.members[0].values.len()
    }
}

/// Points are numbered with the last axis fastest.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Grid {
    pub axes: Vec<Axis>,
}

impl Grid {
    pub fn shape(&self) -> Vec<usize> {
        self.axes.iter().map(Axis::len).collect()
    }

    pub fn points(&self) -> usize {
        self.axes.iter().map(Axis::len).product()
    }

    /// Sets what is scanned in `point` to its values at the point with this number.
    pub fn fill(&self, mut number: usize, point: &mut Point) {
        for axis in self.axes.iter().rev() {
            for member in &axis.members {
                point.set(member.variable, member.values.get(number % axis.len()));
            }
            number /= axis.len();
        }
    }

    /// The values of a parameter or a setting, if it is scanned.
    pub fn values(&self, variable: InputVariable) -> Option<&AxisValues> {
        let mut members = self.axes.iter().flat_map(|axis| &axis.members);
        members.find(|member| member.variable == variable).map(|member| &member.values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decades_and_the_middle_of_a_symmetric_range_are_exact() {
        let log = SpacedRange { first: -1e-3, last: -1e9, points: 13, spacing: Spacing::Log };
        assert_eq!([0, 3, 7, 12].map(|index| log.get(index)), [-1e-3, -1.0, -1e4, -1e9]);
        let linear = SpacedRange { first: -0.3, last: 0.3, points: 7, spacing: Spacing::Linear };
        assert_eq!(linear.get(3), 0.0);
    }
}
