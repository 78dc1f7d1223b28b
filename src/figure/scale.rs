//! Maps values onto an axis, and chooses its ticks.

use crate::analysis::short;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Spacing {
    Linear,
    Log,
}

#[derive(Clone, Copy, Debug)]
enum Mapping {
    Linear,
    Log,
    /// Logarithmic for either sign, and linear within this distance of zero.
    Signed(f64),
}

pub struct Scale {
    mapping: Mapping,
    /// The ends of the axis, after the mapping.
    ends: [f64; 2],
}

/// The decades that a signed axis shows of each sign, unless the data ask for fewer.
const SIGNED_DECADES: f64 = 4.0;

fn superscript(number: i32) -> String {
    let digit = |c: char| {
        c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    number.to_string().chars().map(digit).collect()
}

/// `2.5×10⁻⁷` for 2.5e-7.
fn label(value: f64, with_power: bool) -> String {
    let text = short(value);
    let text = match text.parse::<f64>() {
        Ok(rounded) if with_power && rounded != 0.0 => format!("{rounded:e}"),
        _ => text,
    };
    let text = match text
        .split_once('e')
        .and_then(|(mantissa, power)| Some((mantissa, superscript(power.parse().ok()?))))
    {
        Some(("1", power)) => format!("10{power}"),
        Some(("-1", power)) => format!("-10{power}"),
        Some((mantissa, power)) => format!("{mantissa}×10{power}"),
        None => text,
    };
    text.replace('-', "−")
}

impl Spacing {
    /// Logarithmic if the middle of these increasing values is nearer their geometric mean.
    pub fn of_axis(values: &[f64]) -> Self {
        let (first, middle, last) =
            (values[0], values[(values.len() - 1) / 2], values[values.len() - 1]);
        let geometric =
            (middle - (first * last).sqrt()).abs() < (middle - (first + last) / 2.0).abs();
        if first > 0.0 && last > 8.0 * first && geometric { Self::Log } else { Self::Linear }
    }

    /// Logarithmic if most of the values are far smaller than the largest.
    pub fn of_values(values: &[f64]) -> Self {
        let largest = values.iter().fold(0.0f64, |largest, value| largest.max(value.abs()));
        let small = values.iter().filter(|value| value.abs() < largest / 20.0).count();
        // An axis that is logarithmic for both signs is harder to read, so it takes more of them.
        let thirds = if values.iter().all(|value| *value > 0.0) { 1 } else { 2 };
        if 3 * small > thirds * values.len() { Self::Log } else { Self::Linear }
    }
}

impl Scale {
    /// A scale that holds every finite value, with `margin` of its length to spare at each end.
    pub fn fit(values: &[f64], spacing: Spacing, margin: f64) -> Self {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let (low, high) =
            (finite().fold(f64::INFINITY, f64::min), finite().fold(f64::NEG_INFINITY, f64::max));
        let smallest = finite()
            .filter(|value| *value != 0.0)
            .fold(f64::INFINITY, |smallest, v| smallest.min(v.abs()));
        let mapping = match spacing {
            Spacing::Log if low > 0.0 => Mapping::Log,
            Spacing::Log if smallest.is_finite() => {
                // The smaller of the two signs must still reach beyond the linear part.
                let reach =
                    [-low, high].into_iter().filter(|end| *end > 0.0).fold(f64::INFINITY, f64::min);
                Mapping::Signed(
                    10f64.powf(smallest.log10().max(reach.log10() - SIGNED_DECADES).floor()),
                )
            }
            _ => Mapping::Linear,
        };
        let mut scale = Self { mapping, ends: [0.0; 2] };
        let (low, high) = (scale.mapped(low), scale.mapped(high));
        // Constant values still need an axis of some length.
        let spare = if high - low > 1e-5 * high.abs() {
            margin * (high - low)
        } else {
            0.05 * if high == 0.0 { 1.0 } else { high.abs() }
        };
        scale.ends = [low - spare, high + spare];
        scale
    }

    fn mapped(&self, value: f64) -> f64 {
        match self.mapping {
            Mapping::Linear => value,
            Mapping::Log => value.log10(),
            Mapping::Signed(linear) if value.abs() <= linear => value / linear,
            Mapping::Signed(linear) => (1.0 + value.abs().log10() - linear.log10()).copysign(value),
        }
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn position(&self, value: f64) -> f64 {
        (self.mapped(value) - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    /// The position of zero, if both signs are on the axis.
    pub fn zero(&self) -> Option<f64> {
        Some(self.position(0.0)).filter(|position| 0.0 < *position && *position < 1.0)
    }

    /// The position and label of each tick; a minor one has an empty label.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let length = self.ends[1] - self.ends[0];
        let ticks: Vec<(f64, bool)> = match self.mapping {
            Mapping::Linear => round_values(self.ends),
            Mapping::Log if length < 1.0 => round_values(self.ends.map(|end| 10f64.powf(end))),
            Mapping::Log => decades(self.ends[0].floor() as i32, length, |multiple| {
                length < 2.0 && [2, 5].contains(&multiple)
            }),
            Mapping::Signed(linear) => {
                let positive = decades(linear.log10().round() as i32, length, |_| false);
                let clear = |(value, major): (f64, bool)| {
                    (value, major && self.mapped(value) > length / 16.0)
                };
                positive
                    .into_iter()
                    .map(clear)
                    .flat_map(|(value, major)| [(value, major), (-value, major)])
                    .chain([(0.0, true)])
                    .collect()
            }
        };
        let with_power = ticks.iter().any(|&(value, major)| {
            major && (0.0..=1.0).contains(&self.position(value)) && short(value).contains('e')
        });
        let placed = ticks.into_iter().map(|(value, major)| {
            (self.position(value), if major { label(value, with_power) } else { String::new() })
        });
        placed.filter(|(position, _)| (-1e-9..=1.0 + 1e-9).contains(position)).collect()
    }
}

/// About six multiples of 1, 2 or 5 times a power of ten.
fn round_values([low, high]: [f64; 2]) -> Vec<(f64, bool)> {
    let power = 10f64.powf(((high - low) / 8.0).log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * power)
        .into_iter()
        .find(|step| (high - low) / step <= 8.0)
        .unwrap_or(power);
    (0..=9).map(|i| (((low / step).floor() + f64::from(i)) * step, true)).collect()
}

/// Powers of ten from `first` over `length` decades, with minor ticks where there is room.
fn decades(first: i32, length: f64, labelled: impl Fn(i32) -> bool + Copy) -> Vec<(f64, bool)> {
    let every = (length / 9.0).ceil() as i32;
    let multiples = if length <= 8.0 { 1..=9 } else { 1..=1 };
    let of_decade = |power: i32| {
        multiples.clone().map(move |m| {
            (
                f64::from(m) * 10f64.powi(power),
                if m == 1 { power % every == 0 } else { labelled(m) },
            )
        })
    };
    (first..=first + length as i32 + 2).flat_map(of_decade).collect()
}
