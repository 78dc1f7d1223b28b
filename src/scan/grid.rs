//! The points of a scan: an outer product of axes, held as rules and not as lists where possible.

use serde::{Deserialize, Serialize};

/// The values along one axis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Values {
    List(Vec<f64>),
    Linear { ends: [f64; 2], points: usize },
    Log { ends: [f64; 2], points: usize },
}

impl Values {
    pub fn len(&self) -> usize {
        match self {
            Self::List(values) => values.len(),
            Self::Linear { points, .. } | Self::Log { points, .. } => *points,
        }
    }

    /// The ends are exact.
    pub fn get(&self, index: usize) -> f64 {
        let (&[first, last], points) = match self {
            Self::List(values) => return values[index],
            Self::Linear { ends, points } | Self::Log { ends, points } => (ends, *points),
        };
        let (done, all) = (index as f64, (points - 1) as f64);
        let value = match self {
            _ if index == 0 => first,
            _ if index == points - 1 => last,
            // In base ten, whole decades come out exact.
            Self::Log { .. } => {
                let (from, to) = (first.abs().log10(), last.abs().log10());
                10f64.powf(from + (to - from) * done / all).copysign(first)
            }
            // In this form a symmetric range has an exact zero, and not a tiny coupling.
            _ => (first * (all - done) + last * done) / all,
        };
        value.clamp(first.min(last), first.max(last))
    }

    /// The smallest and the largest value.
    pub fn extremes(&self) -> [f64; 2] {
        let values = match self {
            Self::List(values) => &values[..],
            Self::Linear { ends, .. } | Self::Log { ends, .. } => ends,
        };
        values
            .iter()
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &v| [low.min(v), high.max(v)])
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Axis {
    pub name: String,
    /// Whether the axis has a name of its own, and its members are varied together.
    pub zipped: bool,
    /// The slots of a point that it sets. All have as many values.
    pub members: Vec<(usize, Values)>,
}

impl Axis {
    pub fn len(&self) -> usize {
        self.members[0].1.len()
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

    /// Sets the scanned slots of `point` to those of the point with this number.
    pub fn fill(&self, mut number: usize, point: &mut [f64]) {
        for axis in self.axes.iter().rev() {
            let index = number % axis.len();
            axis.members.iter().for_each(|(slot, values)| point[*slot] = values.get(index));
            number /= axis.len();
        }
    }

    /// The values of a slot, if it is scanned.
    pub fn values(&self, slot: usize) -> Option<&Values> {
        self.axes
            .iter()
            .flat_map(|axis| &axis.members)
            .find(|member| member.0 == slot)
            .map(|member| &member.1)
    }
}
