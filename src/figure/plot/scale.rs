//! Maps values onto an axis.

use itertools::Itertools;

use crate::error::{Error, Result};
use crate::text::digits::short;

/// An axis that spans less than this factor reads better on a linear scale.
const MIN_LOG_RATIO: f64 = 8.0;
/// On a linear scale, a value that is smaller than the largest by this factor looks like zero.
const TOO_SMALL_FOR_LINEAR: f64 = 20.0;
/// The decades that a signed axis shows of each sign, unless the data span fewer.
const SIGNED_DECADES: f64 = 4.0;
/// Values that differ by less than this fraction are constant, as far as labels can tell.
const MIN_SPREAD: f64 = 1e-5;
/// The margin on either side of a constant, as a fraction of it.
const CONSTANT_MARGIN: f64 = 0.05;
/// Rounding can push a value at the very end of an axis this far beyond it.
const ROUNDING_TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum AxisSpacing {
    Linear,
    Log,
}

impl AxisSpacing {
    /// Logarithmic if the middle of these increasing values is nearer their geometric mean.
    pub fn of_axis(values: &[f64]) -> Self {
        let first = values[0];
        let middle = values[(values.len() - 1) / 2];
        let last = values[values.len() - 1];
        let geometric_mean = (first * last).sqrt();
        let arithmetic_mean = (first + last) / 2.0;
        let is_geometric = (middle - geometric_mean).abs() < (middle - arithmetic_mean).abs();
        let is_wide = first > 0.0 && last > MIN_LOG_RATIO * first;
        if is_wide && is_geometric { Self::Log } else { Self::Linear }
    }

    /// Logarithmic if a third of the positive values are far smaller than the largest of any sign.
    pub fn of_values(values: &[f64]) -> Self {
        let largest = values.iter().map(|value| value.abs()).fold(0.0, f64::max);
        let positive = values.iter().filter(|value| **value > 0.0);
        let too_small =
            positive.clone().filter(|value| **value < largest / TOO_SMALL_FOR_LINEAR).count();
        if 3 * too_small > positive.count() { Self::Log } else { Self::Linear }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mapping {
    Linear,
    Log,
    /// A symmetric logarithm, for a coordinate of both signs: linear within `threshold` of zero,
    /// which is drawn as long as a decade, and logarithmic beyond.
    Signed {
        threshold: f64,
    },
}

impl Mapping {
    /// For logarithmic spacing of finite values, which run from `low` to `high`.
    fn logarithmic(values: &[f64], low: f64, high: f64) -> Self {
        if low > 0.0 {
            return Self::Log;
        }
        let magnitudes = values.iter().map(|value| value.abs()).filter(|size| *size > 0.0);
        let Some(smallest) = magnitudes.reduce(f64::min) else { return Self::Linear };
        // The smaller of the two signs must still reach beyond the linear part.
        let shorter_side =
            [-low, high].into_iter().filter(|end| *end > 0.0).fold(f64::INFINITY, f64::min);
        let power = smallest.log10().max(shorter_side.log10() - SIGNED_DECADES).floor();
        Self::Signed { threshold: 10f64.powf(power) }
    }

    pub fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log => value.log10(),
            Self::Signed { threshold } if value.abs() <= threshold => value / threshold,
            Self::Signed { threshold } => {
                (1.0 + value.abs().log10() - threshold.log10()).copysign(value)
            }
        }
    }
}

/// The ends of an axis. One that is `None` follows the data.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AxisLimits {
    pub low: Option<f64>,
    pub high: Option<f64>,
}

pub struct AxisScale {
    pub mapping: Mapping,
    /// The low end of the axis, after the mapping.
    pub start: f64,
    /// Its high end, after the mapping.
    pub end: f64,
}

impl AxisScale {
    /// A scale that holds every finite value, with `margin` of its length to spare at each end.
    pub fn fit(values: &[f64], spacing: AxisSpacing, margin: f64) -> Self {
        let finite = values.iter().copied().filter(|value| value.is_finite()).collect_vec();
        let low = finite.iter().copied().fold(f64::INFINITY, f64::min);
        let high = finite.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mapping = match spacing {
            AxisSpacing::Linear => Mapping::Linear,
            AxisSpacing::Log => Mapping::logarithmic(&finite, low, high),
        };
        let start = mapping.apply(low);
        let end = mapping.apply(high);
        let spare = if end - start > MIN_SPREAD * end.abs() {
            margin * (end - start)
        } else if end == 0.0 {
            CONSTANT_MARGIN
        } else {
            CONSTANT_MARGIN * end.abs()
        };
        Self { mapping, start: start - spare, end: end + spare }
    }

    /// For the increasing values of a coordinate: by default, spaced as the scan spaced them.
    pub fn of_axis(values: &[f64], spacing: Option<AxisSpacing>) -> Self {
        Self::fit(values, spacing.unwrap_or_else(|| AxisSpacing::of_axis(values)), 0.0)
    }

    /// For the values of a variable: by default, spaced to suit their range. A logarithmic scale
    /// holds only the positive ones.
    pub fn of_values(values: &[f64], spacing: Option<AxisSpacing>, margin: f64) -> Self {
        let positive = values.iter().copied().filter(|value| *value > 0.0).collect_vec();
        match spacing.unwrap_or_else(|| AxisSpacing::of_values(values)) {
            AxisSpacing::Log if !positive.is_empty() => {
                Self::fit(&positive, AxisSpacing::Log, margin)
            }
            _ => Self::fit(values, AxisSpacing::Linear, margin),
        }
    }

    /// Moves the ends to the limits that are given.
    pub fn limited(self, limits: AxisLimits) -> Result<Self> {
        if let Some(limit) =
            limits.low.into_iter().chain(limits.high).find(|&end| self.excludes(end))
        {
            return Err(Error::input(format!("a logarithmic axis cannot end at {}", short(limit)))
                .help("give a positive limit, or ask for a linear scale"));
        }
        if limits == AxisLimits::default() {
            return Ok(self);
        }
        let start = limits.low.map_or(self.start, |low| self.mapping.apply(low));
        let end = limits.high.map_or(self.end, |high| self.mapping.apply(high));
        let length = end - start;
        if !length.is_finite() || length <= MIN_SPREAD * end.abs() {
            return Err(Error::input("these limits leave nothing of an axis")
                .help("choose limits that hold some of the values"));
        }
        Ok(Self { start, end, ..self })
    }

    /// Whether a value lies between the ends, up to rounding.
    pub fn holds(&self, value: f64) -> bool {
        (-ROUNDING_TOLERANCE..=1.0 + ROUNDING_TOLERANCE).contains(&self.position(value))
    }

    /// Whether this value cannot be shown: it is ≤ 0, and the scale is logarithmic.
    pub fn excludes(&self, value: f64) -> bool {
        self.mapping == Mapping::Log && value <= 0.0
    }

    /// The length of the axis after the mapping: in decades, unless it is linear.
    pub fn length(&self) -> f64 {
        self.end - self.start
    }

    /// The position of a value on the axis, from 0 at the low end to 1 at the high end.
    pub fn position(&self, value: f64) -> f64 {
        (self.mapping.apply(value) - self.start) / self.length()
    }

    /// The position of zero, if both signs are on the axis.
    pub fn zero(&self) -> Option<f64> {
        let position = self.position(0.0);
        (0.0 < position && position < 1.0).then_some(position)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn the_spacing_of_a_scan_is_recognised() {
        assert_eq!(AxisSpacing::of_axis(&[1.0, 10.0, 100.0]), AxisSpacing::Log);
        assert_eq!(AxisSpacing::of_axis(&[1.0, 50.5, 100.0]), AxisSpacing::Linear);
        assert_eq!(AxisSpacing::of_axis(&[1.0, 2.0, 4.0]), AxisSpacing::Linear);
    }

    #[test]
    fn negative_values_leave_the_positive_ones_their_logarithmic_scale() {
        let scale = AxisScale::of_values(&[-1e9, 0.0, 1.0, 10.0, 100.0], None, 0.0);
        assert_eq!(scale.position(10.0), 0.5);
        assert!(scale.excludes(-1.0) && scale.excludes(0.0) && !scale.excludes(f64::NAN));
        assert_eq!(AxisSpacing::of_values(&[-50.0, 20.0, 90.0, 100.0]), AxisSpacing::Linear);
    }

    #[test]
    fn a_signed_scale_gives_each_decade_the_room_of_its_linear_part() {
        let scale = AxisScale::fit(&[-10.0, 1.0, 1000.0], AxisSpacing::Log, 0.0);
        for (step, value) in [-10.0, -1.0, 0.0, 1.0, 10.0, 100.0, 1000.0].into_iter().enumerate() {
            assert!((scale.position(value) - step as f64 / 6.0).abs() < 1e-14, "{value}");
        }
        assert_eq!(scale.zero(), Some(scale.position(0.0)));
    }

    #[test]
    fn limits_move_the_ends_and_must_leave_an_axis() {
        let limited = |low, high| {
            AxisScale::fit(&[1.0, 100.0], AxisSpacing::Log, 0.0).limited(AxisLimits { low, high })
        };
        assert_eq!(limited(None, Some(1e4)).unwrap().position(10.0), 0.25);
        assert!(limited(Some(0.0), None).is_err() && limited(Some(200.0), None).is_err());
    }

    #[test]
    fn a_constant_lies_in_the_middle() {
        for spacing in [AxisSpacing::Linear, AxisSpacing::Log] {
            for value in [0.0, 1.0, -3e-9] {
                let scale = AxisScale::fit(&[value, f64::NAN, value], spacing, 0.0);
                assert!((scale.position(value) - 0.5).abs() < 1e-12, "{value}");
            }
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(128))]

        #[test]
        fn values_lie_on_their_axis_in_order(mut values in prop::collection::vec(-1e3..1e3, 1..9)) {
            values.sort_by(f64::total_cmp);
            for spacing in [AxisSpacing::Linear, AxisSpacing::Log] {
                let scale = AxisScale::fit(&values, spacing, 0.0);
                let positions = values.iter().map(|&value| scale.position(value)).collect_vec();
                prop_assert!(positions.is_sorted());
                prop_assert!(positions.iter().all(|position| (0.0..=1.0).contains(position)));
            }
        }
    }
}
